package data

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/testkit/fixed"
)

// settingsIn reads words such as "edges=e.csv stratify=true", whose files are in dir. nodes= is both features and labels,
// and a+b is two files.
func settingsIn(t testing.TB, dir, words string) config.Data {
	t.Helper()
	settings := fixed.Settings()
	for word := range strings.FieldsSeq(words) {
		key, value, _ := strings.Cut(word, "=")
		if slices.Contains(config.Tables, key) || key == "data" || key == "nodes" {
			value = filepath.Join(dir, strings.ReplaceAll(value, "+", "\n"+dir+"/"))
		}
		if key == "nodes" {
			settings.Labels, key = value, "features"
		}
		must(t, settings.Set(key, value))
	}
	return settings.Data
}

func sizeText(g *graph.Graph) string {
	text := fmt.Sprintf("%d nodes, %d edges, %d features, %d classes", g.Nodes(), g.Edges(), g.FeatureCount, g.Classes)
	if g.Multilabel() {
		text += ", multi"
	}
	if unused := g.Count(graph.Unused); unused > 0 {
		text += fmt.Sprintf(", %d unused", unused)
	}
	return text
}

// alikePercent is the share of the edges between labelled nodes that join equal labels.
// Labels on the wrong nodes bring it down to chance.
func alikePercent(g *graph.Graph) int {
	alike, all := 0, 0
	for i, class := range g.Class {
		for _, j := range g.Adjacency.Row(i) {
			if class == graph.NoClass || g.Class[j] == graph.NoClass {
				continue
			}
			if all++; class == g.Class[j] {
				alike++
			}
		}
	}
	return (200*alike + all) / max(1, 2*all)
}

func caseSettings(t *testing.T, name, words string) config.Data {
	if !strings.Contains(words, "data=") {
		words = "edges=edges.csv labels=labels.csv " + words
	}
	return settingsIn(t, filepath.Join("testdata", "cases", name), words)
}

// The cases are made up, after the way real tools write files. Most are one graph.
func TestFilesAsRealToolsWriteThem(t *testing.T) {
	const features, usual = "features=features.csv ", "60 nodes, 173 edges, "
	const ring = "60 nodes, 120 edges, "
	alike := alikePercent(mustLoad(t, caseSettings(t, "predict-column-order", "")))
	for _, c := range []struct {
		name, words, size, told string
		alike                   int // 0 if not checked
	}{
		{"pandas-index-beats-id", "nodes=nodes.csv", usual + "3 features, 3 classes", `ids from column "user_id"`, alike},
		{"pandas-index-beats-id", "", usual + "128 features, 3 classes", `ids from column "user_id"`, alike},
		{"r-write-csv-names", "", usual + "128 features, 3 classes", `ids from column "name"`, alike},
		{"twitch-id-clash", "nodes=target.csv label-column=mature", usual + "3 features, 2 classes", `ids from column "new_id"`, 0},
		{"edge-triples", "edges=edges-triples.csv", ring + "128 features, 3 classes", `column "head", column "tail"`, 0},
		{"cytoscape-sif", "edges=net.sif", usual + "128 features, 3 classes", "", alike},
		{"biogrid-edge-id-first", "edges=edges.tsv", usual + "128 features, 3 classes", "Entrez Gene Interactor A", alike},
		{"pandas-writers", "edges=adjacency-pandas.csv", ring + "128 features, 3 classes", "60 × 60", 0},
		{"pandas-writers", "labels=labels-series.csv " + features, ring + "4 features, 3 classes", "header that pandas writes", 0},
		{"pandas-writers", "labels=labels-dummies.csv", ring + "128 features, 3 classes", "one-hot", 0},
		{"readr-3e3", "", usual + "128 features, 3 classes", "", alike},
		{"r-na-endpoint", "", "65 nodes, 173 edges, 128 features, 3 classes", `took "NA" to mean no node`, alike},
		{"adjlist-comment", "edges=graph.adjlist", "30 nodes, 60 edges, 128 features, 2 classes", "", 0},
		{"konect-bipartite", "edges=out.club", "42 nodes, 105 edges, 128 features, 2 classes, 12 unused", "two kinds", 0},
		{"user-item-id-clash", "two-sided=no", "30 nodes, 95 edges, 128 features, 2 classes", "", 0},
		{"user-item-id-clash", "two-sided=yes", "42 nodes, 105 edges, 128 features, 2 classes, 12 unused", "", 0},
		{"mtx-one-based-labels", "edges=g.mtx", usual + "128 features, 3 classes", "count from 1", alike},
		{"mtx-one-based-labels", "edges=g.mtx labels=some.csv first-id=1", usual + "128 features, 3 classes, 15 unused", "", 87},
		{"one-hot-labels", "labels=y.npy", usual + "128 features, 3 classes, 20 unused", "one-hot", 0},
		{"one-hot-labels", "labels=y.npy label-shape=multi", usual + "128 features, 3 classes, multi", "", 0},
		{"ignore-index-100", "data=g.npz", usual + "4 features, 3 classes, 30 unused", "-100 to mean none", 0},
		{"elliptic-unknown", features + "missing-labels=nan", usual + "5 features, 3 classes", "", 0},
		{"elliptic-unknown", features + "missing-labels=unknown", usual + "5 features, 2 classes, 40 unused", "", 0},
		{"labels-plus-minus-one", "", usual + "128 features, 2 classes", "-1 and 1 as two classes", 0},
		{"labels-minus-zero-plus", "missing-labels=-1", usual + "128 features, 2 classes, 20 unused", "", 0},
		{"labels-minus-zero-plus", "missing-labels=nan", usual + "128 features, 3 classes", "", alike},
		{"xy-coordinates-as-label", "nodes=nodes.csv", usual + "2 features, 3 classes", `labels from column "group"`, alike},
		{"gephi-label-column", "nodes=nodes.csv", usual + "1 features, 3 classes", "modularity_class", alike},
		{"blogcatalog-long-labels", "", usual + "128 features, 4 classes, multi", "", 0},
		{"snap-communities", "labels=cmty.txt", usual + "128 features, 3 classes, 3 unused", "nodes of one class", 0},
		{"rare-class", "", usual + "128 features, 2 classes", "split each class at random", 0},
		{"leak-target-column", features, usual + "4 features, 2 classes", `left column "target" out`, 0},
		{"dgl-vector-cell", "nodes=nodes.csv", usual + "4 features, 3 classes", "took the split from", alike},
		{"actor-mixed", "edges=edges.txt nodes=nodes.txt", usual + "931 features, 3 classes", "out of 931", alike},
		{"node2vec-emb", "features=features.emb", usual + "4 features, 3 classes", "", alike},
		{"huge-features", features + "feature-norm=standard", usual + "5 features, 3 classes", "", alike},
		{"graphml", "edges=g.graphml", usual + "128 features, 3 classes", "", alike},
		{"graphml", "data=g.graphml labels=labels.csv", usual + "128 features, 3 classes", "", alike},
		{"mtx-without-banner", "edges=g.mtx", usual + "128 features, 3 classes", "", alike},
	} {
		t.Run(c.name+" "+c.words, func(t *testing.T) {
			g := mustLoad(t, caseSettings(t, c.name, c.words))
			wantSameUnderItsSchema(t, caseSettings(t, c.name, c.words), g)
			wantText(t, "size", sizeText(g), c.size)
			if wantNote(t, g, c.told); c.alike > 0 && alikePercent(g) != c.alike {
				t.Errorf("%d%% of the edges join equal labels, want %d%%", alikePercent(g), c.alike)
			}
		})
	}
}

func TestCasesThatEqualACleanFile(t *testing.T) {
	for _, c := range [][3]string{
		{"pandas-writers", "features=features-index-then-id.csv", "features=features.csv"},
		{"pandas-writers", "edges=adjacency-pandas.csv", ""},
		{"pandas-writers", "labels=labels-series.csv header=labels=yes", ""},
		{"pandas-writers", "labels=labels-dummies.csv", ""},
		{"leak-target-column", "features=features.csv", "features=clean.csv"},
	} {
		got, want := mustLoad(t, caseSettings(t, c[0], c[1])), mustLoad(t, caseSettings(t, c[0], c[2]))
		wantText(t, c[1], got.Fingerprint(), want.Fingerprint())
	}
	for name, want := range map[string]string{"npz-train-idx": "12 18 30", "npz-valid-mask": "36 12 12"} {
		g := mustLoad(t, caseSettings(t, name, "data=g.npz"))
		if wantText(t, name, fmt.Sprint(g.Count(graph.Train), g.Count(graph.Val), g.Count(graph.Test)), want); len(g.Notes) > 0 {
			t.Errorf("%s: notes %q, want the file's own split and nothing ignored", name, g.Notes)
		}
	}
}

func TestCasesThatStopSayWhy(t *testing.T) {
	for _, c := range [][3]string{
		{"graphml", "edges=g.gml", "is GML, which is not read: convert it in Python with `import networkx"},
		{"elliptic-unknown", "", "--missing-labels unknown or --missing-labels nan"},
		{"labels-minus-zero-plus", "", "--missing-labels nan or --missing-labels -1"},
		{"user-item-id-clash", "", "--two-sided yes or --two-sided no"},
		{"pajek", "edges=g.net", "a Pajek file"},
		{"pajek", "edges=nx.net", `nx.read_pajek("/`},
		{"netrepo-commented-size", "edges=g.mtx", "the size line, of rows, columns and entries, is missing"},
		{"huge-features", "features=features.csv", `"balance_wei" reaches 8.99e+21, on which training overflows a float32: add --feature-norm standard`},
		{"mtx-one-based-labels", "edges=g.mtx labels=some.csv", "--first-id 1 or --first-id 0"},
		{"pandas-writers", "labels=labels-series.csv", "--header labels=yes or --header labels=no"},
	} {
		settings := caseSettings(t, c[0], c[1])
		wantRefusal(t, settings, c[2])
		wantEachValueToSettle(t, settings)
	}
}

// wantEachValueToSettle requires that, if loading ends in a doubt, no value that it offers leaves that same doubt.
func wantEachValueToSettle(t *testing.T, settings config.Data) {
	t.Helper()
	_, err := Load(t.Context(), settings, nil)
	doubt, isDoubt := errors.AsType[*graph.Doubt](err)
	for i := 0; isDoubt && i < len(doubt.Values); i++ {
		all := config.Config{Data: settings}
		must(t, all.Set(doubt.Flag, doubt.Values[i]))
		if _, again := Load(t.Context(), all.Data, nil); again != nil && again.Error() == err.Error() {
			t.Errorf("--%s %s does not settle: %v", doubt.Flag, doubt.Values[i], err)
		}
	}
}

func TestAStratifiedSplitHasEveryClassInEveryPart(t *testing.T) {
	for split := range 20 {
		for shares, want := range map[string]string{"": "[0 3 1 1] [0 33 11 11]", "split-shares=80,10,10": "[0 3 1 1] [0 44 6 5]"} {
			g := mustLoad(t, caseSettings(t, "rare-class", fmt.Sprint("stratify=true split=", split, " ", shares)))
			var counts [2][graph.Test + 1]int
			g.EachLabel(func(node, class int) { counts[class][g.Roles[node]]++ })
			if wantText(t, shares, fmt.Sprint(counts[1], counts[0]), want); g.Warnings != nil {
				t.Errorf("warnings %q", g.Warnings)
			}
		}
	}
	g := mustLoad(t, caseSettings(t, "npz-train-idx", "data=g.npz split-shares=0.5/0.5/0 split=3"))
	wantText(t, "in place of the file's", fmt.Sprint(g.Count(graph.Train), g.Count(graph.Val), g.Count(graph.Test)), "30 30 0")
	wantRefusal(t, caseSettings(t, "rare-class", "split-shares=80,30,10"), "add up to 100")
}

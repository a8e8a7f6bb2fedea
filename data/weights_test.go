package data

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// weightsText lists the entries of A as source>target:weight.
func weightsText(g *graph.Graph) string {
	var parts []string
	out := g.Adjacency.Transpose()
	for i := range g.Nodes() {
		for e := out.Ptr[i]; e < out.Ptr[i+1]; e++ {
			parts = append(parts, fmt.Sprintf("%s>%s:%v", idOf(g, i), idOf(g, int(out.Col[e])), out.Value(e)))
		}
	}
	return strings.Join(parts, " ")
}

func TestRepeatsAddUpAndTheLargerDirectionWins(t *testing.T) {
	const repeats = "2 1 .5\n0 1 1\n1 0 2.5\n0 1 2\n1 1 9\n0 2 0\n"
	arrays := files{
		"edge_index":  npyOf([]int64{2, 0, 1, 0, 1, 0, 1, 1, 0, 1, 1, 2}, 2, 6),
		"edge_weight": npyOf([]float32{.5, 1, 2.5, 2, 9, 0}, 6),
		"y":           npyOf([]int64{0, 1, 0}, 3),
	}
	all := map[string]config.Data{"npz": {Source: files{"g.npz": npzOf(arrays)}.write(t)}}
	for name, edges := range map[string]string{
		"third column":  repeats,
		"named column":  "year,weight,from,to\n1,.5,2,1\n1,3,0,1\n1,2.5,1,0\n",
		"networkx":      "2 1 {'c': 1, 'weight': 0.5}\n0 1 {'weight': 2}\n0 1 {}\n1 0 {'weight': 2.5, 'c': 1}\n",
		"matrix":        ",0,1,2\n0,0,3,0\n1,2.5,9,0\n2,0,.5,0\n",
		"npy":           npyOf([]float32{0, 3, 0, 2.5, 9, 0, 0, .5, 0}, 3, 3),
		"Matrix Market": "%%MatrixMarket matrix coordinate real general\n3 3 4\n3 2 .5\n1 2 1\n2 1 2.5\n1 2 2\n",
	} {
		all[name] = ownFiles{edges: edges, labels: labels3}.settings(t)
	}
	for name, settings := range all {
		plain := mustLoad(t, settings)
		settings.Weighted = true
		g := mustLoad(t, settings)
		wantText(t, name, weightsText(g), "0>1:3 1>0:3 1>2:0.5 2>1:0.5")
		if plain.Adjacency.Values != nil || plain.Fingerprint() == g.Fingerprint() {
			t.Errorf("%s: the weights count without the flag, or the fingerprint misses them", name)
		}
		settings.Directed = true
		wantText(t, name+", directed", weightsText(mustLoad(t, settings)), "0>1:3 1>0:2.5 2>1:0.5")
	}
}

func TestBadOrAbsentWeightsAreRefused(t *testing.T) {
	for edges, phrase := range map[string]string{
		"0,1,1\n1,2,-2\n":             "line 2: an edge cannot weigh -2",
		"u,v,weight\n0,1,\n1,2,1\n":   "line 2: an edge cannot weigh NaN",
		"0,1,inf\n1,2,1\n":            "line 1: an edge cannot weigh +Inf",
		"0,1,3e38\n0,1,3e38\n1,2,1\n": "add up to more",
		path3:                         "no edge weights",
		"0 1 2\n1 2\n2\n":             "no edge weights",
		"%%MatrixMarket matrix coordinate real general\n3 3 1\n1 2 -1\n": "line 3: an edge cannot weigh -1",
		"%%MatrixMarket matrix coordinate pattern general\n3 3 1\n1 2\n": "no edge weights",
	} {
		wantRefusal(t, ownFiles{edges: edges, labels: labels3, flags: config.Data{Weighted: true}}.settings(t), phrase)
	}
	for _, source := range []string{"testdata/pyg.npz", "testdata/planetoid", tinyOGB().write(t), tinyLINQS().write(t)} {
		wantRefusal(t, config.Data{Source: source, Weighted: true}, "no edge weights")
	}
}

func TestSplitsReplacesTheSplitOfAnyGraph(t *testing.T) {
	lists := files{"train": npyOf([]int64{5, 4}, 2), "valid": npyOf([]int64{0}, 1), "test": npyOf([]int32{1, 2}, 2)}
	for name, splits := range map[string]string{
		"lists": npzOf(lists),
		"table": "node,split\n5,train\n4,train\n0,val\n1,test\n2,test\n",
		"words": "val\ntest\ntest\nnone\ntrain\ntrain\n",
	} {
		dir := files{"split": splits}.write(t)
		for _, source := range []string{"testdata/pyg.npz", "testdata/ppnp.npz", tinyLINQS().write(t)} {
			wantText(t, name, rolesText(mustLoad(t, config.Data{Source: source, Splits: dir})), "vtt-rr")
		}
	}
	several := files{"s.npz": npzOf(files{"idx_train": npyOf([]int64{0, 1, 2, 3}, 2, 2)})}.write(t)
	wantText(t, "second row", rolesText(mustLoad(t, config.Data{Source: "testdata/pyg.npz", Splits: several, Split: 1})), "--rr--")
	beyond := files{"s.npz": npzOf(lists.with("test", npyOf([]int32{6}, 1)))}.write(t)
	wantRefusal(t, config.Data{Source: "testdata/pyg.npz", Splits: beyond}, `array "test"`, "no node with id 6")
	byID := ownFiles{edges: "10,20\n20,30\n", labels: "10,a\n20,b\n30,a\n", splits: npzOf(files{"train": npyOf([]int64{30, 20}, 2)})}
	wantText(t, "by the user's ids", rolesText(mustLoad(t, byID.settings(t))), "-rr")
}

func TestMostlyZeroFeaturesAreNeverHeldDense(t *testing.T) {
	const nodes, width = 400, 1000
	random := rand.New(rand.NewPCG(1, 2))
	dense := make([]float32, nodes*width)
	var rows, triples, market strings.Builder
	for i := range nodes {
		first, second := random.IntN(width-1), width-1
		cells := strings.Split(strings.Repeat("0,", width-1)+"-2", ",")
		cells[first], dense[i*width+first], dense[i*width+second] = "0.5", .5, -2
		fmt.Fprintln(&rows, strings.Join(cells, ","))
		fmt.Fprintf(&triples, "%d,%d,-1\n%[1]d,%[3]d,.5\n%[1]d,%[2]d,-1\n", i, second, first)
		fmt.Fprintf(&market, "%d %d -2\n%[1]d %[3]d .5\n", i+1, second+1, first+1)
	}
	fingerprints := map[string]bool{}
	t.Setenv(cacheVariable, t.TempDir())
	for name, features := range map[string]string{
		"rows": rows.String(), "triples": "node,feature,value\n" + triples.String(), "npy": npyOf(dense, nodes, width),
		"Matrix Market": fmt.Sprintf("%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n%s", nodes, width, 2*nodes, &market),
	} {
		flags := config.Data{FeatureNorm: config.NormRow, IDColumn: map[string]string{"rows": "none"}[name]}
		settings := ownFiles{edges: path3, features: features, labels: strings.Repeat("a\nb\n", nodes/2), flags: flags}.settings(t)
		for range 2 { // the second time from the cache
			l := newLoader(t.Context(), settings, nil)
			l.cacheFrom = 0
			l.Memory = func() (int64, string) { return 4*nodes*width - 1, "the test" }
			g, err := l.load()
			must(t, err)
			if g.Features != nil || g.SparseFeatures.Entries() != 2*nodes {
				t.Fatalf("%s: the features are not sparse", name)
			}
			fingerprints[g.Fingerprint()] = true
		}
		fingerprints[mustLoad(t, settings).Fingerprint()] = true
	}
	if len(fingerprints) != 1 {
		t.Errorf("one matrix has the fingerprints %v", fingerprints)
	}
}

package data

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// The graph that testdata/generate.py writes.
const (
	tinyEdges    = "0→1 0→2 1→2 2→3 4→0 5"
	tinyFeatures = "[1 0 0][0 1 0][0 0 1][1 1 0][0 1 1][0 0 0]"
	tinyLabels   = "0 1 2 0 1 2"
	tinyRoles    = "rrvvtt"
)

// tinyOGB is that graph as OGB ships it.
func tinyOGB() files {
	all := files{}
	for name, content := range (files{
		"raw/edge": "0,1\n1,2\n2,3\n0,2\n4,0\n4,4\n", "raw/num-node-list": "6\n", "raw/num-edge-list": "6\n",
		"raw/node-feat": "1.0,0,0\n0,1e0,0\n0,0,1\n1,1,0\n0,1,10e-1\n0,0,0\n", "raw/node-label": "0\n1.0\n2\n0\n1\n2\n",
		"split/time/train": "1\n0\n", "split/time/valid": "2\n3\n", "split/time/test": "4\n5\n",
	}) {
		all[name+".csv.gz"] = gzipped(content)
	}
	return all
}

func tinyLINQS() files {
	return files{
		"tiny.content": "0\t1\t0\t0\t0\n1\t0\t1\t0\t1\n2\t0\t0\t1\t2\n3\t1\t1\t0\t0\n4\t0\t1\t1\t1\n5\t0\t0\t0\t2\n",
		"tiny.cites":   "1\t0\n2\t1\n3 2\n2\t0\n0\t4\n0\tlost\n",
	}
}

func TestEveryLayoutGivesTheSameGraph(t *testing.T) {
	papers := files{
		"raw/data.npz": npzOf(files{
			"edge_index": npyOf([]int64{0, 1, 2, 0, 4, 1, 2, 3, 2, 0}, 2, 5),
			"node_feat":  npyOf([]float32{1, 0, 0, 0, 1, 0, 0, 0, 1, 1, 1, 0, 0, 1, 1, 0, 0, 0}, 6, 3),
		}),
		"raw/node-label.npz": npzOf(files{"node_label": npyOf([]float32{0, 1, 2, 0, 1, 2}, 6, 1)}),
	}
	for name, c := range map[string]struct {
		files                 files
		labels, roles, noteOf string
	}{
		"PyG's names":   {fixture(t, "pyg.npz"), tinyLabels, tinyRoles, "dropped 1 self loop"},
		"heterophilous": {fixture(t, "heterophilous.npz"), tinyLabels, tinyRoles, ""},
		"gnn-benchmark": {fixture(t, "benchmark.npz"), tinyLabels, "", "as PyG does"},
		"ppnp":          {fixture(t, "ppnp.npz"), tinyLabels, "", "60/20/20"},
		"GraphData":     {fixture(t, "graphdata.npz"), "1 2 3 1 2 3", "", ""},
		"Reddit":        {fixture(t, "reddit"), tinyLabels, tinyRoles, ""},
		"GraphSAINT":    {fixture(t, "saint"), tinyLabels, tinyRoles, ""},
		"Planetoid":     {fixture(t, "planetoid"), tinyLabels, tinyRoles, ""},
		"OGB":           {tinyOGB(), tinyLabels, tinyRoles, ""},
		"OGB in npz":    {papers, tinyLabels, "", ""},
		"LINQS":         {tinyLINQS(), tinyLabels, "", "dropped 1 edge with an end that tiny.content does not list"},
	} {
		t.Run(name, func(t *testing.T) {
			root := t.TempDir()
			dir := filepath.Join(root, "set", "raw")
			if strings.HasPrefix(name, "OGB") {
				dir = filepath.Dir(dir)
			}
			c.files.writeIn(t, dir)
			paths := []string{root, filepath.Join(root, "set"), filepath.Join(root, "set", "raw")}
			for file := range c.files {
				paths = append(paths, filepath.Join(dir, file))
			}
			for _, path := range paths {
				g := mustLoad(t, config.Data{Source: path, Directed: true})
				wantText(t, path, edgesText(g)+featuresText(g)+labelsText(g), tinyEdges+tinyFeatures+c.labels)
				if wantNote(t, g, c.noteOf); c.roles != "" {
					wantText(t, "roles", rolesText(g), c.roles)
				}
			}
			wantText(t, "undirected", edgesText(mustLoad(t, config.Data{Source: root})), "0-1 0-2 0-4 1-2 2-3 5")
		})
	}
}

func TestSplitChoosesAmongMasksOrSeedsADraw(t *testing.T) {
	wantText(t, "second split", rolesText(mustLoad(t, config.Data{Source: "testdata/heterophilous.npz", Split: 1})), "ttvvrr")
	wantRefusal(t, config.Data{Source: "testdata/heterophilous.npz", Split: 2}, "has 2 splits", "--split 0 to 1")
	wantRefusal(t, config.Data{Source: "testdata/saint", Split: 1}, "one fixed split")
	// A stored run's split is drawn again on resuming, so these may never change.
	wantText(t, "seed 0", rolesText(mustLoad(t, config.Data{Source: "testdata/ppnp.npz", Legacy: true})), "rvrrtr")
	wantText(t, "seed 1", rolesText(mustLoad(t, config.Data{Source: "testdata/ppnp.npz", Legacy: true, Split: 1})), "rrtrvr")
	wantText(t, "stratified", rolesText(mustLoad(t, config.Data{Source: "testdata/ppnp.npz"})), "vrrrvv")
}

func TestProteinsGetTheMeanOfTheirEdges(t *testing.T) {
	set := tinyOGB().with("raw/edge-feat.csv.gz", gzipped("1,0\n3,0\n5,1\n2,1\n6,2\n0,.5\n")).
		with("raw/node-label.csv.gz", gzipped("0,1\n1,\n0,0\n1,1\nnan,1\n,\n"))
	delete(set, "raw/node-feat.csv.gz")
	g := mustLoad(t, config.Data{Source: set.write(t)})
	wantText(t, "features", featuresText(g), "[3 1][2 0][3.3333333 0.6666667][5 1][2 1][0 0]")
	wantText(t, "labels", labelsText(g)+" "+rolesText(g)+" "+g.Metric, "{1} {0,1?} {} {0,1} {0?,1} ? rrvvt- roc_auc")
	wantRefusal(t, config.Data{Source: set.with("raw/edge-feat.csv.gz", gzipped("1,0\n")).write(t)}, "edge-feat.csv.gz", "fewer lines")
}

func TestAnEmptyOGBLabelIsNone(t *testing.T) {
	g := mustLoad(t, config.Data{Source: tinyOGB().with("raw/node-label.csv.gz", gzipped("0\n1\n\n\"\"\nnan\n1\n")).write(t)})
	wantText(t, "labels", labelsText(g), "0 1 ? ? ? 1")
}

func TestGraphSAINTListsAreMultilabel(t *testing.T) {
	classes := "\ufeff{ \"1\": [1.0, 0],\n\"0\":[0,1], \"2\": [0, 0], \"3\": [true, 1], \"4\": [0, 1] }\n"
	g := mustLoad(t, config.Data{Source: fixture(t, "saint").with("class_map.json", classes).write(t)})
	wantText(t, "labels", labelsText(g)+" "+rolesText(g)+" "+g.Metric, "{1} {0} {} {0,1} {1} ? rrvvt- f1_micro")
}

func TestBadLayoutsAreRefusedWithTheCause(t *testing.T) {
	saint, planetoid, ogb := fixture(t, "saint"), fixture(t, "planetoid"), tinyOGB()
	pyg := files{"x": npyOf([]float32{1, 2, 3}, 3, 1), "edge_index": npyOf([]int64{0, 1, 1, 2}, 2, 2), "y": npyOf([]int64{0, 1, 0}, 3)}
	npz := func(key, array string) files { return files{"g.npz": npzOf(pyg.with(key, array))} }
	csr := func(indptr, indices []int32) files {
		return saint.with("adj_full.npz", npzOf(files{
			"shape": npyOf([]int64{6, 6}, 2), "indptr": npyOf(indptr, len(indptr)), "indices": npyOf(indices, len(indices)), "data": npyOf(indices, len(indices)),
		}))
	}
	flipped := []byte(npzOf(pyg))
	flipped[strings.Index(string(flipped), "\x00\x00\x40\x40")+2]++
	for name, c := range map[string]struct {
		files   files
		phrases []string
	}{
		"nothing":           {files{"notes.txt": "hello"}, []string{"no graph in a known layout", "--edges"}},
		"two graphs":        {files{"a.npz": "", "b.npz": ""}, []string{"holds 2 graphs", "a.npz"}},
		"empty file":        {files{"g.npz": ""}, []string{"g.npz is empty"}},
		"other arrays":      {files{"g.npz": npzOf(files{"arr_0": pyg["x"]})}, []string{"arr_0", "edge_index"}},
		"one matrix":        {fixture(t, "matrices/csc.npz"), []string{"one scipy matrix", "--edges"}},
		"MATLAB":            {files{"g.npz": "MATLAB 5.0 MAT-file"}, []string{"MATLAB file"}},
		"wrong checksum":    {files{"g.npz": string(flipped)}, []string{`array "x"`, "checksum"}},
		"id out of range":   {npz("edge_index", npyOf([]int64{1, 2, 2, 3}, 2, 2)), []string{`"edge_index", edge 1`, "id 3", "start at 1"}},
		"negative id":       {npz("edge_index", npyOf([]int64{0, -1}, 2, 1)), []string{"id -1"}},
		"NaN feature":       {npz("x", npyOf([]float64{1, math.NaN(), 3}, 3, 1)), []string{`"x", row 1, column 0`, "NaN"}},
		"too few labels":    {npz("y", npyOf([]int64{0, 1}, 2)), []string{`"y" has 2 rows for 3 nodes`}},
		"constant target":   {npz("y", npyOf([]float32{.5, .5, .5}, 3)), []string{"is 0.5 at every training node"}},
		"one class":         {npz("y", npyOf([]int64{0, 0, -1}, 3)), []string{"same class", "-1"}},
		"no training nodes": {npz("train_mask", npyOf([]bool{false, false, false}, 3)), []string{"training set is empty"}},
		"missing part":      {files{"ind.tiny.graph": "", "ind.tiny.y": ""}, []string{"ind.tiny.allx", "ind.tiny.test.index", "missing"}},
		"pickled call":      {planetoid.with("ind.tiny.graph", "\x80\x02cdatetime\ndate\n)R."), []string{"ind.tiny.graph", "datetime.date"}},
		"cut pickle":        {planetoid.with("ind.tiny.tx", planetoid["ind.tiny.tx"][:200]), []string{"ind.tiny.tx is cut short"}},
		"test id twice":     {planetoid.with("ind.tiny.test.index", "5\n5\n"), []string{"test.index, line 2"}},
		"too few tests":     {planetoid.with("ind.tiny.test.index", "5\n"), []string{"sizes disagree"}},
		"falling pointers":  {csr([]int32{0, 2, 1, 2, 2, 2, 2}, []int32{1, 2}), []string{`"indptr", element 2`}},
		"index outside":     {csr([]int32{0, 2, 2, 2, 2, 2, 2}, []int32{1, 6}), []string{`"indices", element 1`, "index 6"}},
		"diagonals":         {saint.with("adj_full.npz", contentOf(t, "testdata/matrices/dia.npz")), []string{`"dia"`, "tocsr"}},
		"cut JSON":          {saint.with("class_map.json", `{"0": 1, "1": 1`), []string{"class_map.json is cut short"}},
		"bad JSON":          {saint.with("class_map.json", `{"0": "a"}`), []string{"class_map.json, row 1", "a number"}},
		"key out of range":  {saint.with("class_map.json", `{"6": 1}`), []string{`key "6"`, "no node"}},
		"lists and classes": {saint.with("class_map.json", `{"0": [1, 0], "1": 1}`), []string{`key "1"`, "unlike"}},
		"overlapping roles": {saint.with("role.json", `{"tr": [0, 1], "va": [1]}`), []string{`key "va"`, "node 1 is in both"}},
		"few feature rows":  {saint.with("feats.npy", pyg["x"]), []string{"feats.npy has 3 rows for 6 nodes"}},
		"edges miscounted":  {ogb.with("raw/num-edge-list.csv.gz", gzipped("7\n")), []string{"edge.csv.gz has 6 edges", "says 7"}},
		"nodes claimed":     {ogb.with("raw/num-node-list.csv.gz", gzipped("9000000\n")), []string{"node-label.csv.gz is too small"}},
		"edge out of range": {ogb.with("raw/edge.csv.gz", gzipped("0,1\n0,9\n")), []string{"edge.csv.gz, line 2", "id 9"}},
		"short feature row": {ogb.with("raw/node-feat.csv.gz", gzipped("1,2\n3\n")), []string{"node-feat.csv.gz, line 2", "1 value"}},
		"few labels":        {ogb.with("raw/node-label.csv.gz", gzipped("1\n0\n")), []string{"2 rows for 6 nodes"}},
		"heterogeneous":     {ogb.with("raw/triplet-type-list.csv.gz", ""), []string{"heterogeneous"}},
		"LINQS id twice":    {tinyLINQS().with("tiny.content", "a 1 x\na 0 y\n"), []string{"tiny.content, line 2", `"a"`}},
	} {
		t.Run(name, func(t *testing.T) { wantRefusal(t, config.Data{Source: c.files.write(t)}, c.phrases...) })
	}
}

func TestResolveChecksPathsAndNamesTheGraph(t *testing.T) {
	t.Chdir(files{"my set!/edges.csv": "0,1\n", "my set!/y.csv": "", "pubmed/g.npz": "", "cora/notes.txt": ""}.write(t))
	for want, settings := range map[string]config.Data{
		"demo": {}, "g": {Source: "pubmed"}, "cora": {Source: "cora"}, "ogbn-arxiv": {Source: "OGBN_arxiv"},
		"my-set": {Edges: "my set!/edges.csv", Labels: "my set!/y.csv"},
	} {
		resolved, name, err := Resolve(settings)
		must(t, err)
		if path := resolved.Source + resolved.Labels; name != want || path != "" && path != want && !filepath.IsAbs(path) {
			t.Errorf("%+v resolves to %+v called %q, want %q", settings, resolved, name, want)
		}
	}
	for phrase, settings := range map[string]config.Data{
		"use one of cora, citeseer": {Source: "corra"},
		"gone.npz does not exist":   {Source: "gone.npz"},
		"gone.csv does not exist":   {Edges: "my set!/edges.csv", Labels: "gone.csv"},
		"the folder of its parts":   {Edges: "cora"},
		`\x1b[2J.npz`:               {Source: "\x1b[2J.npz"},
	} {
		_, _, err := Resolve(settings)
		wantError(t, err, phrase)
	}
	wantRefusal(t, config.Data{Source: "my set!/edges.csv"}, "--edges")
}

func TestLoadReportsProgressAndStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var stages []string
	_, err := Load(ctx, config.Data{Source: tinyOGB().write(t)}, func(progress graph.Progress) {
		if stages = append(stages, progress.Stage); progress.Stage == "reading edge.csv.gz" && progress.Total > 0 {
			cancel()
		}
	})
	cancel()
	if !errors.Is(err, context.Canceled) || strings.Contains(strings.Join(stages, " "), "node-feat") {
		t.Errorf("got %v after the stages %q", err, stages)
	}
}

func TestAGraphThatCannotFitIsRefusedWithTheFigures(t *testing.T) {
	settings := ownFiles{edges: "0,1\n", features: "node,feature,value\n0,9999999,1\n", labels: "a\nb\n"}.settings(t)
	l := newLoader(t.Context(), settings, nil)
	l.Memory = func() (int64, string) { return 50e6, "the memory limit of this container or job" }
	_, err := l.loadDense()
	wantError(t, err, ": 2 × 10,000,000 features would take 80 MB", "50 MB is available", "container")
}

func TestPredictionNeedsNoLabels(t *testing.T) {
	settings := ownFiles{edges: "0,1\n1,2\n"}.settings(t)
	wantRefusal(t, settings, "add --labels")
	g, err := readToPredict(t.Context(), settings)
	must(t, err)
	if labelsText(g) != "? ? ?" || rolesText(g) != "---" || g.Classes != 0 {
		t.Errorf("labels %s, roles %s, %d classes", labelsText(g), rolesText(g), g.Classes)
	}
}

func TestAFolderOfTablesIsRecognisedByItsNames(t *testing.T) {
	dir := files{"my_edges.txt": "0 1\n1 2\n", "target.csv": "id,target\n0,a\n1,b\n2,a\n", "README.txt": "about"}.write(t)
	g := mustLoad(t, config.Data{Source: dir})
	wantText(t, "graph", edgesText(g)+" "+labelsText(g), "0-1 1-2 a b a")
	wantNote(t, g, "took the labels from target.csv")
	must(t, os.WriteFile(filepath.Join(dir, "old_edges.txt"), nil, 0o644))
	wantRefusal(t, config.Data{Source: dir}, "--edges")
}

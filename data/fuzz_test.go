package data

import (
	"bytes"
	"context"
	"maps"
	"slices"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// checkLoad requires an error, or a graph that keeps every promise of graph.Graph.
func checkLoad(t *testing.T, settings config.Data) { checkLoadUnder(t, settings, nil) }

func checkLoadUnder(t *testing.T, settings config.Data, schema *graph.Schema) {
	l := newLoader(t.Context(), settings, nil)
	l.Given = schema
	l.Memory = func() (int64, string) { return 16 << 20, "the test" }
	g, err := l.load()
	if err != nil {
		return
	}
	if !wellFormed(g) || g.FeatureCount < 1 || len(g.Roles) != g.Nodes() || (g.Class == nil) == (g.Labels == nil) || l.CheckFinite("", g) != nil {
		t.Fatalf("malformed graph %+v", g)
	}
	for i := range g.Nodes() {
		row := g.Adjacency.Row(i)
		if !slices.IsSorted(row) || slices.Contains(row, int32(i)) || g.Roles[i] != graph.Unused && !g.Labelled(i) {
			t.Fatalf("node %d of %s", i, graphText(g))
		}
	}
}

// fuzzLayout replaces one file of a set at a time.
func fuzzLayout(f *testing.F, set files, more ...string) {
	names := slices.Sorted(maps.Keys(set))
	for i, name := range names {
		for _, seed := range append(more, set[name], set[name][:len(set[name])/2]) {
			f.Add(uint8(i), seed)
		}
	}
	f.Fuzz(func(t *testing.T, which uint8, content string) {
		checkLoad(t, config.Data{Source: set.with(names[int(which)%len(names)], content).write(t)})
	})
}

func FuzzPlanetoid(f *testing.F) { fuzzLayout(f, fixture(f, "planetoid")) }
func FuzzLINQS(f *testing.F)     { fuzzLayout(f, tinyLINQS()) }

func FuzzGraphSAINT(f *testing.F) {
	fuzzLayout(f, fixture(f, "saint"), `{"0": [1, 0.0], "3": [null, true]}`)
}

func FuzzOGB(f *testing.F) {
	set := tinyOGB().with("raw/edge-feat.csv.gz", "1,0\n3,0\n5,1\n2,1\n6,2\n0,.5\n")
	delete(set, "raw/node-feat.csv.gz")
	fuzzLayout(f, set, "6\n", "0,1\n1,\n0,0\n1,1\nnan,1\n,\n")
}

// FuzzArrays packs the archive itself, so that a changed array is not stopped by the zip checksum.
func FuzzArrays(f *testing.F) {
	ints, floats := npyOf([]int32{0, 1, 2, 2}, 4), npyOf([]float32{1, 2}, 2)
	shape, labels := npyOf([]int64{3, 3}, 2), npyOf([]int64{0, 1, 0}, 3)
	sets := []files{
		{"x": labels, "y": labels, "edge_index": npyOf([]int64{0, 1, 1, 2}, 2, 2), "train_mask": npyOf([]bool{true, true, false}, 3, 1)},
		{"adj_indptr": ints, "adj_indices": floats, "adj_data": floats, "adj_shape": shape, "labels": labels, "attr_matrix": labels},
	}
	for i, set := range sets {
		for j, key := range slices.Sorted(maps.Keys(set)) {
			f.Add(uint8(i), uint8(j), set[key])
		}
	}
	f.Fuzz(func(t *testing.T, which, member uint8, content string) {
		set := sets[int(which)%len(sets)]
		key := slices.Sorted(maps.Keys(set))[int(member)%len(set)]
		checkLoad(t, config.Data{Source: files{"g.npz": npzOf(set.with(key, content))}.write(t)})
	})
}

func FuzzOwnFiles(f *testing.F) {
	f.Add(path3, "", labels3, "", "", "")
	f.Add("Title\nfrom;to;w\na;b;0,5\nb;c;1\n", "id,x,y\na,1,2\nb,3,4\nc,5,6\n", "a x y\nb y\nc\n", "a,train\nb,test\n", "id", "")
	f.Add("0 1 2\n1 2\n2\n", "node,feature,value\n0,1,.5\n0,2,1\n", "id,p,q\n0,1,0\n1,0,0\n2,,1\n", "train,val\n1,0\n0,1\n0,0\n", "", "p,q")
	f.Add(",a,b,c\na,0,1,0\nb,0,0,1\nc,0,0,0\n", "", "node,labels\na,\"[1, 2]\"\nb,[3]\n", "", "1", "2")
	f.Add("0,1,1\n0,0,0\n1,0,0\n", "1,2\n3,4\n5,6\n", "x\n\ny\n", "train\nval\ntest\n", "none", "")
	f.Add("node,neighbors\n0,\"[1, 2]\"\n1,[]\n", npyOf([]float32{1, 2, 3}, 3), npyOf([]int32{0, 1, 0}, 3), "", "", "")
	f.Fuzz(func(t *testing.T, edges, features, labels, splits, idColumn, labelColumn string) {
		if edges != "" {
			checkLoad(t, ownFiles{edges, features, labels, splits, config.Data{IDColumn: idColumn, LabelColumn: labelColumn}}.settings(t))
		}
	})
}

func FuzzSeveralFiles(f *testing.F) {
	f.Add("to,from\n2,0\n", "b,id\n6,2\n4,0\n5,1\n", "node,class\n3,b\n")
	f.Add(`{"source": 0, "target": 2}`+"\n"+`{"source": 1, "target": 2}`, "id,v\n0,\"(3,[1],[2.0])\"\n", "002,a\n")
	f.Add("2 0 1\n", "node,feature,value\n2,1,7\n", "id,label,split\n2,a,train\n1,b,test\n")
	f.Fuzz(func(t *testing.T, edges, features, labels string) {
		contents := files{
			"e/1.csv": path3, "e/2.csv": edges, "a.csv": "id,a\n0,1\n1,2\n2,3\n", "b.csv": features,
			"y.csv": "id,label\n0,a\n1,b\n", "z.csv": labels,
		}
		checkLoad(t, settingsIn(t, contents.write(t), "edges=e features=a.csv+b.csv labels=y.csv+z.csv fill-missing=mean"))
	})
}

func FuzzMatrixMarket(f *testing.F) {
	f.Add("coordinate real general\n% note\n3 3 2\n1 2 1.5\n3 1 1e0\n")
	f.Add("coordinate pattern symmetric\n3 3 1\n2 1\n")
	f.Add("array integer skew-symmetric\n3 3\n1\n0\n1\n")
	f.Add("array real general\n3 1\n1\n0\n1\n")
	f.Fuzz(func(t *testing.T, rest string) {
		matrix := "%%MatrixMarket matrix " + rest
		checkLoad(t, ownFiles{edges: matrix, features: matrix, labels: labels3}.settings(t))
		checkLoad(t, ownFiles{edges: path3, labels: matrix}.settings(t))
	})
}

func FuzzCacheEntry(f *testing.F) {
	l := newLoader(context.Background(), config.Data{}, nil)
	var seed bytes.Buffer
	must(f, l.writeEntry(&seed, mustLoad(f, config.Data{Source: "testdata/saint"}), "stamp"))
	f.Add(seed.Bytes())
	f.Add(seed.Bytes()[:seed.Len()/2])
	f.Fuzz(func(t *testing.T, content []byte) {
		if g, err := l.decodeEntry(bytes.NewReader(content), int64(len(content)), "stamp"); err == nil {
			wantText(t, "an entry that passed its checksum", featuresText(g), tinyFeatures)
		}
	})
}

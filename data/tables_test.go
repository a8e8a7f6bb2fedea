package data

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

func splitText(g *graph.Graph) string {
	return fmt.Sprint(g.Count(graph.Train), g.Count(graph.Val), g.Count(graph.Test))
}

// wantSameUnderItsSchema reads the files again under the graph's schema, after that has been through JSON.
func wantSameUnderItsSchema(t *testing.T, settings config.Data, g *graph.Graph) {
	t.Helper()
	text, err := json.Marshal(g.Pipeline)
	must(t, err)
	var stored graph.Pipeline
	if must(t, json.Unmarshal(text, &stored)); !stored.Consistent() {
		t.Fatalf("inconsistent pipeline %s", text)
	}
	// Without the flags that chose the reading, only the schema can give it.
	settings.IDColumn, settings.Header, settings.EdgeShape, settings.EdgeColumns, settings.FirstID = "", "", "", "", ""
	settings.OneHot, settings.DropColumns, settings.Encoding, settings.Sheet, settings.MissingLabels = "", "", "", "", ""
	again, err := Read(t.Context(), settings, Options{Schema: stored.Schema})
	if must(t, err); again.Fingerprint() != g.Fingerprint() || !reflect.DeepEqual(again.NodeIDs, g.NodeIDs) {
		t.Errorf("under its schema the graph is %s, and it was %s", sizeText(again), sizeText(g))
	}
}

func TestFurtherFormatsAndLayouts(t *testing.T) {
	const small, usual = "30 nodes, 52 edges, ", "60 nodes, 113 edges, "
	for _, c := range []struct{ name, words, size, split string }{
		{"repeated-flag", "edges=edges-1.csv+edges-2.csv", small + "128 features, 3 classes", ""},
		{"two-rows-with-header", "", "60 nodes, 120 edges, 128 features, 3 classes", ""},
		{"masks-of-indices", "data=g.npz", "60 nodes, 173 edges, 4 features, 3 classes", "36 12 12"},
		{"split-id-lists", "splits=split", "90 nodes, 172 edges, 128 features, 3 classes", "30 20 40"},
		{"gephi-label-plain-name", "labels=nodes.csv", small + "128 features, 3 classes", ""},
		{"igraph-graphml-names", "edges=g.graphml features=g.graphml", usual + "1 features, 3 classes", ""},
		{"graphml-long-comment", "data=g.graphml", small + "128 features, 3 classes", ""},
		{"na-ids-in-node-table", "id-column=handle label-column=party", small + "128 features, 3 classes", ""},
		{"na-ids-in-node-table", "labels=labels-empty.csv label-column=party", small + "128 features, 3 classes", ""},
		{"dotted-dates", "features=features.csv", small + "3 features, 3 classes", ""},
		{"spark-folder", "edges=edges.parquet", usual + "128 features, 3 classes", ""},
		{"spark-sparse-vector", "features=tfidf.parquet", usual + "40 features, 3 classes", ""},
		{"spark-sparse-vector", "features=counts.parquet", usual + "40 features, 3 classes", ""},
		{"spark-sparse-vector", "features=fixed-count.parquet", usual + "40 features, 3 classes", ""},
		{"pyg-batch", "data=batch.pt", "120 nodes, 226 edges, 3 features, 3 classes", ""},
		{"pyg-adj-t", "data=adjt_ts.pt", usual + "3 features, 3 classes", ""},
		{"pyg-adj-t", "data=adjt_csr.pt", usual + "3 features, 3 classes", ""},
		{"json-lines", "nodes=nodes.jsonl", usual + "3 features, 3 classes", ""},
		{"xlsx-workbook", "data=graph.xlsx", usual + "3 features, 3 classes", ""},
	} {
		t.Run(c.name+" "+c.words, func(t *testing.T) {
			settings := caseSettings(t, c.name, c.words)
			g := mustLoad(t, settings)
			if wantText(t, "size", sizeText(g), c.size); c.split != "" {
				wantText(t, "split", splitText(g), c.split)
			}
			wantSameUnderItsSchema(t, settings, g)
		})
	}
	wantText(t, "a folder with parts in it", sizeText(mustLoad(t, caseSettings(t, "spark-folder", "data=."))),
		usual+"128 features, 3 classes")
	wantText(t, "a workbook and JSON lines", mustLoad(t, caseSettings(t, "xlsx-workbook", "data=graph.xlsx")).Fingerprint(),
		mustLoad(t, caseSettings(t, "json-lines", "nodes=nodes.jsonl")).Fingerprint())
	g := mustLoad(t, caseSettings(t, "spark-sparse-vector", "features=counts.parquet feature-norm=none"))
	wantText(t, "a sparse vector", fmt.Sprint(g.Features[7:17]), "[0 1 0 0 0 1 0 0 0 4]")
	wantRefusal(t, caseSettings(t, "libsvm-features", "features=x.svm"), "a libsvm file", "load_svmlight_file(")
}

func TestSeveralFilesForOneFlag(t *testing.T) {
	base := files{"e.csv": path3, "y.csv": labels3, "a.csv": "id,a\n0,1\n1,2\n2,3\n"}
	for name, c := range map[string]struct {
		files       files
		words, want string
	}{
		"edges in two shapes": {files{"f.csv": "to,from,km\n0,2,5\n"}, "edges=e.csv+f.csv directed=true", "0→1 1→2 2→0 |"},
		"edges spelled apart": {files{"f.csv": "002,000\n"}, "edges=e.csv+f.csv directed=true", "0→1 1→2 2→0 |"},
		"features by id":      {files{"b.csv": "b,id\n6,2\n4,0\n5,1\n"}, "features=a.csv+b.csv", "[1 4][2 5][3 6]"},
		"rows and an array":   {files{"b.npy": npyOf([]float32{4, 5, 6}, 3)}, "features=b.npy+a.csv", "[4 1][5 2][6 3]"},
		"rows and triples": {
			files{"b.csv": "node,feature,value\n2,1,7\n"}, "features=a.csv+b.csv", "[1 0 0][2 0 0][3 0 7]",
		},
		"more rows, in another order": {
			files{"p.csv": "id,a,b,label\n0,1,4,x\n1,2,5,y\n", "q.csv": "b,id,a\n6,2,3\n"},
			"features=p.csv+q.csv labels=p.csv", "[1 4][2 5][3 6] | x y ?",
		},
		"a folder of parts": {
			files{"d/p0.csv": "id,a\n0,1\n", "d/p1.csv": "id,a\n", "d/p2.csv": "1,2\n2,3\n", "d/_SUCCESS": "x", "d/.crc": "x",
				"d/README.md": "7 8"},
			"features=d", "[1][2][3]",
		},
		"two arrays that pandas saved": {
			files{"p.csv": ",0\n0,.1\n1,.2\n2,.3\n", "q.csv": ",0\n0,4\n1,5\n2,6\n"},
			"features=p.csv+q.csv", "[0.1 4][0.2 5][0.3 6]",
		},
		"labels": {files{"p.csv": "id,label\n0,a\n", "q.csv": "node,class\n2,b\n"}, "labels=p.csv+q.csv", "| a ? b |"},
		"a file for each part": {
			files{"train.txt": "2\n", "val_idx.npy": npyOf([]int64{0}, 1), "test.csv": "id\n1\n"},
			"splits=train.txt+val_idx.npy+test.csv", "| vtr",
		},
	} {
		t.Run(name, func(t *testing.T) {
			dir := base.write(t)
			c.files.writeIn(t, dir)
			settings := settingsIn(t, dir, "edges=e.csv labels=y.csv feature-norm=none "+c.words)
			g := mustLoad(t, settings)
			if !strings.Contains(graphText(g), c.want) {
				t.Errorf("got %.300s, want %s", graphText(g), c.want)
			}
			wantSameUnderItsSchema(t, settings, g)
			for _, flag := range config.Tables {
				for _, path := range config.Paths(*settings.FilesOf(flag)) {
					if !strings.Contains(fmt.Sprint(g.Readings), path) {
						t.Errorf("inspect would not show %s", filepath.Base(path))
					}
				}
			}
		})
	}
	_, err := loadFiles(t, base.with("b.csv", "id,a\n0,9\n"), "edges=e.csv labels=y.csv features=a.csv+b.csv")
	wantError(t, err, "b.csv, line 2", "other features in", "a.csv, line 2")
	_, err = loadFiles(t, base.with("d/p.csv", path3).with("d/notes.txt", "by Ann"), "edges=d labels=y.csv")
	wantError(t, err, "files of several kinds, such as notes.txt and p.csv")
	g, err := loadFiles(t, base.with("d/year=2020/p.csv", path3), "edges=d labels=y.csv")
	must(t, err)
	wantNote(t, g, `column "year" is only in the names of folders`)
}

func TestColumnsInTheNamesOfFoldersAreRead(t *testing.T) {
	partitioned := files{
		"e.csv":                           path3,
		"n/split=train/label=a%2Fb/p.csv": "id,size\n0,1\n",
		"n/split=train/label=c/p.csv":     "id,size\n1,2\n",
		"n/split=test/label=c/p.csv":      "id,size\n2,3\n",
	}
	got, err := loadFiles(t, partitioned, "edges=e.csv labels=n features=n")
	must(t, err)
	whole := files{"e.csv": path3, "n.csv": "id,size,split,label\n0,1,train,a/b\n1,2,train,c\n2,3,test,c\n"}
	want, err := loadFiles(t, whole, "edges=e.csv labels=n.csv features=n.csv")
	must(t, err)
	wantText(t, "the graph", graphText(got), graphText(want))

	_, err = loadFiles(t, files{"e.csv": path3, "n/split=train/p.csv": "0,a\n1,b\n2,a\n"}, "edges=e.csv labels=n")
	wantError(t, err, `the column "split" in its folder's name`, "write the parts with a header")
}

func TestListsOfOneLengthThatAlwaysRiseMayBeBags(t *testing.T) {
	var edges, labels, rising, falling strings.Builder
	for node := range 12 {
		fmt.Fprintf(&edges, "%d,%d\n", node, (node+1)%12)
		fmt.Fprintf(&labels, "%d,%d\n", node, node%2)
		fmt.Fprintf(&rising, "%d,[%d %d 40]\n", node, node, 2*node+1)
		fmt.Fprintf(&falling, "%d,[%d 7 40]\n", node, node)
	}
	contents := files{"e.csv": edges.String(), "y.csv": labels.String(), "x.csv": "id,tags\n" + rising.String()}
	const flags = "edges=e.csv labels=y.csv features=x.csv"
	_, err := loadFiles(t, contents, flags)
	wantError(t, err, "--feature-shape bag or --feature-shape vector")
	g, err := loadFiles(t, contents.with("x.csv", "id,tags\n"+falling.String()), flags)
	if must(t, err); g.FeatureCount != 3 {
		t.Errorf("lists of three values give %d features", g.FeatureCount)
	}
}

func TestManyLabelsWithAUnitAreNoClasses(t *testing.T) {
	var edges, prices, sizes strings.Builder
	for node := range 400 {
		fmt.Fprintf(&edges, "%d,%d\n", node, (node+1)%400)
		fmt.Fprintf(&prices, "%d,$%d.50\n", node, node%150)
		fmt.Fprintf(&sizes, "%d,%d kg\n", node, node%5)
	}
	_, err := loadFiles(t, files{"e.csv": edges.String(), "y.csv": "id,price\n" + prices.String()}, "edges=e.csv labels=y.csv task=auto")
	wantError(t, err, `line 2: the label "$0.50" is a number with a unit`)
	g, err := loadFiles(t, files{"e.csv": edges.String(), "y.csv": "id,size\n" + sizes.String()}, "edges=e.csv labels=y.csv task=auto")
	if must(t, err); g.Classes != 5 {
		t.Errorf("five sizes are %d classes", g.Classes)
	}
}

// village is 60 nodes in a ring, of three classes. Each table has a header, and a row for each node.
type village struct{ edges, labels, features string }

func villageRows(header string, row func(node int) string) string { return rowsOf(header, 60, row) }

func (v village) load(t *testing.T, words string) (*graph.Graph, error) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	contents := files{
		"e.csv": villageRows("source,target", func(i int) string { return fmt.Sprint(i, ",", (i+1)%60) }),
		"y.csv": villageRows("id,label", func(i int) string { return fmt.Sprint(i, ",", i%3) }),
		"x.csv": villageRows("id,size", func(i int) string { return fmt.Sprint(i, ",", random.Float32()) }),
	}
	for name, content := range map[string]string{"e.csv": v.edges, "y.csv": v.labels, "x.csv": v.features} {
		if content != "" {
			contents[name] = content
		}
	}
	settings := settingsIn(t, contents.write(t), "edges=e.csv labels=y.csv features=x.csv "+words)
	g, err := Load(t.Context(), settings, nil)
	if err == nil {
		wantSameUnderItsSchema(t, settings, g)
	} else {
		wantEachValueToSettle(t, settings)
	}
	return g, err
}

func TestWhatGivesTheLabelAwayIsLeftOut(t *testing.T) {
	with := func(name string, cell func(node int) string) string {
		return villageRows("id,size,"+name, func(i int) string { return fmt.Sprintf("%d,%d.5,%s", i, i*7%11, cell(i)) })
	}
	renamed := with("outcome", func(i int) string { return []string{"6", "3", "9", "6", "", "9"}[i%6] })
	tags := villageRows("id,sport,music", func(i int) string { return fmt.Sprint(i, ",", i%2, ",", i/2%2) })
	for name, c := range map[string]struct {
		village
		words   string
		columns int
	}{
		"numbers with gaps": {village{features: renamed}, "fill-missing=mean", 1},
		"named by the user": {village{features: renamed}, "fill-missing=mean feature-columns=size,outcome", 2},
		"words":             {village{features: with("code", func(i int) string { return "xyz"[i%3:][:1] })}, "", 1},
		"one class's dummy": {village{features: with("is_b", func(i int) string { return strconv.Itoa(i % 3 % 2) })}, "", 1},
		"one of several":    {village{labels: tags, features: with("m", func(i int) string { return strconv.Itoa(i / 2 % 2) })}, "", 1},
		"a further id":      {village{features: with("account_id", func(i int) string { return strconv.Itoa(900 + i) })}, "", 1},
		"merely separates":  {village{features: with("pay", func(i int) string { return strconv.Itoa(i%3*100 + i%7) })}, "", 2},
		"words that repeat": {village{features: with("town", func(i int) string { return "xy"[i%2:][:1] })}, "", 2},
		"unless turned off": {village{features: with("town", func(i int) string { return "xy"[i%2:][:1] })}, "one-hot=none", 1},
		"dates that repeat": {village{features: with("day", func(i int) string { return fmt.Sprint("2024-01-1", i%2) })}, "", 1},
		"words that do not": {village{features: with("note", func(i int) string { return fmt.Sprint("n", i) })}, "", 1},
	} {
		g, err := c.load(t, c.words)
		if must(t, err); len(g.Pipeline.Columns) != c.columns {
			t.Errorf("%s: the features are %v, want %d columns", name, g.Pipeline.Columns, c.columns)
		}
	}
	const width = 2000
	values := make([]float32, 60*width)
	for node := range 60 {
		values[node*width], values[node*width+width-1] = float32(node%7), float32(node%3)
	}
	g, err := village{features: npyOf(values, 60, width)}.load(t, "feature-norm=none")
	must(t, err)
	wantNote(t, g, "feature 1999")
	wantText(t, "a wide array's node 2", fmt.Sprint(g.Features[2*width], g.Features[3*width-1]), "2 0")
}

func TestDoubtStopsTheLoadAndTheFirstFlagGivesTheCleanGraph(t *testing.T) {
	labels := func(header string, names ...string) string {
		return villageRows(header, func(i int) string { return fmt.Sprint(i, ",", names[i%3]) })
	}
	clean, err := village{}.load(t, "")
	must(t, err)
	for flag, v := range map[string]village{
		"first-id=edges=1":             {edges: villageRows("a,b", func(i int) string { return fmt.Sprint(i+1, ",", (i+1)%60+1) })},
		"first-id=labels=1":            {labels: villageRows("id,label", func(i int) string { return fmt.Sprint(i+1, ",", i%3) })},
		"missing-labels=nan":           {labels: labels("id,label", "-1", "0", "1")},
		"missing-labels=nan ":          {labels: labels("id,region", "AS", "EU", "NA")},
		"encoding=labels=windows-1252": {labels: labels("id,label", "a", "b", "\xe9")},
	} {
		_, err := v.load(t, "")
		doubt, isDoubt := errors.AsType[*graph.Doubt](err)
		if !isDoubt || doubt.Flag+"="+doubt.Values[0] != strings.TrimSpace(flag) {
			t.Errorf("got %v, want a doubt that starts with %s", err, flag)
			continue
		}
		g, err := v.load(t, flag)
		must(t, err)
		wantText(t, flag, g.Fingerprint(), clean.Fingerprint())
	}
	ring := villageRows("source,target", func(i int) string { return fmt.Sprint(i, ",", (i+1)%60) })
	fromOne := rowsOf("source,target", 58, func(i int) string { return fmt.Sprint(i+1, ",", i+2) }) // the last has no edge
	tags := villageRows("id,sport,music", func(i int) string { return fmt.Sprint(i, ",", i%2, ",", i/2%2) })
	inCodes := villageRows("id,label,split", func(i int) string { return fmt.Sprint(i, ",", i%3, ",", i/20) })
	_, err = village{labels: inCodes}.load(t, "split-shares=60,20,20")
	must(t, err)
	for phrase, v := range map[string]village{
		"--first-id edges=1 or":              {edges: fromOne},
		"is node 1, or else a node 0":        {edges: fromOne, features: villageRows("", func(int) string { return ".5" })},
		"--first-id labels=1 or":             {labels: rowsOf("id,label", 30, func(i int) string { return fmt.Sprint(2*i+2, ",", i%3) })},
		"a key for each column":              {labels: `{"id": {"0": 0, "1": 1, "2": 2}, "label": {"0": 1, "1": 0, "2": 1}}`},
		"a JSON list of values":              {edges: "[[0, 1], [1, 2]]"},
		"a JSON list on each line":           {edges: "[0, 1]\n[1, 2]\n"},
		"node-link JSON":                     {edges: `{"directed": false, "multigraph": false, "nodes": []}`},
		"after offset 4":                     {labels: `[{"id": 0, "label": 1}, {"id": 1, "label": 0,}]`},
		`"tbd" could be a class`:             {labels: labels("id,label", "0", "1", "tbd")},
		`"a|b" could be a list`:              {labels: labels("id,label", "a", "b", "a|b")},
		`line 9, column "music": "x" is not`: {labels: strings.Replace(tags, "\n7,1,1", "\n7,1,x", 1)},
		"--label-column sport,music or":      {labels: strings.ReplaceAll(tags, "\n", ",x\n")},
		`"0" is not a part of the split`:     {labels: inCodes},
		"line 9 has more cells":              {labels: strings.Replace(labels("id,class", "a", "b", "c"), "7,b", "7,b, c", 1)},
		"line 8 has more cells":              {labels: strings.Replace(labels("", "a", "b", "c"), "7,b", "7,b, c", 1)},
		"nodes have no edge":                 {edges: "a,b\n0,1\n58,59\n"},
		"names or measurements":              {labels: villageRows("id,label", func(i int) string { return fmt.Sprint(i, ",n", i) })},
		"--missing-labels unknown":           {labels: labels("id,label", "a", "b", "unknown")},
		`"likes" has 60 edges and no`:        {edges: "a,b,c\n0,1,\n" + villageRows("", func(i int) string { return fmt.Sprint(i, ",likes,", i, ".5") })},
	} {
		_, err := v.load(t, "")
		wantError(t, err, phrase)
	}
	for _, stray := range []string{"-1", "about 5"} {
		_, err := village{edges: ring + "3," + stray + "\n"}.load(t, "fill-missing=mean")
		wantError(t, err, fmt.Sprintf("line 62: the id %q is unlike the others", stray))
	}
}

func TestWhatComesOnlyAfterTheFirstRowsIsSeen(t *testing.T) {
	const nodes = 1200
	table := func(header string, cell func(node int) string) string {
		return rowsOf(header, nodes, func(i int) string { return fmt.Sprint(i, ",", cell(i)) })
	}
	base := files{
		"e.csv": table("source,target", func(i int) string { return strconv.Itoa((i + 1) % nodes) }),
		"y.csv": table("id,class", func(i int) string { return "ab"[i%2:][:1] }),
		"x.csv": table("id,age", func(i int) string { return []string{"None", strconv.Itoa(i % 90)}[min(1, i/200)] }),
	}
	const words = "edges=e.csv labels=y.csv "
	_, err := loadFiles(t, base.with("y.csv", strings.Replace(base["y.csv"], "1100,a", "1100,a, b", 1)), words)
	wantError(t, err, "line 1102 has more cells")
	_, err = loadFiles(t, base, words+"features=x.csv")
	wantError(t, err, `"None" is not a number`, "leave it empty")
}

func TestOneJSONLineIsARecord(t *testing.T) {
	trained, err := village{}.load(t, "feature-norm=none")
	must(t, err)
	g, err := loadLike(t, trained, files{"e.csv": "source,target\n", "x.jsonl": `{"id": 77, "size": 0.5}`}, "features=x.jsonl")
	must(t, err)
	wantText(t, "graph", edgesText(g)+featuresText(g), "77[0.5]")
}

func TestWhatIsPlainlyMeantIsMended(t *testing.T) {
	named := func(format string) func(int) string { return func(i int) string { return fmt.Sprintf(format, i) } }
	ring := func(name func(int) string) string {
		return villageRows("source,target", func(i int) string { return name(i) + "," + name((i+1)%60) })
	}
	nodes := func(name func(int) string) string {
		return villageRows("id,size,label", func(i int) string { return fmt.Sprintf("%s,%d.5,%d", name(i), i%7, i%3) })
	}
	for edges, table := range map[string]string{"%d": "%04d", "%04d": "%d", "Ann %d": "ann%d"} {
		g, err := village{ring(named(edges)), nodes(named(table)), nodes(named(table))}.load(t, "")
		must(t, err)
		wantText(t, edges, sizeText(g), "60 nodes, 60 edges, 1 features, 3 classes")
	}
	g := mustLoad(t, ownFiles{edges: "from,to\nann,Ann\nann,bo\n", labels: "id,label\nANN,a\nbo,b\n"}.settings(t))
	wantText(t, "an ambiguous id", edgesText(g), "ANN Ann-ann ann-bo")

	g, err := village{edges: "source,target,weight\n" + villageRows("", func(i int) string {
		return fmt.Sprint(i, ",", (i+1)%60, ",", min(1, i%4))
	})}.load(t, "")
	must(t, err)
	wantText(t, "weights of 0", sizeText(g), "60 nodes, 45 edges, 1 features, 3 classes")

	arrays := files{
		"edge_index": npyOf([]int64{0, 1, 1, 2}, 2, 2), "edge_weight": npyOf([]float32{0, -2}, 2), "y": npyOf([]int64{0, 1, 0}, 3),
	}
	wantText(t, "in arrays", edgesText(mustLoad(t, config.Data{Source: files{"g.npz": npzOf(arrays)}.write(t)})), "0 1-2")

	processed := files{
		"processed/data.npz": npzOf(arrays), "split/time/train.csv": "2\n", "split/time/valid.csv": "0\n", "split/time/test.csv": "1\n",
	}
	g, err = loadFiles(t, processed, "data=processed/data.npz")
	must(t, err)
	wantText(t, "OGB's split beside its processed file", rolesText(g), "vtr")

	g, err = village{labels: villageRows("id,label,split", func(i int) string {
		return fmt.Sprint(i, ",", i%3, ",", []string{"train", "val", "test", "test"}[i%4])
	})}.load(t, "")
	must(t, err)
	wantText(t, "a split beside the labels", splitText(g), "15 15 30")
}

func TestANumberKeepsItsPrecisionUntilItIsScaled(t *testing.T) {
	saved := func(start int) []string {
		values := make([]int64, 60)
		table := villageRows("id,seen", func(i int) string {
			values[i] = int64(start + i*7%11)
			return fmt.Sprint(i, ",", values[i])
		})
		return []string{table, npyOf(values, 60, 1)}
	}
	want, err := village{features: saved(0)[0]}.load(t, "feature-norm=standard")
	must(t, err)
	check := func(what string, got *graph.Graph) {
		for i, value := range got.Features {
			if difference := value - want.Features[i]; difference*difference > 1e-12 {
				t.Fatalf("%s: node %d has %v among timestamps, and %v among small numbers", what, i, value, want.Features[i])
			}
		}
	}
	for _, training := range saved(1_700_000_000) {
		trained, err := village{features: training}.load(t, "feature-norm=standard")
		must(t, err)
		check("in training", trained)
		for _, fresh := range saved(1_700_000_000) {
			g, err := loadLike(t, trained, files{"e.csv": "0,59\n", "x.csv": fresh}, "features=x.csv feature-norm=standard")
			must(t, err)
			check("in prediction", g)
		}
	}
}

func TestARunWithoutASchemaIsReadAsInItsDay(t *testing.T) {
	nodes := villageRows("id,copy,label,split", func(i int) string {
		return fmt.Sprintf("%02d,%d,%d,%s", i, i%3+5, i%3-1, []string{"train", "test"}[i%2])
	})
	edges := villageRows("source,target,weight", func(i int) string { return fmt.Sprint(i, ",", (i+1)%60, ",0") })
	settings := ownFiles{edges: edges, features: nodes, labels: nodes, flags: config.Data{FillMissing: "zero"}}.settings(t)
	g, err := Read(t.Context(), settings, Options{Schema: &graph.Schema{}})
	must(t, err)
	// These are the figures of the release before schemas.
	wantText(t, "size", sizeText(g)+"; "+splitText(g), "70 nodes, 60 edges, 1 features, 2 classes, 30 unused; 24 8 8")

	asThen := Options{Schema: &graph.Schema{}}
	g, err = Read(t.Context(), caseSettings(t, "leak-target-column", "features=features.csv"), asThen)
	must(t, err)
	wantText(t, "a copy under the labels' name", sizeText(g), "60 nodes, 173 edges, 4 features, 2 classes")
}

func FuzzSchema(f *testing.F) {
	const nodes = "id,size,town,pos,label,split\n0,1,a,[1 2],x,train\n1,2,a,[3 4],y,val\n2,3,b,[5 6],x,test\n"
	settings := ownFiles{edges: "a,b,weight\n0,1,2\n1,2,3\n", features: nodes, labels: nodes}.settings(f)
	text, err := json.Marshal(mustLoad(f, settings).Pipeline.Schema)
	must(f, err)
	f.Add(text)
	for _, shape := range []string{"matrix", "two-rows", "list", "array", "triples", "masks", "communities", "bit-list"} {
		for _, old := range []string{"pairs", "rows", "classes", "words"} {
			f.Add([]byte(strings.Replace(string(text), `"shape":"`+old, `"shape":"`+shape, 1)))
		}
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		var schema graph.Schema
		if json.Unmarshal(text, &schema) == nil && schema.Consistent() {
			checkLoadUnder(t, settings, &schema)
		}
	})
}

func FuzzWorkbook(f *testing.F) {
	members := membersOf(f, contentOf(f, "testdata/cases/xlsx-workbook/graph.xlsx"))
	const sheet = "xl/worksheets/sheet2.xml"
	f.Add(members[sheet])
	f.Add(members[sheet][:2000])
	f.Fuzz(func(t *testing.T, content string) {
		checkLoad(t, config.Data{Source: filepath.Join(files{"g.xlsx": zipOf(t, "", members.with(sheet, content))}.write(t), "g.xlsx")})
	})
}

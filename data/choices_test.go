package data

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// rowsOf writes a header, unless it is empty, and then a line for each i below count.
func rowsOf(header string, count int, line func(i int) string) string {
	text := strings.TrimPrefix(header+"\n", "\n")
	for i := range count {
		text += line(i) + "\n"
	}
	return text
}

// town is a graph of 40 nodes, for saving in many ways. Its nodes are listed in a shuffled order.
type town struct {
	order []int
	name  func(node int) string
}

const townSize = 40

func (w town) edges(header, format string) string {
	return rowsOf(header, 3*townSize, func(i int) string {
		from := i / 3
		return fmt.Sprintf(format, w.name(from), w.name((from+[]int{1, 2, 7}[i%3])%townSize), i, i%3, 1000+i)
	})
}

func (w town) nodes(header, format string) string {
	return rowsOf(header, townSize, func(row int) string {
		node := w.order[row]
		return fmt.Sprintf(format, w.name(node), fmt.Sprint(node, ".5"), "abc"[node%3:][:1], row, row+1, 5000+7*row)
	})
}

// loadFiles loads e.csv, n.csv and the like with the given words.
func loadFiles(t *testing.T, contents files, words string) (*graph.Graph, error) {
	settings := settingsIn(t, contents.write(t), words)
	g, err := Load(t.Context(), settings, nil)
	if err != nil {
		wantEachValueToSettle(t, settings)
	} else {
		wantSameUnderItsSchema(t, settings, g)
	}
	return g, err
}

func TestNoOrdinaryLayoutOfColumnsIsMisreadInSilence(t *testing.T) {
	edgeWays := [][2]string{
		{"source,target", "%[1]s,%[2]s"}, {"a,b,kind", "%[1]s,%[2]s,%[4]d"}, {",a,b", "%[3]d,%[1]s,%[2]s"},
		{"h,r,t", "%[1]s,%[4]d,%[2]s"}, {"who,how,whom", "%[1]s,likes,%[2]s"}, {"edge,a,b", "%[3]d,%[1]s,%[2]s"},
		{"when,a,b", "%[5]d,%[1]s,%[2]s"}, {"kind,a,b,n", "%[4]d,%[1]s,%[2]s,%[5]d"},
		{"", "%[1]s\t%[4]d\t%[2]s"}, {"", "%[5]d %[1]s %[2]s"},
	}
	nodeWays := [][2]string{
		{"id,size,label", "%[1]s,%[2]s,%[3]s"}, {"size,label,id", "%[2]s,%[3]s,%[1]s"}, {"size,person,label", "%[2]s,%[1]s,%[3]s"},
		{",user_id,size,label", "%[4]d,%[1]s,%[2]s,%[3]s"}, {",person,size,label", "%[4]d,%[1]s,%[2]s,%[3]s"},
		{`"",name,size,label`, "%[5]d,%[1]s,%[2]s,%[3]s"}, {"index,paper,size,label", "%[4]d,%[1]s,%[2]s,%[3]s"},
		{"id,size,label,new_id", "%[6]d,%[2]s,%[3]s,%[1]s"}, {"id,node_key,size,label", "%[4]d,%[1]s,%[2]s,%[3]s"},
		{"user_id,size,label,", "%[1]s,%[2]s,%[3]s,%[4]d"},
		{",Unnamed: 0,id,size,label", "%[4]d,%[4]d,%[1]s,%[2]s,%[3]s"},
	}
	order := rand.New(rand.NewPCG(1, 2)).Perm(townSize)
	stops := 0
	for kind, name := range map[string]func(int) string{
		"from 0": strconv.Itoa, "from 1": func(node int) string { return strconv.Itoa(node + 1) },
		"words": func(node int) string { return fmt.Sprintf("p%02d", node) },
	} {
		w := town{order, name}
		load := func(edges, nodes [2]string) (*graph.Graph, error) {
			return loadFiles(t, files{"e.csv": w.edges(edges[0], edges[1]), "n.csv": w.nodes(nodes[0], nodes[1])}, "edges=e.csv nodes=n.csv")
		}
		want, err := load(edgeWays[0], nodeWays[0])
		must(t, err)
		for i := range len(edgeWays) + len(nodeWays) {
			edges, nodes := edgeWays[0], nodeWays[0]
			if i < len(edgeWays) {
				edges = edgeWays[i]
			} else {
				nodes = nodeWays[i-len(edgeWays)]
			}
			if g, err := load(edges, nodes); err != nil {
				stops++
				if doubt, ok := errors.AsType[*graph.Doubt](err); !ok || doubt.Flag == "fill-missing" {
					t.Errorf("ids %s, %q, %q: %v", kind, edges, nodes, err)
				}
			} else if g.Fingerprint() != want.Fingerprint() {
				t.Errorf("ids %s, %q, %q: misread as %s", kind, edges, nodes, sizeText(g))
			}
		}
	}
	if stops > 8 {
		t.Errorf("%d of the ways stop with a doubt", stops)
	}
}

func TestColumnsOfCountsAreNotTakenForTheEnds(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	labels := rowsOf("id,label", townSize, func(i int) string { return fmt.Sprint(i, ",", i%2) })
	for shape, ends := range map[string]func(i int) (int, int){
		"two sides": func(i int) (int, int) { return i % 20, 20 + random.IntN(20) },
		"a tree":    func(i int) (int, int) { return i%39 + 1, (i%39 + 1) / 3 },
	} {
		var pairs string
		wide := rowsOf("a,b,p,q", 117, func(i int) string {
			from, to := ends(i)
			pairs += fmt.Sprint(from, ",", to, "\n")
			return fmt.Sprint(from, ",", to, ",", random.IntN(townSize), ",", random.IntN(30))
		})
		got, want := ownFiles{edges: wide, labels: labels}, ownFiles{edges: pairs, labels: labels}
		wantText(t, shape, edgesText(mustLoad(t, got.settings(t))), edgesText(mustLoad(t, want.settings(t))))
	}
}

func TestEveryGuessHasAFlag(t *testing.T) {
	const words = "edges=e.csv labels=y.csv "
	for name, c := range map[string]struct {
		files       files
		words, want string
	}{
		"edge columns": {files{"e.csv": "2,9,0\n1,9,2\n"}, "edge-columns=3,1 directed=true", "0→2 2→1"},
		"pairs":        {files{"e.csv": "0,1,2\n1,2,0\n2,0,1\n"}, "edge-shape=pairs directed=true", "0→1 1→2 2→0"},
		"list":         {files{"e.csv": "0,1,2\n1,2,0\n"}, "edge-shape=list directed=true", "0→1 0→2 1→0 1→2"},
		"matrix":       {files{"e.csv": "0,5,0\n0,0,2\n7,0,0\n"}, "edge-shape=matrix directed=true", "0→1 1→2 2→0"},
		"two rows":     {files{"e.csv": "0,0,1\n1,2,2\n"}, "edge-shape=two-rows directed=true", "0→1 0→2 1→2"},
		"first id":     {files{"e.csv": "1,2\n2,3\n", "x.csv": ".1\n.2\n.3\n"}, "features=x.csv first-id=1", "1-2 2-3 | [0.1][0.2][0.3]"},
		"one header":   {files{"y.csv": "7\na\nb\na\n"}, "header=labels=yes", "| a b a |"},
		"ids for each": {files{"x.csv": "5,2\n6,1\n7,0\n", "y.csv": "1,b\n0,a\n2,a\n"}, "features=x.csv id-column=features=2,labels=1", "[7][6][5] | a b a"},
		"drop":         {files{"x.csv": "id,a,b\n0,1,2\n1,3,4\n2,5,6\n"}, "features=x.csv drop-columns=a", "[2][4][6]"},
		"only":         {files{"x.csv": "id,a,label\n0,1,2\n1,3,4\n2,5,6\n"}, "features=x.csv feature-columns=label", "[2][4][6]"},
		"triples":      {files{"x.csv": "id,p,q\n0,1,5\n1,0,6\n2,0,7\n"}, "features=x.csv feature-shape=triples", "[0 5][6 0][7 0]"},
		"vector":       {files{"x.csv": "id,f\n0,\"[2, 0]\"\n1,[1 2]\n2,0;1\n"}, "features=x.csv", "[2 0][1 2][0 1]"},
		"bag":          {files{"x.csv": "id,f\n0,\"[2, 0]\"\n1,[1 2]\n2,0;1\n"}, "features=x.csv feature-shape=bag", "[1 0 1][0 1 1][1 1 0]"},
		"one-hot": {
			files{"x.csv": "id,city,zip,tags\n0,Rome,10.0,\"['b', 'a']\"\n1,Oslo,,[]\n2,Rome,7,['b']\n"},
			"features=x.csv one-hot=city,zip,tags", "[0 1 1 0 1 1][1 0 0 0 0 0][0 1 0 1 0 1]",
		},
		"all text":     {files{"x.csv": "id,name,city\n0,Ann,Rome\n1,Bo,Oslo\n2,Cy,Rome\n"}, "features=x.csv one-hot=auto", "[0 1][1 0][0 1]"},
		"mean":         {files{"x.csv": "id,a,b\n0,1,\n1,4,2\n"}, "features=x.csv fill-missing=mean", "[1 2][4 2][2.5 2]"},
		"zero":         {files{"x.csv": npyOf([]float64{1, nan, 3}, 3)}, "features=x.csv fill-missing=zero", "[1][0][3]"},
		"NA a class":   {files{"y.csv": "0,NA\n1,EU\n2,?\n"}, "missing-labels=?", "| NA EU ? |"},
		"repeats":      {files{"y.csv": "0,a\n1,b\n0,b\n"}, "label-shape=multi", "{a,b} {b} ?"},
		"bit vectors":  {files{"y.csv": "id,y\n0,[1 1 0]\n1,[0 0 1]\n2,[0 0 0]\n"}, "", "{0,1} {2} {}"},
		"communities":  {files{"y.csv": "0 1\n1 2\n"}, "label-shape=communities", "{0} {0,1} {1}"},
		"split column": {files{"s.csv": "id,split,fold\n0,train,test\n1,val,train\n2,test,val\n"}, "splits=s.csv split-column=fold", "| trv"},
		"NA a node":    {files{"e.csv": "from,to\nNA,ZA\nZA,BW\n", "y.csv": "id,label\nNA,a\nZA,b\nBW,a\n"}, "", "BW-ZA NA-ZA"},
		"hexadecimal":  {files{"e.csv": "from,to\n3e3,ff1\nff1,3000\n", "y.csv": "id,label\n3e3,a\nff1,b\n3000,a\n"}, "", "3000-ff1 3e3-ff1"},
		"second side": {
			files{"e.csv": "user,item\n1,1\n2,1\n2,2\n", "y.csv": "item,label\n1,a\n2,b\n"},
			"two-sided=yes", "1-target:1 2-target:1 2-target:2 |",
		},
	} {
		t.Run(name, func(t *testing.T) {
			all := files{"e.csv": path3, "y.csv": labels3}
			for name, content := range c.files {
				all[name] = content
			}
			g, err := loadFiles(t, all, words+c.words)
			if must(t, err); !strings.Contains(graphText(g), c.want) {
				t.Errorf("got %.300s, want %s", graphText(g), c.want)
			}
		})
	}
}

func TestAFirstEdgeThatIsAHeaderOfNumbersIsADoubt(t *testing.T) {
	w := town{rand.New(rand.NewPCG(1, 2)).Perm(townSize), func(node int) string { return strconv.Itoa(node + 1) }}
	for _, header := range []string{"0,1", "40,120"} {
		contents := files{"e.csv": w.edges(header, "%[1]s,%[2]s"), "y.csv": w.nodes("id,label", "%[1]s,%[3]s")}
		_, err := loadFiles(t, contents, "edges=e.csv labels=y.csv")
		wantError(t, err, "line 1", "--header edges=yes")
		g, err := loadFiles(t, contents, "edges=e.csv labels=y.csv header=edges=yes")
		must(t, err)
		wantText(t, header, sizeText(g), "40 nodes, 120 edges, 128 features, 3 classes")
	}
}

func TestAGraphIsCheckedAfterLoading(t *testing.T) {
	w := town{rand.New(rand.NewPCG(1, 2)).Perm(townSize), strconv.Itoa}
	edges, nodes := w.edges("source,target", "%[1]s,%[2]s"), w.nodes("id,size,label", "%[1]s,%[2]s,%[3]s")
	for phrase, c := range map[string]struct{ edges, nodes, words string }{
		"":                           {edges, nodes, ""},
		"--feature-norm auto scales": {edges, w.nodes("id,size,pay,label", "%[1]s,%[2]s,%[6]d.5,%[3]s"), ""},
	} {
		g, err := loadFiles(t, files{"e.csv": c.edges, "n.csv": c.nodes}, "edges=e.csv nodes=n.csv stratify=true "+c.words)
		must(t, err)
		if len(g.Warnings) != min(1, len(phrase)) || !strings.Contains(strings.Join(g.Warnings, ""), phrase) {
			t.Errorf("warnings %q, want just %q", g.Warnings, phrase)
		}
	}
}

func readingsText(g *graph.Graph) string {
	var lines []string
	for _, reading := range g.Readings {
		for _, part := range reading.Parts {
			lines = append(lines, strings.TrimSpace(part.Name+" "+part.Role+" "+part.Detail))
		}
	}
	return strings.Join(lines, "; ")
}

func TestEveryColumnAndArrayIsAccountedFor(t *testing.T) {
	wide := "id,city,label,f0,f1,f2,f3,f4,f5,f6,f7,f8\n" + rowsOf("", 3, func(i int) string {
		return fmt.Sprintf("%d,Rome,%d%s", i, i%2, strings.Repeat(",.5", 9))
	})
	g, err := loadFiles(t, files{"e.csv": "from,to,km,year\n0,1,5,1990\n1,2,6,1991\n", "n.csv": wide}, "edges=e.csv nodes=n.csv weighted=true weight-column=km")
	must(t, err)
	wantText(t, "tables", readingsText(g), "from source; to target; km weight; year unused --weighted --weight-column year uses it; "+
		"id id; city unused --one-hot city uses it; label label; f0 to f8 (9) feature")

	perNode, perEdge := npyOf([]int64{0, 1, 0}, 3), npyOf([]float32{1, 2}, 2)
	arrays := files{"g.npz": npzOf(files{
		"edge_index": npyOf([]int64{0, 1, 1, 2}, 2, 2), "edge_weight": perEdge, "age": perEdge, "y": perNode, "year": npyOf([]int64{7, 7, 9}, 3),
		"feat": npyOf([]float32{1, 2, 3}, 3, 1), "pos": npyOf([]float32{4, 5, 6, 7, 8, 9}, 3, 2), "train_idx": npyOf([]int64{0, 1}, 2),
	})}
	g, err = loadFiles(t, arrays, "data=g.npz")
	must(t, err)
	wantText(t, "arrays", readingsText(g), "age unused --weighted --weight-column age uses it; edge_index edges; edge_weight unused --weighted uses it; "+
		"feat feature; pos unused --feature-columns feat,pos uses it; train_idx split; y label; year unused --label-column year uses it")
	wantNote(t, g, `"edge_weight" (--weighted uses it)`)
	g, err = loadFiles(t, arrays, "data=g.npz feature-columns=feat,pos label-column=year")
	must(t, err)
	wantText(t, "by those flags", featuresText(g)+labelsText(g), "[1 4 5][2 6 7][3 8 9]7 7 9")

	beside := files{"my_edges.csv": path3, "my_target.csv": labels3, "my_features.json": `{"0": [2], "1": [0, 1], "2": []}`}
	g, err = loadFiles(t, beside, "data=.")
	must(t, err)
	wantText(t, "a JSON file beside the tables", featuresText(g), "[0 0 1][1 1 0][0 0 0]")
	g, err = Read(t.Context(), config.Data{Source: beside.write(t)}, Options{Schema: &graph.Schema{}})
	must(t, err)
	wantNote(t, g, "my_features.json is not used: --features /")
}

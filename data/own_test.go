package data

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"unicode/utf16"

	"rsc-tui/internal/config"
	"rsc-tui/internal/metric"
)

const (
	path3   = "0,1\n1,2\n"
	labels3 = "a\nb\na\n"
)

func TestShapesOfEdges(t *testing.T) {
	for name, c := range map[string]struct{ edges, want, note string }{
		"pairs":                     {"2,0\n0,1", "0→1 2→0", ""},
		"SNAP":                      {"# Directed graph\n# Nodes: 3\n# FromNodeId\tToNodeId\n7\t30\r\n30 100\r\n7\t7\r\n7\t30", "7→30 30→100", "merged 1 repeated edge"},
		"weights":                   {"0 1 0.5\n1 2 2\n", "0→1 1→2", "ignored column 3"},
		"whole weights":             {"0,1,1\n1,2,1\n2,3,1\n", "0→1 1→2 2→3", "ignored column 3"},
		"named columns":             {"Id,Target,Source,Weight\n9,1,0,3\n8,2,1,3\n", "0→1 1→2", `ignored column "Id", column "Weight"`},
		"unknown names":             {"von,nach,km\n0,1,2\n1,2,0\n", "0→1 1→2", `ignored column "km"`},
		"pandas index":              {",0,1\n0,5,6\n1,6,7\n2,7,5\n", "5→6 6→7 7→5", ""},
		"R":                         {"\"V1\" \"V2\"\n\"1\" 5 6\n\"2\" 6 7\n", "5→6 6→7", ""},
		"networkx":                  {"0 1 {'w': 1, 'c': 2}\n1 2 {'w': 3, 'c': 4}\n0 2 {}\n", "0→1 0→2 1→2", "ignored column 3"},
		"savetxt":                   {"0.000000000000000000e+00 1.000000000000000000e+00\n1.0 2.746000000000000000e+03\n1e+05 0\n", "0→1 1→2746 100000→0", ""},
		"edge_index as text":        {"0 0 1 2 3\n1 2 2 3 0\n", "0→1 0→2 1→2 2→3 3→0", "a line of sources"},
		"URLs":                      {"http://a/x,y http://b\nhttp://b http://c\nhttp://c http://d\nhttp://d http://e\nhttp://e http://b\n", "http://a/x,y→http://b http://b→http://c http://c→http://d http://d→http://e http://e→http://b", ""},
		"hashtags":                  {"#go,#c\n#c,#rust\n", "#c→#rust #go→#c", ""},
		"text that is like numbers": {"source,target\n007,7\n1704.10,1704.1\n1_0,-3\n", "007→7 1704.10→1704.1 1_0→-3", ""},
		"thousands":                 {"von;nach\n999;1.000\n1.000;1\n", "999→1000 1000→1", ""},
		"quotes":                    {"from,to\n\"a, b\",\"say \"\"c\"\"\"\n=\"007\", \"a, b\"\n", `007→a, b a, b→say "c"`, ""},
		"adjacency list":            {"0 1 2\n1 2\n3\n", "0→1 0→2 1→2 3", "adjacency list"},
		"list of words":             {"ann bob cy\nbob cy\ndi\n", "ann→bob ann→cy bob→cy di", "adjacency list"},
		"regular list":              {"node,neighbours\n0,1,2\n1,2,3\n", "0→1 0→2 1→2 1→3", "adjacency list"},
		"nearest neighbours":        {"node,n1,n2\n0,1,2\n1,2,3\n", "0→1 0→2 1→2 1→3", "adjacency list"},
		"lists in cells":            {"node,neighbors\n0,\"[1, 2]\"\n1,[]\n", "0→1 0→2", "adjacency list"},
		"matrix":                    {"0,1,1\n0,0,0\n1,0,0\n", "0→1 0→2 2→0", "3 × 3 adjacency matrix"},
		"named matrix":              {",a,b,c\na,0,2.5,0\nb,0,0,0\nc,0,0,0\n", "a→b c", "ignored the edges' weights"},
		"gzip":                      {gzipped(path3), "0→1 1→2", ""},
		"npy columns":               {npyOf([]int32{0, 1, 5, 1, 5, 0}, 2, 3), "0→1 1→5 5→0", ""},
		"gzipped npy rows":          {gzipped(npyOf([]float64{0, 1, 1, 5, 5, 0}, 3, 2)), "0→1 1→5 5→0", ""},
		"npy matrix":                {npyOf([]bool{false, true, false, false, false, false, false, false, false}, 3, 3), "0→1 2", ""},
		"scipy CSC":                 {contentOf(t, "testdata/matrices/csc.npz"), tinyEdges, ""},
		"scipy coords":              {contentOf(t, "testdata/matrices/coords.npz"), tinyEdges, ""},
		"Matrix Market":             {contentOf(t, "testdata/matrices/coordinate.mtx"), tinyEdges, ""},
		"symmetric pattern":         {"%MatrixMarket MATRIX coordinate pattern symmetric\n% note\n3 3 2\n2 1\n3 3\n", "0→1 1→0 2", "1 self loop"},
		"symmetric array":           {"%%MatrixMarket matrix array real symmetric\n3 3\n0\n0\n1\n0\n0\n0\n", "0→2 1 2→0", ""},
		"stored zero":               {"%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1.0e+00\n2 3 0\n", "0→1 2", ""},
	} {
		t.Run(name, func(t *testing.T) {
			g, err := readToPredict(t.Context(), ownFiles{edges: c.edges, flags: config.Data{Directed: true}}.settings(t))
			must(t, err)
			wantText(t, "edges", edgesText(g), c.want)
			wantNote(t, g, c.note)
		})
	}
}

func TestShapesOfFeatures(t *testing.T) {
	const want = "[0.5 1][0 2][3 0]"
	for name, c := range map[string]ownFiles{
		"rows":             {features: "0.5,1\n0,2\n3,0\n"},
		"header":           {features: "height age\n.5 1\n0 2\n3e0 -0e0\n", flags: config.Data{}},
		"named ids":        {features: "a,Node ID,b\n3,2,0\n0.5,0,true\n0,1,2\n"},
		"unnamed ids":      {features: "2,3,0\n0,0.5,1\n1,0,2\n"},
		"ids by flag":      {features: "a,b,who\n3,0,2\n0.5,1,0\n0,2,1\n", flags: config.Data{IDColumn: "WHO"}},
		"ids by place":     {features: "3,0,2\n0.5,1,0\n0,2,1\n", flags: config.Data{IDColumn: "3"}},
		"pandas":           {features: ",0,1\n0,0.5,1\n1,0,2\n2,3,0\n"},
		"index and ids":    {features: ",id,a,b\n0,2,3,0\n1,0,0.5,1\n2,1,0,2\n"},
		"savetxt's header": {features: "# a b id\n3 0 2\n0.5 1 0\n0 2 1\n"},
		"text and labels":  {features: "id,name,a,b,label\n0,Ann,0.5,1,0\n1,Bo,0,2,1\n2,Cy,3,0,0\n"},
		"a doubled row":    {features: "id,a,b\n0,0.5,1\n1,0,2\n2,3,0\n1,0,2\n"},
		"triples":          {features: "0,0,0.25\n2,0,3\n0,1,1\n1,1,2\n0,0,0.25\n"},
		"named triples":    {features: "value,word,node\n0.5,ant,0\n1,bee,0\n2,bee,1\n3,ant,2\n"},
		"npy":              {features: npyOf([]float64{.5, 1, 0, 2, 3, 0}, 3, 2)},
		"one array in npz": {features: npzOf(files{"arr_0": npyOf([]float32{.5, 1, 0, 2, 3, 0}, 3, 2)})},
		"Matrix Market":    {features: "%%MatrixMarket matrix coordinate real general\n3 2 5\n1 1 .5\n1 2 1\n2 2 1\n2 2 1\n3 1 3\n"},
	} {
		t.Run(name, func(t *testing.T) {
			c.edges, c.labels = path3, labels3
			wantText(t, "features", strings.ReplaceAll(featuresText(mustLoad(t, c.settings(t))), "-0", "0"), want)
		})
	}
	kept := ownFiles{edges: path3, labels: labels3, features: "2,5\n0,6\n1,7\n", flags: config.Data{IDColumn: "none"}}
	wantText(t, "--id-column none", featuresText(mustLoad(t, kept.settings(t))), "[2 5][0 6][1 7]")
	for _, name := range []string{"features.npz", "features.mtx"} {
		g := mustLoad(t, config.Data{
			Edges: "testdata/matrices/csc.npz", Features: "testdata/matrices/" + name, Labels: "testdata/matrices/words.npy", Splits: "testdata/matrices/roles.npy",
		})
		wantText(t, name, featuresText(g)+labelsText(g)+rolesText(g), tinyFeatures+"a b ç a b ç"+tinyRoles)
	}
}

func TestShapesOfLabels(t *testing.T) {
	for name, c := range map[string]struct{ labels, want, column string }{
		"one a line":        {"1\n0\n1.0\n", "1 0 1", ""},
		"a comma after":     {"1,\n0,\n1,\n", "1 0 1", ""},
		"from 1":            {"class\n2\n1\n10\n", "2 1 10", ""},
		"spaces inside":     {"Machine Learning\nMachine Vision\nTheory\n", "Machine Learning Machine Vision Theory", ""},
		"blank is none":     {"a\n\nb\n", "a ? b", ""},
		"blank is nothing":  {"a\n\nb\n\na\n\n", "a b a", ""},
		"pandas' none":      {"label\n\"\"\nb\na\n", "? b a", ""},
		"booleans":          {"id,ok\n0,TRUE\n1,False\n2,true\n", "True False True", ""},
		"any order":         {"2 x\n0 y\n1 x\n2 x\n", "y x x", ""},
		"kinds of none":     {"0,\n1,NaN\n2,-1\n3,a\n4,b\n5,NA\n", "? ? ? a b ?", ""},
		"None as a word":    {"0,None\n1,mild\n2,None\n", "None mild None", ""},
		"no row":            {"0,a\n2,b\n", "a ? b", ""},
		"label first":       {"Label;ID\nb;2\na;0\na;1\n", "a a b", ""},
		"further columns":   {"id,age,class,score\n0,30,a,1\n1,40,b,2\n2,50,a,3\n", "a b a", ""},
		"by flag":           {"id,age,team\n0,30,a\n1,40,b\n2,50,a\n", "a b a", "Team"},
		"by place":          {"0,30,a\n1,40,b\n2,50,a\n", "a b a", "3"},
		"several":           {"0 2 1\n1 3\n2\n3 -1\n", "{1,2} {3} {} ?", ""},
		"several, headed":   {"node,labels\n0,a,b\n1,b\n2,c\n", "{a,b} {b} {c}", ""},
		"several in a cell": {"node,labels\n0,a;b\n1,b\n2,\n", "{a,b} {b} {}", ""},
		"Python lists":      {"node,y\n0,\"[0, 2]\"\n1,[1]\n2,[]\n", "{0,2} {1} {}", ""},
		"matrix":            {"1,0\n0,0\n1,1\n", "{0} {} {0,1}", ""},
		"matrix with ids":   {"red,blue,id\n1,,2\n0,0,1\n0,1,0\n", "{blue} {} {red,blue?}", ""},
		"chosen matrix":     {"id,age,red,blue\n0,30,1,0\n1,40,0,0\n2,50,1,1\n", "{red} {} {red,blue}", "red,blue"},
		"npy":               {npyOf([]float64{1, math.NaN(), 0}, 3, 1), "1 ? 0", ""},
		"npy matrix":        {npyOf([]uint8{1, 0, 0, 0, 1, 1}, 3, 2), "{0} {} {0,1}", ""},
	} {
		t.Run(name, func(t *testing.T) {
			g := mustLoad(t, ownFiles{edges: path3, labels: c.labels, flags: config.Data{LabelColumn: c.column}}.settings(t))
			wantText(t, "labels", labelsText(g), c.want)
		})
	}
}

func TestShapesOfSplits(t *testing.T) {
	for name, splits := range map[string]string{
		"pairs":      "2,Test\n0,train\n1,validation\n",
		"header":     "set\tnode\nvalid\t1\ntrain\t0\ntest\t2\n",
		"one a line": "train\nval\ntest\n",
		"masks":      "id,train_mask,val_mask,test_mask\n0,True,False,False\n1,0,1,0\n2,0,0,1\n",
		"npz": npzOf(files{
			"train_mask": npyOf([]bool{true, false, false}, 3), "val_mask": npyOf([]uint8{0, 1, 0}, 3), "test_mask": npyOf([]float32{0, 0, 1}, 3),
		}),
	} {
		t.Run(name, func(t *testing.T) {
			wantText(t, "roles", rolesText(mustLoad(t, ownFiles{edges: path3, labels: labels3, splits: splits}.settings(t))), "rvt")
		})
	}
}

func TestOneTableCanBeFeaturesLabelsAndSplit(t *testing.T) {
	const nodes = "who,age,team,part,score\ncy,50,1,test,3\nann,30,1,train,1\nbo,40,2,val,2\n"
	c := ownFiles{edges: "ann,bo\nbo,cy\n", features: nodes, labels: nodes, splits: nodes, flags: config.Data{LabelColumn: "team"}}
	wantText(t, "graph", graphText(mustLoad(t, c.settings(t))), "ann-bo bo-cy | [30 1][40 2][50 3] | 1 2 1 | rvt")
	c.flags.LabelColumn = ""
	wantRefusal(t, c.settings(t), "both the features and the labels", "--label-column")
}

func TestMadeUpFeaturesAreSeededAndEndInTheLogDegree(t *testing.T) {
	g := mustLoad(t, ownFiles{edges: path3, labels: labels3}.settings(t))
	wantNote(t, g, "made 128 from the edges")
	wantText(t, "another row order", featuresText(mustLoad(t, ownFiles{edges: "2,1\n1,0\n", labels: labels3}.settings(t))), featuresText(g))
	if got := g.FeatureCount; got != 128 || g.Features[0] == g.Features[got] {
		t.Errorf("node 1's last feature is %v, want ln 3, and its first must be its own", got)
	}
}

func asUTF16(text string, bigEndian bool) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		if bigEndian {
			unit = unit<<8 | unit>>8
		}
		out = append(out, byte(unit), byte(unit>>8))
	}
	return string(out)
}

func TestTablesAsPeopleSaveThemGiveTheSameGraph(t *testing.T) {
	replacing := func(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }
	before := func(start string) func(string) string { return func(s string) string { return start + s } }
	european := replacing(",", ";", ".", ",")
	ways := map[string]func(string) string{
		"decimal commas": european,
		"tabs":           replacing(",", "\t"),
		"bars":           replacing(",", " | "),
		"aligned":        replacing(",", "   "),
		"padded":         replacing(",", " , ", "\n", "\u00a0\n"),
		"CRLF":           replacing("\n", "\r\n"),
		"CR":             replacing("\n", "\r"),
		"CRCRLF":         replacing("\n", "\r\r\n"),
		"blank rows":     replacing("\n", "\n\n,,\n"),
		"empty margins":  func(s string) string { return "," + strings.TrimSuffix(replacing("\n", ",,\n,")(s), ",") },
		"quoted":         func(s string) string { return `"` + strings.TrimSuffix(replacing(",", `","`, "\n", "\"\n\"")(s), `"`) },
		"no last end":    strings.TrimSpace,
		"BOM":            before("\ufeff"),
		"UTF-16":         func(s string) string { return asUTF16("\ufeff"+s, false) },
		"UTF-16 BE":      func(s string) string { return asUTF16("\ufeff"+s, true) },
		"decomposed":     replacing("ë", "e\u0308"),
		"header case":    func(s string) string { h, rest, _ := strings.Cut(s, "\n"); return strings.ToUpper(h) + "\n" + rest },
		"header again":   func(s string) string { h, _, _ := strings.Cut(s, "\n"); return s + h + "\n" },
		"title":          before("Our graph\n"),
		"titles":         before("Export of 3 May, 2024\nMade by,Ann\nYear,2024\n\n"),
		"padded title":   before("Our graph,,\n,,\n"),
		"comments":       func(s string) string { return "# made by hand, twice\n" + s + "# the end\n" },
		"Excel's hint":   func(s string) string { return "sep=;\n" + european(s) },
		"all at once": func(s string) string {
			return gzipped(asUTF16("\ufeffOur graph, 2024;;\r\n\r\n"+replacing("\n", "\r\n")(european(s)), false))
		},
	}
	for _, ids := range [][]any{{7, 30, 100, 2000}, {"Ann", "Bo", "Cy", "Zoë"}} {
		clean := ownFiles{
			edges:    fmt.Sprintf("source,target\n%[1]v,%[2]v\n%[2]v,%[3]v\n%[4]v,%[1]v\n", ids...),
			features: fmt.Sprintf("id,height,mass\n%v,1.5,1234.5\n%v,-0.25,1.125\n%v,2,3\n%v,1e-3,4\n", ids...),
			labels:   fmt.Sprintf("id,label\n%v,ëel\n%v,cod\n%v,cod\n%v,ëel\n", ids...),
			splits:   fmt.Sprintf("node,split\n%v,train\n%v,train\n%v,val\n%v,test\n", ids...),
		}
		want := fmt.Sprintf("%[1]v-%[2]v %[1]v-%[4]v %[2]v-%[3]v | [1.5 1234.5][-0.25 1.125][2 3][0.001 4] | ëel cod cod ëel | rrvt", ids...)
		for name, save := range ways {
			t.Run(fmt.Sprint(name, " ", ids[0]), func(t *testing.T) {
				saved := ownFiles{edges: save(clean.edges), features: save(clean.features), labels: save(clean.labels), splits: save(clean.splits)}
				wantText(t, "graph", graphText(mustLoad(t, saved.settings(t))), want)
			})
		}
	}
}

func TestHeaderFlagSettlesADoubt(t *testing.T) {
	c := ownFiles{edges: "wer,wen\nann,bo\nbo,cy\n", labels: "wer,was\nann,x\nbo,y\ncy,x\n"}
	c.labels = strings.Replace(c.labels, "wer", "person", 1)
	wantRefusal(t, c.settings(t), "line 1", "could be a header", "--header")
	c.flags.Header = "yes"
	wantText(t, "yes", edgesText(mustLoad(t, c.settings(t))), "ann-bo bo-cy")
	c.flags.Header = "no"
	wantText(t, "no", edgesText(mustLoad(t, c.settings(t))), "ann-bo bo-cy person wen-wer")
}

func TestBadTablesAreRefusedWithTheCause(t *testing.T) {
	for name, c := range map[string]struct {
		own     ownFiles
		phrases []string
	}{
		"one column":         {ownFiles{edges: "0:1\n1:2\n"}, []string{"e.csv, line 1", "two ids"}},
		"cut last line":      {ownFiles{edges: "0,1\n0,2\n1"}, []string{"e.csv, line 3", "cut"}},
		"missing end":        {ownFiles{edges: "a,b\n0,1\n1,\n"}, []string{`line 3, column "b"`, "missing id"}},
		"ragged":             {ownFiles{edges: "0,1\n0,2,1\n1,2\n"}, []string{"line 2", "--edge-shape pairs"}},
		"list or columns":    {ownFiles{edges: "0,1,2\n1,2,3\n2,3,0\n3,0,1\n"}, []string{"adjacency list", "--edge-shape list"}},
		"header only":        {ownFiles{edges: "source,target\n"}, []string{"no rows"}},
		"open quote":         {ownFiles{edges: "0,1\n1,2\n\"2,0\n0,2\n"}, []string{"line 3", "never closes"}},
		"zero byte":          {ownFiles{edges: "0,1\n1,2\n\x00\x00"}, []string{"line 3", "zero byte"}},
		"rounded id":         {ownFiles{edges: "0,1\n1,1.23457E+11\n"}, []string{"line 2", "rounded"}},
		"failed formula":     {ownFiles{edges: "0,1\n#REF!,2\n1,2\n"}, []string{"line 2", "#REF!"}},
		"workbook":           {ownFiles{edges: "\xd0\xcf\x11\xe0\xa1"}, []string{"workbook", "CSV"}},
		"oblong matrix":      {ownFiles{edges: "%%MatrixMarket matrix coordinate pattern general\n3 4 0\n"}, []string{"must be square"}},
		"cut matrix":         {ownFiles{edges: "%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n"}, []string{"cut short", "1 of its 2"}},
		"entry 0":            {ownFiles{edges: "%%MatrixMarket matrix coordinate pattern general\n3 3 1\n0 2\n"}, []string{"line 3", "from 1 to 3"}},
		"complex":            {ownFiles{edges: "%%MatrixMarket matrix coordinate complex general\n3 3 0\n"}, []string{"complex"}},
		"NaN feature":        {ownFiles{features: "a,b\n1,.5\n1,NaN\n1,2\n"}, []string{`x.csv, line 3, column "b"`, "NaN", "mean"}},
		"huge feature":       {ownFiles{features: "1e39\n1\n2\n"}, []string{"line 1", "float32"}},
		"word in row one":    {ownFiles{features: "id,a,b\n0,about 1,2\n1,2,3\n2,3,4\n"}, []string{"line 2", "not a number"}},
		"percentages":        {ownFiles{features: "id,a,b\n0,1,5%\n1,2,6%\n2,3,7%\n"}, []string{`"5%" is not a number`}},
		"thousands or not":   {ownFiles{features: "a;b\n1,234;5\n2,500;6\n3;7\n"}, []string{"line 2", `"1,234"`, "thousands"}},
		"bare decimal comma": {ownFiles{features: "a,b\n1,5,2\n2,5,3\n3,5,4\n"}, []string{"x.csv", "decimal"}},
		"lone decimal comma": {ownFiles{features: "height\n1,5\n1,75\n1,6\n"}, []string{"decimal commas"}},
		"too few rows":       {ownFiles{features: "1\n2\n"}, []string{"x.csv has 2 rows", "y.csv has 3"}},
		"no feature row":     {ownFiles{features: "id,a\n0,1\n1,2\n", labels: "0,a\n1,b\n"}, []string{"e.csv, line 2", "node 2 has no row"}},
		"totals or a node":   {ownFiles{edges: "ann,bo\nbo,ann\n", features: "id,a\nann,1\nbo,2\nTotal,3\n"}, []string{"x.csv, line 4", "row of totals"}},
		"conflicting rows":   {ownFiles{features: "id,a\n0,1\n1,2\n2,3\n0,4\n"}, []string{"line 5", "on line 2"}},
		"rows or triples":    {ownFiles{features: "0,1,5\n2,0,6\n2,1,7\n"}, []string{"--feature-shape rows or --feature-shape triples"}},
		"pandas' numbers":    {ownFiles{features: "0,1\n.1,.2\n.3,.4\n.5,.6\n", labels: "0\n0\n1\n0\n"}, []string{"pandas", "--header"}},
		"no such id column":  {ownFiles{flags: config.Data{IDColumn: "who"}}, []string{`"who"`, "--id-column"}},
		"no such column":     {ownFiles{labels: "id,a\n0,1\n", flags: config.Data{LabelColumn: "b"}}, []string{`no column "b"`, "id, a"}},
		"which column":       {ownFiles{labels: "id,age,team\n0,30,a\n1,40,b\n"}, []string{"--label-column"}},
		"two labels":         {ownFiles{labels: "0,a\n1,b\n0,b\n"}, []string{"y.csv, line 3", "another label on line 1"}},
		"unquoted comma":     {ownFiles{labels: "id,label\n0,a\n1,b, c\n2,a\n"}, []string{"line 3", "quote"}},
		"infinite target":    {ownFiles{labels: "0,inf\n1,2.5\n"}, []string{"y.csv", "finite number"}},
		"other ids":          {ownFiles{labels: "id,label\nn0,a\nn1,b\n"}, []string{"shares no id"}},
		"doubtful blanks":    {ownFiles{labels: "a\n\nb\na\n\nb\n"}, []string{"blank lines", "-1"}},
		"no labels":          {ownFiles{labels: "0,\n1,-1\n"}, []string{"training set is empty"}},
		"unknown part":       {ownFiles{splits: "0,train\n1,tarin\n"}, []string{"s.csv, line 2", `"tarin"`}},
		"unknown node":       {ownFiles{splits: "0,train\n9,test\n"}, []string{"s.csv, line 2", "no node"}},
		"two parts":          {ownFiles{splits: "0,train\n0,test\n"}, []string{"line 2", "both the training and the test"}},
		"no training":        {ownFiles{splits: "0,val\n1,test\n"}, []string{"s.csv", "training set is empty"}},
		"metric":             {ownFiles{labels: "a\nb\nc\n", flags: config.Data{Metric: metric.ROCAUC.Name}}, []string{"3 classes"}},
	} {
		t.Run(name, func(t *testing.T) {
			if c.own.edges == "" {
				c.own.edges = path3
			}
			if c.own.labels == "" {
				c.own.labels = labels3
			}
			wantRefusal(t, c.own.settings(t), c.phrases...)
			wantEachValueToSettle(t, c.own.settings(t))
		})
	}
}

func TestSlipsThatMayBeMeantAreNoted(t *testing.T) {
	c := ownFiles{edges: "source,target\nann,bo\nbo,Ann\n", labels: "id,label\nann,dog\nbo,Dog\ncy,dog\n"}
	wantRefusal(t, c.settings(t), `labels "Dog" and "dog"`, "--label-shape classes")
	c.flags.LabelShape = config.ShapeClasses
	g := mustLoad(t, c.settings(t))
	for _, note := range []string{`ids "ann" and "Ann" apart`, "names 1 node that no edge has", "no row for 1 node"} {
		wantNote(t, g, note)
	}
	g = mustLoad(t, ownFiles{edges: "Friends\nfrom,to,km\n-,-,km\n0,1,5\n1,2,6\nTotal,,11\n", labels: labels3}.settings(t))
	wantText(t, "edges", edgesText(g), "0-1 1-2")
	wantNote(t, g, "skipped 2 title rows")
	wantNote(t, g, "skipped 1 line of comments, totals")
}

func TestTextIsUTF8UnlessAMarkOrTheFlagSaysOtherwise(t *testing.T) {
	const labels = "id,label\n0,a\n1,ë\n2,a\n"
	for encoding, saved := range map[string]string{
		"windows-1252": strings.ReplaceAll(labels, "ë", "\xeb"), "utf-16le": asUTF16(labels, false), "utf-16be": asUTF16(labels, true),
	} {
		c := ownFiles{edges: path3, labels: saved}
		wantRefusal(t, c.settings(t), "y.csv, line ", "--encoding labels="+encoding)
		c.flags.Encoding = "labels=" + encoding
		wantText(t, encoding, labelsText(mustLoad(t, c.settings(t))), "a ë a")
	}
	wrong := ownFiles{edges: path3, labels: "id,label\n0,a\n1,\x82\n2,b\n", flags: config.Data{Encoding: "shift_jis"}}
	wantRefusal(t, wrong.settings(t), "y.csv, line 3", "do not fit")
}

package data

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/task"
)

const ringNodes = 400

// ringTable has a row for each node of the ring, which starts with its id.
func ringTable(header string, cells func(node int) string) string {
	return rowsOf(header, ringNodes, func(node int) string { return fmt.Sprintf("%d,%s", node, cells(node)) })
}

func ring() string {
	return ringTable("source,target", func(node int) string { return fmt.Sprint((node + 1) % ringNodes) })
}

// visits has a long tail.
func visits(node int) int { return int(math.Exp(float64(node*37%ringNodes) / 40)) }

func labelledRing(label func(node int) string, flags config.Data) ownFiles {
	return ownFiles{edges: ring(), labels: ringTable("id,label", label), flags: flags}
}

func TestTheLabelsChooseTheTaskUnlessItIsGiven(t *testing.T) {
	halves := func(node int) string { return fmt.Sprint(float64(node%8) / 2) }
	counts := func(node int) string { return fmt.Sprint(visits(node)) }
	classes := func(node int) string { return fmt.Sprint(node % 70) }
	for name, c := range map[string]struct {
		label       func(int) string
		given, want string
		logged      bool
	}{
		"fractions":            {halves, "", task.Regression, false},
		"decimal commas":       {func(node int) string { return fmt.Sprintf(`"%d,5"`, node%8) }, "", task.Regression, false},
		"counts":               {counts, "", task.Regression, true},
		"counts from zero":     {func(node int) string { return fmt.Sprint(visits(node) - 1) }, "", task.Regression, true},
		"many classes":         {classes, "", task.Classification, false},
		"a few codes":          {func(node int) string { return fmt.Sprint(node % 9 * 1000) }, "", task.Classification, false},
		"ratings as classes":   {halves, task.Classification, task.Classification, false},
		"small whole numbers":  {classes, task.Regression, task.Regression, false},
		"numbers beside links": {counts, task.Link, task.Link, false},
	} {
		g := mustLoad(t, labelledRing(c.label, config.Data{Task: c.given}).settings(t))
		if got := task.Of(g).Name(); got != c.want || g.Scales != nil && g.Scales[0].Log != c.logged {
			t.Errorf("%s: the task is %s, with the scales %v", name, got, g.Scales)
		}
		if c.given == "" && c.want == task.Regression {
			wantNote(t, g, "--task classification")
		}
	}
}

func TestTargetsAreStandardisedOverTheTrainingNodes(t *testing.T) {
	table := ringTable("id,price,visits,size", func(node int) string {
		price := fmt.Sprint(float64(node%17) - 4.5)
		if node%10 == 0 {
			price = "NA"
		}
		return fmt.Sprintf("%s,%d,%d", price, visits(node), node%7)
	})
	flags := config.Data{LabelColumn: "price,visits"}
	g := mustLoad(t, ownFiles{edges: ring(), features: table, labels: table, flags: flags}.settings(t))
	if !slices.Equal(g.ClassNames, []string{"price", "visits"}) || g.FeatureCount != 1 || g.Scales[0].Log || !g.Scales[1].Log ||
		!math.IsNaN(g.ValuesOf(10)[0]) || g.ValuesOf(1)[0] != -3.5 || g.Metric != "r2" {
		t.Fatalf("targets %q with the scales %v, %d features, and %s", g.ClassNames, g.Scales, g.FeatureCount, g.Metric)
	}
	for j, scale := range g.Scales {
		var training []float64
		for node, role := range g.Roles {
			if value := g.ValuesOf(node)[j]; role == Train && !math.IsNaN(value) {
				training = append(training, value)
			}
		}
		var sum, squares float64
		for _, value := range training {
			sum, squares = sum+scale.Apply(value), squares+math.Pow(scale.Apply(value), 2)
			if back := scale.Undo(scale.Apply(value)); math.Abs(back-value) > 1e-9 {
				t.Fatalf("%v comes back as %v", value, back)
			}
		}
		if math.Abs(sum) > 1e-9 || math.Abs(squares-float64(len(training))) > 1e-9 {
			t.Errorf("target %d sums to %v, and its squares to %v", j, sum, squares)
		}
	}
}

func TestAnArrayHoldsSeveralTargets(t *testing.T) {
	values := make([]float32, 2*ringNodes)
	for at := range values {
		values[at] = float32(at%13) / 4
	}
	dir := files{"edges.csv": ring(), "labels.npy": npyOf(values, ringNodes, 2)}.write(t)
	if g := mustLoad(t, config.Data{Source: dir}); !slices.Equal(g.ValuesOf(3), []float64{1.5, 1.75}) {
		t.Errorf("node 3 has %v", g.ValuesOf(3))
	}
}

func TestAFolderKeepsTheLabelsThatItsOneOtherTableGave(t *testing.T) {
	dir := files{"edges.csv": ring(), "traffic.csv": ringTable("id,n", func(node int) string { return fmt.Sprint(visits(node)) })}.write(t)
	resolved, _, err := Resolve(config.Data{Source: dir})
	must(t, err)
	files{"predictions.csv": "node\n"}.writeIn(t, dir)
	if g := mustLoad(t, resolved); g.Values == nil {
		t.Error("the labels are lost")
	}
	wantRefusal(t, config.Data{Source: dir}, "no labels", "--task link")
}

func TestAFeatureThatIsTheTargetInOtherUnitsIsLeftOut(t *testing.T) {
	table := ringTable("id,label,logged,rough", func(node int) string {
		return fmt.Sprintf("%d,%.6f,%d", visits(node), -math.Log(float64(visits(node))), visits(node)+node%50)
	})
	g := mustLoad(t, ownFiles{edges: ring(), features: table, labels: table}.settings(t))
	if g.FeatureCount != 1 || g.Pipeline.ColumnOf(0) != "rough" {
		t.Errorf("the features are %v", g.Pipeline.Columns)
	}
}

func TestBadTargetsAreRefusedWithTheCause(t *testing.T) {
	countsWith := func(seventh string) func(int) string {
		return func(node int) string {
			if node == 7 {
				return seventh
			}
			return fmt.Sprint(visits(node))
		}
	}
	regression := config.Data{Task: task.Regression}
	for name, c := range map[string]struct {
		files ownFiles
		want  []string
	}{
		"a word":         {labelledRing(countsWith("many"), config.Data{}), []string{"line 9", `"many" is not a number`}},
		"only words":     {labelledRing(func(node int) string { return "ab"[node%2:] }, regression), []string{"not a number"}},
		"infinite":       {labelledRing(countsWith("inf"), config.Data{}), []string{"node 7", "finite"}},
		"constant":       {labelledRing(func(int) string { return "3" }, regression), []string{"3 at every training node"}},
		"a placeholder":  {labelledRing(countsWith("-999"), config.Data{}), []string{"-999", "--missing-labels"}},
		"no logarithm":   {labelledRing(countsWith("-2"), config.Data{TargetScale: "log"}), []string{"no logarithm"}},
		"a class metric": {labelledRing(countsWith("2"), config.Data{Metric: "accuracy"}), []string{"r2, mae, rmse"}},
		"few edges":      {ownFiles{edges: "a,b\nb,c\nc,a\n", flags: config.Data{Task: task.Link}}, []string{"3 edges", "at least 20"}},
	} {
		t.Run(name, func(t *testing.T) { wantRefusal(t, c.files.settings(t), c.want...) })
	}
	complete := "source,target\n"
	for pair := range 100 {
		complete += fmt.Sprintf("%d,%d\n", pair/10, pair%10)
	}
	wantRefusal(t, ownFiles{edges: complete, flags: config.Data{Task: task.Link}}.settings(t), "45 of the 45 pairs")
}

func randomEdges(sources, targets, count int) string {
	random, text := rand.New(rand.NewPCG(1, 2)), "source,target,weight\n"
	for range count {
		text += fmt.Sprintf("%d,%d,%d\n", random.IntN(sources), random.IntN(targets), 1+random.IntN(5))
	}
	return text
}

func TestNoHeldOutEdgeIsInTheGraphOrItsFeatures(t *testing.T) {
	for name, flags := range map[string]config.Data{
		"plain": {}, "directed and weighted": {Directed: true, Weighted: true}, "two-sided": {TwoSided: "yes"},
	} {
		t.Run(name, func(t *testing.T) {
			settings := ownFiles{edges: randomEdges(60, 60, 900), flags: flags}.settings(t)
			whole, err := readToPredict(t.Context(), settings)
			must(t, err)
			settings.Task = task.Link
			g, seen := mustLoad(t, settings), map[graph.Pair]bool{}
			for role, share := range map[graph.Role]float64{graph.Train: .85, graph.Val: .05, graph.Test: .1} {
				if edges := g.Count(role); math.Abs(float64(edges)-share*float64(whole.Edges())) > 1 ||
					role != graph.Train && len(g.Links.NonEdges[role]) != edges {
					t.Errorf("role %d has %d of %d edges", role, edges, whole.Edges())
				}
				for _, edge := range g.Links.Edges[role] {
					if seen[edge] || !whole.Joins(edge.U, edge.V) || g.Joins(edge.U, edge.V) != (role == graph.Train) {
						t.Fatalf("the edge %v of role %d is misplaced", edge, role)
					}
					seen[edge] = true
				}
				for _, pair := range g.Links.NonEdges[role] {
					crosses := g.OnSecondSide(int(pair.U)) != g.OnSecondSide(int(pair.V))
					if pair.U == pair.V || whole.Joins(pair.U, pair.V) || crosses != (flags.TwoSided == "yes") {
						t.Fatalf("%v is taken for a non-edge", pair)
					}
				}
			}
			g.Compact()
			made := *g
			must(t, MakeUpFeatures(t.Context(), &made, settings, nil))
			if g.Edges() != whole.Edges() || !slices.Equal(g.Features, made.Features) || slices.Equal(g.Features, whole.Features) {
				t.Error("the features are not those of the training edges alone")
			}
		})
	}
}

func TestTwoKindsOfNodeAreNoticed(t *testing.T) {
	edges := strings.ReplaceAll(randomEdges(30, 30, 300), "\n", "\nuser")
	g := mustLoad(t, ownFiles{edges: strings.TrimSuffix(edges, "user"), flags: config.Data{Task: task.Link}}.settings(t))
	if !strings.Contains(strings.Join(g.Warnings, ""), "--two-sided yes") {
		t.Errorf("the warnings are %q", g.Warnings)
	}
}

func TestPairsKeepTheirOrderAndRepeats(t *testing.T) {
	g := mustLoad(t, ownFiles{edges: randomEdges(20, 20, 100), flags: config.Data{Task: task.Link, TwoSided: "yes"}}.settings(t))
	read := func(text string) (string, error) {
		pairs, err := ReadPairs(t.Context(), filepath.Join(files{"pairs.csv": text}.write(t), "pairs.csv"), g)
		var ids []string
		for _, pair := range pairs {
			ids = append(ids, g.NodeID(int(pair.U))+" "+g.NodeID(int(pair.V)))
		}
		return strings.Join(ids, ", "), err
	}
	for _, text := range []string{
		"7,3\n2,2\n7,3\n", "\ufeffuser;item\r\n7;3\r\n2;2\r\n7;3\r\n", "source,target\n7,target:3\n2,2\n7,3",
		"target,source,weight\n3,7,0\n2,2,1\n3,7,1\n",
	} {
		got, err := read(text)
		must(t, err)
		wantText(t, text, got, "7 target:3, 2 target:2, 7 target:3")
	}
	_, err := read("7,3\n7,99\n")
	wantError(t, err, "line 2", `"99" is not a node`)
}

package e2e

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"rsc-tui/internal/metric"
)

// writePages saves 600 pages in 12 topics. Most links stay within a topic, and a page's visits follow from its size.
// It returns the links, each in both directions.
func (w workspace) writePages() map[[2]string]bool {
	const pages, topics = 600, 12
	random, links := rand.New(rand.NewPCG(1, 2)), map[[2]string]bool{}
	edges, table := "source,target\n", "id,size,visits,rating\n"
	for page := range pages {
		size := random.NormFloat64()
		table += fmt.Sprintf("p%d,%.3f,%.0f,%.2f\n", page, size, 1000*math.Exp(1.5*size+0.1*random.NormFloat64()),
			random.NormFloat64()-size)
		for range 5 {
			from, to := fmt.Sprint("p", page), fmt.Sprint("p", (page+topics*(1+random.IntN(pages/topics-1)))%pages)
			edges += from + "," + to + "\n"
			links[[2]string{from, to}], links[[2]string{to, from}] = true, true
		}
	}
	w.write("edges.csv", edges)
	w.write("pages.csv", table)
	return links
}

// quickly is a short run with the default model.
func quickly(run string, flags ...string) []string {
	return append([]string{"train", "--out", run, "--epochs", "40", "--device", "cpu", "--threads", "1"}, flags...)
}

var (
	ofNumbers = []string{"--edges", "edges.csv", "--features", "pages.csv", "--labels", "pages.csv", "--label-column", "visits,rating"}
	ofLinks   = []string{"--edges", "edges.csv", "--task", "link"}
)

func (w workspace) table(text string) [][]string {
	w.Helper()
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	w.must(err)
	return rows
}

func (w workspace) number(cell string) float64 {
	w.Helper()
	value, err := strconv.ParseFloat(cell, 64)
	w.must(err)
	return value
}

func TestNumbersArePredictedInTheUsersUnits(t *testing.T) {
	w := newWorkspace(t)
	w.writePages()
	w.succeed(quickly("run", append(ofNumbers, "--metric", "mae", "--dropout", "0")...)...).notes("2 numbers", "logarithm")
	h := w.history("run")
	for _, epoch := range h.Epochs {
		if epoch.Val.Float() < h.End.Val.Value {
			t.Errorf("epoch %d has a lower error than the best", epoch.Epoch)
		}
	}
	predicted := w.succeed("predict", "run", "--to", "-").notes("Predicted against true, for visits", "MAE by degree")
	rows := w.table(predicted.stdout)
	expectText(t, "the header", strings.Join(rows[0], ","), "node,split,label_visits,prediction_visits,label_rating,prediction_rating")
	var errors, logErrors, tested float64
	for _, row := range rows[1:] {
		if row[1] == "test" {
			errors += (math.Abs(w.number(row[2])-w.number(row[3])) + math.Abs(w.number(row[4])-w.number(row[5]))) / 2
			logErrors += math.Abs(math.Log(w.number(row[2]) / w.number(row[3])))
			tested++
		}
	}
	if math.Abs(errors/tested/h.End.Test.Value-1) > 1e-3 || logErrors/tested > 0.4 {
		t.Errorf("the file has an MAE of %v, the run of %v, and its visits miss by %v in the log",
			errors/tested, h.End.Test.Value, logErrors/tested)
	}

	// The same pages as another graph, with only one of the targets.
	w.write("other.csv", w.read("edges.csv"))
	other := w.succeed("predict", "run", "--edges", "other.csv", "--features", "pages.csv", "--labels", "pages.csv",
		"--label-column", "rating", "--to", "-")
	if got, want := w.table(other.stdout)[9], rows[9]; got[2] != "" || !slices.Equal(got[3:], want[3:]) {
		t.Errorf("got %q, want %q without its visits", got, want)
	}
	w.run("predict", "run", "--top", "3").refuses(2, "--task link")
}

func TestLinksOfARandomGraphCannotBePredicted(t *testing.T) {
	w := newWorkspace(t)
	random, edges := rand.New(rand.NewPCG(3, 4)), "source,target\n"
	for range 8000 {
		edges += fmt.Sprintf("%d,%d\n", random.IntN(800), random.IntN(800))
	}
	w.write("edges.csv", edges)
	w.succeed(quickly("run", ofLinks...)...)
	h := w.history("run")
	last, deviation := h.Epochs[len(h.Epochs)-1], math.Sqrt(1/(6*float64(h.Start.Graph.Test)))
	if last.Train.Float() < 0.75 || math.Abs(last.Test.Float()-0.5) > 3*deviation {
		t.Errorf("the ROC-AUC is %v in training and %v ± %.3f in the test", last.Train, last.Test, deviation)
	}
}

func TestRecommendationsAreTheBestNewLinks(t *testing.T) {
	w := newWorkspace(t)
	links := w.writePages()
	w.succeed(quickly("run", ofLinks...)...).prints("common neighbours")
	if end := w.history("run").End; end.Test.Float() < 0.9 || end.Test.Float() < end.Baseline.Test.Float() {
		t.Errorf("the ROC-AUC is %v, and the baseline's %v", end.Test, end.Baseline.Test)
	}
	top := w.table(w.succeed("predict", "run", "--top", "4", "--to", "-").stdout)[1:]
	if len(top) != 4*600 || slices.ContainsFunc(top, func(row []string) bool { return links[[2]string{row[0], row[2]}] }) {
		t.Fatalf("%d recommendations, or a known link among them", len(top))
	}
	top = top[4*555:][:4]
	source, pairs := top[0][0], "source,target\n"
	for page := range 600 {
		pairs += fmt.Sprintf("%s,p%d\n", source, page)
	}
	w.write("pairs.csv", pairs)
	scored := slices.DeleteFunc(w.table(w.succeed("predict", "run", "--pairs", "pairs.csv", "--to", "-").stdout)[1:], func(row []string) bool {
		if known := links[[2]string{row[0], row[1]}]; row[3] != strconv.FormatBool(known) {
			t.Errorf("%q is misjudged", row)
		}
		return row[3] == "true" || row[1] == source
	})
	slices.SortStableFunc(scored, func(a, b []string) int { return cmp.Compare(w.number(b[2]), w.number(a[2])) })
	for rank, row := range top {
		if row[2] != scored[rank][1] || math.Abs(w.number(row[3])-w.number(scored[rank][2])) > 1e-5 {
			t.Errorf("rank %d is %q, and among all pairs %q", rank+1, row, scored[rank])
		}
	}
	w.run("predict", "run", "--pairs", "pairs.csv", "--to", "pairs.csv").refuses(1, "pairs.csv")

	w.write("new.csv", "source,target\nfresh,p0\nfresh,p12\nfresh,p24\n")
	added := w.table(w.succeed("predict", "run", "--add", "--edges", "new.csv", "--top", "1", "--to", "-").stdout)
	if last := added[len(added)-1]; last[0] != "fresh" || int(w.number(last[2][1:]))%12 != 0 {
		t.Errorf("a new page of the first topic gets %q", last)
	}
}

func TestItemsAreRecommendedToUsers(t *testing.T) {
	w := newWorkspace(t)
	random, edges := rand.New(rand.NewPCG(5, 6)), "user,item\n"
	for purchase := range 2400 {
		user := purchase % 300
		edges += fmt.Sprintf("%d,%d\n", user, 1000+user%6+6*random.IntN(25))
	}
	w.write("edges.csv", edges)
	w.succeed(quickly("run", append(ofLinks, "--two-sided", "yes", "--metric", "hits@50")...)...)
	rows, suitable := w.table(w.succeed("predict", "run", "--top", "2", "--to", "-").stdout)[1:], 0
	for _, row := range rows {
		if user, item := int(w.number(row[0])), int(w.number(row[2])); user < 300 && item >= 1000 && (item-1000)%6 == user%6 {
			suitable++
		}
	}
	if len(rows) != 600 || suitable < 570 {
		t.Errorf("%d of %d recommendations suit their user", suitable, len(rows))
	}
}

func TestEachTaskResumesAndReplaysToTheSameMistakes(t *testing.T) {
	for name, flags := range map[string][]string{"numbers": ofNumbers, "links": ofLinks, "classes": {"--data", "graph.npz"}} {
		t.Run(name, func(t *testing.T) {
			w := newWorkspace(t)
			w.writePages()
			flags = slices.Concat(flags, []string{"--twin", "--budget", "0.5", "--switch", "1", "--epochs"})
			w.succeed(quickly("whole", append(flags, "20")...)...)
			w.succeed(quickly("cut", append(flags, "10")...)...)
			w.succeed("resume", "cut", "--epochs", "20")
			w.succeed("train", "--config", "whole/config.json", "--out", "again", "--device", "cpu", "--threads", "3")
			want := w.history("whole")
			own, twin := want.MistakesBy(math.MaxInt)
			if own.Epoch != want.End.BestEpoch || twin.Epoch != want.End.Twin.BestEpoch || want.Epochs[9].Mode != "sampled" {
				t.Errorf("the mistakes are of epochs %d and %d, in a run that ended with %+v", own.Epoch, twin.Epoch, want.End)
			}
			for _, run := range []string{"cut", "again"} {
				got := w.history(run)
				gotOwn, gotTwin := got.MistakesBy(math.MaxInt)
				if got.Epochs[19].Loss != want.Epochs[19].Loss || got.End.WorstMistake != want.End.WorstMistake ||
					!reflect.DeepEqual(gotOwn, own) || !reflect.DeepEqual(gotTwin, twin) {
					t.Errorf("%s ends with the loss %v and %+v", run, got.Epochs[19].Loss, gotOwn)
				}
			}
			summary := strings.Join(strings.Fields(w.succeed("predict", "whole").stderr), " ")
			w.succeed("export", "whole", "--to", "page.html")
			for _, row := range own.DegreeTable(twin.Findings(), metric.Named(want.End.Metric)).Rows {
				expectText(t, "the summary", summary, strings.Join(row, " "))
				expectText(t, "the page", w.read("page.html"), row[2], row[3])
			}
		})
	}
}

func TestTheMostConfidentMistakesAreListed(t *testing.T) {
	w := newWorkspace(t)
	w.succeed(training("run", "--epochs", "2")...)
	all := w.table(w.succeed("predict", "run", "--to", "-").stdout)[1:]
	wrong := slices.DeleteFunc(all, func(row []string) bool { return row[1] != "val" || row[2] == row[3] })
	confidence := func(row []string) float64 {
		return w.number(row[4+int(w.number(row[3]))]) / w.number(row[4+int(w.number(row[2]))])
	}
	slices.SortFunc(wrong, func(a, b []string) int { return cmp.Compare(confidence(b), confidence(a)) })
	if listed := w.table(w.succeed("predict", "run", "--mistakes", "3", "--to", "-").stdout)[1:]; !reflect.DeepEqual(listed, wrong[:3]) {
		t.Errorf("got %q, want %q", listed, wrong[:3])
	}
	own, _ := w.history("run").MistakesBy(math.MaxInt)
	missed := 0
	for _, class := range own.Classes {
		missed += class.Actual - class.Right
	}
	if missed != len(wrong) {
		t.Errorf("the log has %d mistakes, and the predictions %d", missed, len(wrong))
	}
}

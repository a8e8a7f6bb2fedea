package predict

import (
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

var testScore = regexp.MustCompile(`test ([\d.]+)%`)

func TestAwkwardFeaturesGiveTheRightScoreWithNoFlag(t *testing.T) {
	for _, c := range []struct {
		name, flags, told string
		least, most       float64
	}{
		{"scale-year", "", "", 75, 100},
		{"offset-features", "", "", 85, 100},
		{"float32-before-standard", "", "", 99, 100},
		{"float32-before-standard", "--feature-norm standard", "", 99, 100},
		{"constant-features", "", "", 75, 100},
		{"leak-gap", "--fill-missing mean", `left column "outcome" out`, 40, 65},
	} {
		w := workplace{t, t.TempDir()}
		if err := os.CopyFS(w.dir, os.DirFS(filepath.Join("../../../data/testdata/cases", c.name))); err != nil {
			t.Fatal(err)
		}
		result := w.run(strings.Fields("train --out run --edges edges.csv --labels labels.csv --features features.csv " +
			"--hidden 32 --epochs 100 " + c.flags)...)
		score, err := strconv.ParseFloat(append(testScore.FindStringSubmatch(result), "", "")[1], 64)
		if err != nil || score < c.least || score > c.most || !strings.Contains(result, c.told) ||
			strings.Contains(result, "scales differ") {
			t.Errorf("%s %s, want a score from %v to %v:\n%s", c.name, c.flags, c.least, c.most, result)
		}
	}
}

func TestANodeWithoutEdgesGetsAPrediction(t *testing.T) {
	w := onCase(t, "predict-no-edges", "--features", "features.csv")
	const files = "--edges new-edges.csv --features new-nodes.csv"
	alone, added := w.predictions(files), w.predictions("--add "+files)
	if len(alone) != 1 || len(added) != 151 || alone["999"] == "" || added["999"] != alone["999"] {
		t.Errorf("got %v alone, and %q among %d nodes", alone, added["999"], len(added))
	}
}

func TestARowWithOnlyAnUnseenCategoryIsARow(t *testing.T) {
	w := workplace{t, t.TempDir()}
	w.write("edges.csv", "0,1\n1,2\n2,3\n3,0\n")
	w.write("nodes.csv", "id,town,label\n0,Oslo,a\n1,Oslo,b\n2,Rome,a\n3,Rome,b\n")
	w.run(strings.Fields("train --out run --edges edges.csv --features nodes.csv --labels nodes.csv " +
		"--fill-missing mean --hidden 4 --epochs 2")...)
	w.write("new-edges.csv", "3,4\n")
	w.write("new.csv", "id,town\n4,Bonn\n")
	if got := w.predictions("--add --edges new-edges.csv --features new.csv"); got["4"] == "" {
		t.Errorf("got %v", got)
	}
	w.expectTold("predict run --edges new-edges.csv --features new.csv", `1 of the nodes have no features, such as "3"`)
}

func TestAddedTriplesLeaveKnownNodesTheirFeatures(t *testing.T) {
	w := workplace{t, t.TempDir()}
	const edges, header, triples = "0,1\n1,2\n2,3\n3,0\n", "node,feature,value\n", "0,0,1\n0,1,1\n1,1,2\n2,0,3\n3,1,1\n"
	for name, content := range map[string]string{
		"edges.csv": edges, "x.csv": header + triples, "labels.csv": "0,a\n1,b\n2,a\n3,b\n",
		"new-edges.csv": "3,4\n", "new.csv": header + "4,0,2\n",
		"all-edges.csv": edges + "3,4\n", "all.csv": header + triples + "4,0,2\n",
	} {
		w.write(name, content)
	}
	w.run(strings.Fields("train --out run --edges edges.csv --features x.csv --labels labels.csv --hidden 8 --epochs 5")...)
	w.expectSameAnswers("--add --edges new-edges.csv --features new.csv", "--edges all-edges.csv --features all.csv")
	w.expectTold("predict run --edges all-edges.csv --features new.csv", "use --add")
}

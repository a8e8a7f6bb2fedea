package data

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"rsc-tui/internal/graph"
)

var nan = math.NaN()

// loadLike loads new features for the graph 0-1-2 with a pipeline that has been through JSON.
func loadLike(t *testing.T, trained *graph.Graph, contents files, words string) (*graph.Graph, error) {
	stored, err := json.Marshal(trained.Pipeline)
	must(t, err)
	var pipeline graph.Pipeline
	if must(t, json.Unmarshal(stored, &pipeline)); !pipeline.Consistent() {
		t.Fatalf("inconsistent pipeline %s", stored)
	}
	return Read(t.Context(), settingsIn(t, contents.write(t), "edges=e.csv "+words), Options{Predicting: true, Pipeline: &pipeline})
}

func TestNewFeaturesAreMadeAsInTraining(t *testing.T) {
	const nodes = "id,age,city,pos,label\n0,10,Rome,[1 2],a\n1,,Oslo,[3 2],b\n2,30,Rome,[5 2],a\n"
	trained, err := loadFiles(t, files{"e.csv": path3, "n.csv": nodes}, "edges=e.csv nodes=n.csv one-hot=city fill-missing=mean feature-norm=standard")
	must(t, err)
	const words = "features=x.csv feature-norm=standard"
	g, err := loadLike(t, trained, files{"e.csv": "0,1\n", "x.csv": "pos,extra,CITY,id,age\n[3 2],7,Oslo,1,\n[1 2],8,Rome,0,10\n"}, words)
	must(t, err)
	if !slices.Equal(g.Features, trained.Features[:2*trained.FeatureCount]) || g.Warnings != nil {
		t.Errorf("two of the nodes, with their columns reordered, give %s and %q, and in training %s", featuresText(g), g.Warnings, featuresText(trained))
	}
	g, err = loadLike(t, trained, files{"e.csv": "0,1\n", "x.csv": "id,age,city,pos\n0,20,Bonn,[3 2]\n1,20,Bonn,[3 3]\n"}, words)
	must(t, err)
	wantText(t, "an unseen category", featuresText(g), "[0 -0.70710677 -1.4142135 0 0][0 -0.70710677 -1.4142135 0 1]")
	wantNote(t, g, `"Bonn" holds a value that training did not see`)

	for features, phrase := range map[string]string{
		"id,age,town,pos\n0,1,a,[1 2]\n1,1,a,[1 2]\n":   `no column "city", which the model was trained on`,
		"id,age,city,pos\n0,1,a,[1 2]\n1,1,a,[1 2 3]\n": "has 3 values, where 2 are expected",
		npyOf([]float32{1, 2}, 2, 1):                    "has 1 features and the model was trained on 5",
	} {
		_, err := loadLike(t, trained, files{"e.csv": "0,1\n", "x.csv": features}, words)
		wantError(t, err, phrase)
	}
	_, err = loadLike(t, trained, files{"e.csv": "0,1\n"}, "")
	wantError(t, err, "has no features and the model was trained on 5")
	g, err = loadLike(t, trained, files{"e.csv": "0,1\n", "x.csv": npyOf(make([]float32, 10), 2, 5)}, words)
	must(t, err)
	wantNote(t, g, "does not name its features")
}

func TestTriplesKeepTheirPlaces(t *testing.T) {
	const header = "node,feature,value\n"
	for training, fresh := range map[string]string{"0,ant,1\n1,bee,2\n2,cat,3\n": "0,bee,5\n1,dog,6\n", "0,0,1\n1,1,2\n2,2,3\n": "0,1,5\n1,9,6\n"} {
		trained := mustLoad(t, ownFiles{edges: path3, labels: labels3, features: header + training}.settings(t))
		g, err := loadLike(t, trained, files{"e.csv": "0,1\n", "x.csv": header + fresh}, "features=x.csv")
		must(t, err)
		wantText(t, fresh, featuresText(g), "[0 5 0][0 0 0]")
		wantNote(t, g, "1 row of features that training did not see")
	}
}

func TestANewNodeGetsItsFeaturesFromItsNeighbours(t *testing.T) {
	row := func(g *graph.Graph, id string) []float32 {
		return g.Features[slices.Index(g.NodeIDs, id)*g.FeatureCount:][:g.FeatureCount]
	}
	const apart = "from,to\nb,c\nc,d\nx,y\ny,z\n"
	trained := mustLoad(t, ownFiles{edges: apart, labels: "id,label\nb,p\nx,q\n"}.settings(t))
	g, err := loadLike(t, trained, files{"e.csv": apart + "a,c\n"}, "")
	must(t, err)
	near := func(id string) (dot float32) {
		for j, value := range row(g, "a") {
			dot += value * row(trained, id)[j]
		}
		return dot
	}
	if !slices.Equal(row(g, "x"), row(trained, "x")) || near("b") <= 0 || near("x") >= 0 {
		t.Errorf("a far node's features changed, or the new one is %g like its neighbours and %g like others", near("b"), near("x"))
	}
}

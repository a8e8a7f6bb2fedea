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

func TestANodeKeepsItsRandomFeatures(t *testing.T) {
	random := func(g *graph.Graph, node int) []float32 { return g.Features[node*madeUpFeatures:][:madeUpFeatures-1] }
	for training, grown := range map[string]string{"b,c\nc,d\n": "a,c\nc,d\n", "0,1\n1,2\n": "-1,1\n1,2\n"} {
		labels := "id,label\n" + training[:1] + ",x\n" + training[2:3] + ",y\n"
		trained := mustLoad(t, ownFiles{edges: "from,to\n" + training, labels: labels}.settings(t))
		g, err := loadLike(t, trained, files{"e.csv": "from,to\n" + grown}, "")
		must(t, err)
		if !slices.Equal(random(g, 1), random(trained, 1)) || !slices.Equal(random(g, 2), random(trained, 2)) ||
			slices.Equal(random(g, 0), random(trained, 0)) || g.Warnings != nil {
			t.Errorf("%q: an old node has other features, or the new one has an old one's; warnings %q", grown, g.Warnings)
		}
		g, err = loadLike(t, trained, files{"e.csv": "from,to\nx,y\n"}, "")
		must(t, err)
		wantNote(t, g, "2 of these 2 are new")
	}
}

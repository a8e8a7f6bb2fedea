package data

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// realData returns the path of a published file or folder.
func realData(t testing.TB, name string) string {
	t.Helper()
	root := os.Getenv("RSC_TUI_TEST_DATA")
	if root == "" {
		t.Skip("RSC_TUI_TEST_DATA does not name the folder of published graphs")
	}
	return filepath.Join(root, name)
}

type counts struct{ nodes, edges, isolated, features, classes, train, val, test int }

func countsOf(g *graph.Graph) counts {
	c := counts{g.Nodes(), g.Edges(), 0, g.FeatureCount, g.Classes, g.Count(graph.Train), g.Count(graph.Val), g.Count(graph.Test)}
	for i := range g.Nodes() {
		if g.Adjacency.Degree(i) == 0 {
			c.isolated++
		}
	}
	return c
}

func TestPublishedGraphsGiveTheirCounts(t *testing.T) {
	for name, want := range map[string]counts{
		"tolokers":           {11758, 519000, 0, 10, 2, 5879, 2939, 2940},
		"amazon-photo":       {7650, 119081, 115, 745, 8, 4591, 1531, 1528},
		"planetoid-cora":     {2708, 5278, 0, 1433, 7, 140, 500, 1000},
		"planetoid-citeseer": {3327, 4552, 48, 3703, 6, 120, 500, 1000},
		"gnnbench-cora":      {2708, 5278, 0, 1433, 7, 1626, 543, 539},
		"twitch":             {7126, 35324, 0, 3170, 2, 4276, 1426, 1424},
		"wiki":               {2405, 11596, 42, 128, 17, 1443, 485, 477},
		"blogcatalog":        {10312, 333983, 0, 128, 39, 6186, 2072, 2054},
		"squirrel-directed":  {2223, 46998, 0, 2089, 5, 1053, 718, 452},
	} {
		t.Run(name, func(t *testing.T) {
			g, err := Load(t.Context(), config.Data{Source: realData(t, name)}, nil)
			if err != nil {
				t.Fatal(err)
			}
			if got := countsOf(g); got != want {
				t.Errorf("got %+v, want %+v", got, want)
			}
		})
	}
}

// The sums weigh each value by its place. They were computed from what PyG's own
// readers give or, for the last two layouts, numpy and scipy.
func TestPublishedGraphsHaveEveryValueInItsPlace(t *testing.T) {
	type sums struct{ features, classes, edges, roles int }
	for name, want := range map[string]sums{
		"planetoid-cora":     {101752539, 378256, 22830378, 204054},
		"planetoid-citeseer": {228829056, 437281, 19921172, 199757},
		"gnnbench-cora":      {101413014, 353372, 23005331, 0},
		"amazon-photo":       {4232627223, 1336361, 524638362, 0},
		"squirrel-directed":  {71668894, 159163, 211365509, 187590},
	} {
		g := mustLoad(t, config.Data{Source: realData(t, name)})
		var got sums
		for i := range g.Nodes() {
			weight := i%97 + 1
			for j, value := range g.Features[i*g.FeatureCount:][:g.FeatureCount] {
				got.features += weight * (j%89 + 1) * int(value)
			}
			for _, j := range g.Adjacency.Row(i) {
				got.edges += weight * int(j%89+1)
			}
			if got.classes += weight * int(g.Class[i]); want.roles != 0 {
				got.roles += weight * int(g.Roles[i])
			}
		}
		if got != want {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
	}
}

func TestTheRealOGBFilesAreReadAndTheMissingOneNamed(t *testing.T) {
	fragment := realData(t, "ogbn-arxiv-fragment")
	wantRefusal(t, config.Data{Source: fragment}, "raw/edge.csv.gz is missing")
	set := files{"raw/edge.csv.gz": gzipped(strings.Repeat("0,169342\n", 1166243))}
	for _, name := range []string{"raw/node-label.csv.gz", "raw/num-node-list.csv.gz", "raw/num-edge-list.csv.gz"} {
		set[name] = contentOf(t, filepath.Join(fragment, name))
	}
	g := mustLoad(t, config.Data{Source: set.write(t)})
	wantText(t, "nodes, classes and first labels", fmt.Sprint(g.Nodes(), g.Classes, g.Class[:3]), "169343 40 [4 5 28]")
}

func TestTheStartOfTolokersIsCutShort(t *testing.T) {
	start := contentOf(t, realData(t, "tolokers/tolokers.npz"))[:1000]
	wantRefusal(t, config.Data{Source: files{"tolokers.npz": start}.write(t)}, "tolokers.npz is cut short", "again")
}

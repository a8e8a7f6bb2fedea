package e2e

import "testing"

func TestInspect(t *testing.T) {
	w := newWorkspace(t)
	w.write("edges.csv", "Source;Target\nann;bo\nbo;ann\nbo;cy\n")
	w.write("nodes.csv", "id;height;team\nann;1,5;red\nbo;1,75;blue\ncy;1,6;\ndi;1,8;red\n")
	own := []string{"inspect", "--edges", "edges.csv", "--features", "nodes.csv", "--labels", "nodes.csv"}
	w.run(own...).refuses(1, "nodes.csv", "--label-column")
	w.succeed(append(own, "--label-column", "team", "--json")...).
		prints(`"nodes": 4`, `"edges": 2`, `"isolated": 1`, `"features": 1`, `"classes": 2`, `"unlabeled": 1`, `"samplers": [`, "merged 1 repeated")
	w.succeed("inspect", "--edges", "edges.csv").prints("training needs --labels")
	w.succeed("inspect", "--data", "graph.npz", "--model", "sage", "--hidden", "64").prints("300 (", "sage 3x64 needs about")
}

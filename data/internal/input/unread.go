package input

import "regexp"

// unread lists the files that are never read, by how they start in lower case, with what to do.
// Each line of Python has been run on a file of its kind.
var unread = []struct {
	start *regexp.Regexp
	what  string
}{
	{regexp.MustCompile(`^(<\?xml[^>]*>\s*)?(<!doctype|<html|<head)`),
		"a web page saved in place of the data: download it again, in a browser if the site asks for a confirmation"},
	{regexp.MustCompile("^(```|//|/\\*).*\\s*[{\\[<]"), "JSON or XML under a comment or a Markdown fence: remove those lines"},
	{regexp.MustCompile(`^\{\s*("directed":\s*\w+,\s*"multigraph"|"nodes":\s*\[\s*\{)`), convertWith("node-link JSON",
		`import json, networkx as nx; d = json.load(open("FILE")); `+
			`nx.write_graphml(nx.node_link_graph(d, edges="links" if "links" in d else "edges"), "graph.graphml")`)},
	{regexp.MustCompile(`^\[[-\d"][^\t\n;]*\]\r?\n\[`), throughPandas("a JSON list on each line", ", lines=True")},
	{regexp.MustCompile(`^\[\s*[-\d"\[][^\t\n;]*(\n|$)`), throughPandas("a JSON list of values", "")},
	{regexp.MustCompile(`^version https://git-lfs`),
		"a Git LFS pointer, not the data: download it again, with `git lfs pull` or from the file's own page"},
	{regexp.MustCompile(`^(<\?xml[^>]*>\s*)?<gexf`), throughNetworkx("GEXF", `nx.read_gexf("FILE")`)},
	{regexp.MustCompile(`^<\?xml`),
		"XML other than GraphML, perhaps a server's error page: save the graph as GraphML, or download it again"},
	{regexp.MustCompile(`^((creator|version|#).*\s+)*graph\s*\[`), throughNetworkx("GML", `nx.read_gml("FILE")`)},
	{regexp.MustCompile(`^(%.*\s+)*\*(vertices|network)\s`), throughNetworkx("a Pajek file", `nx.read_pajek("FILE")`)},
	{regexp.MustCompile(`^matlab [5-7]\.[0-2]`), convertWith("a MATLAB file",
		`import numpy, scipy.io, scipy.sparse as sp; [sp.save_npz(k, v) if sp.issparse(v) else numpy.save(k, v) `+
			`for k, v in scipy.io.loadmat("FILE").items() if k[0] != "_"]`) +
		", and give the matrices with --edges, --features and --labels"},
	{regexp.MustCompile(`^matlab 7\.3`), convertWith("a MATLAB 7.3 file, in HDF5", fromHDF5)},
	{regexp.MustCompile(`^(#.*\n)*([-+]?[\d.,]+( qid:\d+)?( +\d+:[-+.\de]+)* *\r?\n)*[-+]?[\d.,]+( +\d+:[-+.\de]+){2,} *\r?\n`),
		convertWith("a libsvm file", `import numpy, scipy.sparse as sp, sklearn.datasets as d; `+
			`x, y = d.load_svmlight_file("FILE"); sp.save_npz("x.npz", x); numpy.save("y.npy", y)`) +
			", and give x.npz with --features"},
}

// unreadBinary does the same by the exact first bytes.
var unreadBinary = []struct{ start, what string }{
	{"\x89HDF", convertWith("an HDF5 file", fromHDF5)},
	{"\x3f\xa1\xb4\x46\xf0\x4f\x2e\xdd", convertWith("a graph saved by DGL",
		`import dgl, torch; g = dgl.load_graphs("FILE")[0][0]; torch.save({**g.ndata, **g.edata, "edge_index": torch.stack(g.edges())}, "graph.pt")`)},
	{"\x80\x02\x8a\x0a\x6c\xfc\x9c\x46\xf9\x20\x6a\xa8\x50\x19", convertWith("a PyTorch file in the format before 1.6",
		`import torch; torch.save(torch.load("FILE", weights_only=False), "graph.pt")`) +
		", if you trust the file, as that runs any code in it"},
	{"\xd0\xcf\x11\xe0", "an xls or encrypted workbook, which is not read: save it as plain xlsx, or the sheet as CSV"},
	{"ARROW1", convertWith("a Feather file", `import pandas; pandas.read_feather("FILE").to_parquet("table.parquet")`)},
	{"BZh91AY", otherCompression}, {"\xfd7zXZ", otherCompression}, {"\x28\xb5\x2f\xfd", otherCompression},
}

const (
	otherCompression = "compressed with something other than gzip: unpack it first"
	fromHDF5         = `import h5py, numpy; numpy.savez("graph.npz", **{k: v[()] for k, v in h5py.File("FILE").items() if hasattr(v, "shape")})`
)

func convertWith(what, python string) string {
	return what + ", which is not read: convert it in Python with `" + python + "`"
}

func throughNetworkx(what, read string) string {
	return convertWith(what, `import networkx as nx; nx.write_graphml(`+read+`, "graph.graphml")`)
}

func throughPandas(what, options string) string {
	return convertWith(what,
		`import pandas; pandas.read_json("FILE"`+options+`).to_csv("table.csv", header=False, index=False)`)
}

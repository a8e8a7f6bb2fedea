package data

import (
	"bytes"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/zip"
	"github.com/parquet-go/parquet-go"

	"rsc-tui/internal/config"
)

// The files here are those of testdata/generate_saved.py.

const tinyWeights = "0>1:0.5 0>2:3 1>2:1 2>3:2 4>0:4"

func TestWhatRealLibrariesSaveGivesTheSameGraph(t *testing.T) {
	want := strings.Join([]string{tinyEdges, tinyFeatures, tinyLabels, tinyRoles}, " | ")
	for words, weighted := range map[string]bool{
		"data=pytorch/data.pt": true, "data=pytorch/coo.pt": false, "data=pytorch/csr.pt": false, "data=pytorch/views.pt": false,
		"data=pyg-root": true, "data=pyg-root/processed": true, "data=saved/tiny.graphml": true, "data=saved": true,
		"data=ppnp.npz features=pytorch/x.pt splits=pytorch/split_dict.pt":                                            false,
		"edges=parquet/edges.parquet nodes=parquet/shuffled.parquet splits=parquet/shuffled.parquet":                  true,
		"edges=saved/tiny.graphml nodes=saved/nodes.json splits=saved/nodes.json":                                     true,
		"edges=saved/neighbours.json features=saved/features.json labels=saint/class_map.json splits=saint/role.json": false,
	} {
		t.Run(words, func(t *testing.T) {
			settings := settingsIn(t, "testdata", words+" directed=true")
			wantText(t, "graph", graphText(mustLoad(t, settings)), want)
			if settings.Weighted = weighted; weighted {
				wantText(t, "weights", weightsText(mustLoad(t, settings)), tinyWeights)
			}
		})
	}
	set := tinyOGB().with("split/time/split_dict.pt", contentOf(t, "testdata/pytorch/split_dict.pt"))
	for _, name := range []string{"train", "valid", "test"} {
		delete(set, "split/time/"+name+".csv.gz")
	}
	wantText(t, "OGB's split_dict.pt", rolesText(mustLoad(t, config.Data{Source: set.write(t)})), tinyRoles)
}

func TestAnObjectOfAnUnknownClassIsPassedOver(t *testing.T) {
	settings := ownFiles{edges: path3, labels: labels3}.settings(t)
	settings.Splits = "testdata/pytorch/foreign.pt"
	wantRefusal(t, settings, "among its arrays (made, x)")
}

func TestParquetsTypesAndIndex(t *testing.T) {
	g := mustLoad(t, settingsIn(t, "testdata/parquet", "edges=tens.parquet nodes=ranged.parquet"))
	wantText(t, "a range index", edgesText(g)+featuresText(g), "0-10 0-20 0-40 10-20 20-30 50"+tinyFeatures)
	settings := settingsIn(t, "testdata/parquet", "nodes=types.parquet fill-missing=zero")
	settings.Edges = ownFiles{edges: path3}.settings(t).Edges
	g = mustLoad(t, settings)
	wantText(t, "features", featuresText(g), "[-1.25 0.5 1 1 2 1 0 0 0 1][0 1 0 1 2 0 0 0 0 0][3 2 1 1 2 3 4 1 0 1]")
	wantText(t, "labels", labelsText(g), "{a,b} {} {b}")
}

func parquetOf[Row any](t testing.TB, rows []Row, options ...parquet.WriterOption) string {
	var content bytes.Buffer
	must(t, parquet.Write(&content, rows, options...))
	return content.String()
}

func TestParquetEdgesThatAreNotSmallIntegers(t *testing.T) {
	type edge struct{ From, To *int64 }
	for want, last := range map[string]*int64{"0-1 1-5000000000": new(int64(5e9)), "-4-1 0-1": new(int64(-4)), "": nil} {
		edges := parquetOf(t, []edge{{new(int64(0)), new(int64(1))}, {new(int64(1)), last}})
		g, err := readToPredict(t.Context(), ownFiles{edges: edges}.settings(t))
		if last == nil {
			wantError(t, err, `row 2, column "To"`, "missing id")
			continue
		}
		must(t, err)
		wantText(t, "edges", edgesText(g), want)
	}
}

func TestGraphMLsDefaultsAndDirections(t *testing.T) {
	text := `<?xml version="1.0" encoding="ISO-8859-1"?><!-- by hand --><graphml>
		<key id="k" for="node" attr.name="class"><default>plain</default></key><key id="g" for="node"/>
		<graph edgedefault="undirected"><desc>none</desc>
		<node id="Zo` + "\xeb" + `"><data key="g"><shape><size>7</size></shape></data></node>
		<edge source="a&amp;b" target="c" directed="true"/><edge source="c" target="Zo&#235;"/>
		<node id="c"><data key="k">odd</data></node><node id="a&amp;b"/></graph></graphml>`
	g := mustLoad(t, config.Data{Source: files{"g.graphml.gz": gzipped(text)}.write(t), Directed: true})
	wantText(t, "graph", edgesText(g)+" | "+labelsText(g), "Zoë→c a&b→c c→Zoë | plain plain odd")
}

func TestBadSavedFilesAreRefusedWithTheCause(t *testing.T) {
	saved := func(name string) string { return contentOf(t, filepath.Join("testdata", name)) }
	table, graphML := saved("parquet/edges.parquet"), saved("saved/tiny.graphml")
	for _, c := range []struct{ content, phrase string }{
		{saved("pytorch/several.pt"), "holds several graphs"},
		{saved("pytorch/hetero.pt"), "heterogeneous"},
		{saved("pytorch/data.pt")[:2000], "cut short"},
		{"\x80\x02\x8a\x0a\x6c\xfc\x9c\x46\xf9\x20\x6a\xa8\x50\x19.", "before 1.6"},
		{table[:len(table)-9], "cut short"},
		{gzipped(table), "gunzip"},
		{"PAR1\x15\x00\x29\xfc\xff\xff\xff\xff\x07\x00\x08\x00\x00\x00PAR1", "structure is corrupt"}, // a list of 2³¹ items
		{"PAR1\x15" + strings.Repeat("\x1c", 100) + "\x64\x00\x00\x00PAR1", "structure is corrupt"},
		{graphML[:len(graphML)-30], "cut short"},
		{strings.Replace(graphML, "</graphml>", "<graph/></graphml>", 1), "several graphs"},
		{strings.Replace(graphML, "</node>", "<graph/></node>", 1), "a graph inside a node"},
		{"<graphml>" + strings.Repeat("<a>", 100), "nested more than 64"},
		{`<!DOCTYPE graphml><graphml><graph><edge source="&a;"/>`, "entity"},
		{`{"0": [1], "1": [2`, "cut short"},
		{`{"directed": false, "nodes": [{"id": 0}]}`, "is not one object from each node"},
		{`{"0": [[1]]}`, "is not one object from each node"},
		{`[{"source": 0, "target": 1}, 7]`, "nor flat records"}, {`{"0": [1]} 7`, "is not one object"},
		{`[{"source": 0, "target": 1}`, "cut short"},
		{"\x89HDF\r\n", "h5py.File("}, {"MATLAB 5.0 MAT-file", "scipy.io.loadmat("}, {"\x3f\xa1\xb4\x46\xf0\x4f\x2e\xdd", "dgl.load_graphs("},
	} {
		wantRefusal(t, ownFiles{edges: c.content, labels: labels3}.settings(t), "e.csv", c.phrase)
	}
}

func TestAFileThatExpandsTooFarIsRefused(t *testing.T) {
	// The sizes are claimed and not written, and so the refusal comes before any unpacking.
	const claimed, packed = 1<<30 + 1<<20, 1<<20 + 1<<16
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	member, err := archive.CreateRaw(&zip.FileHeader{Name: "x.npy", Method: zip.Deflate, CompressedSize64: packed, UncompressedSize64: claimed})
	must(t, err)
	_, _ = member.Write(make([]byte, packed))
	must(t, archive.Close())
	wantRefusal(t, ownFiles{edges: path3, labels: labels3, features: content.String()}.settings(t), "over 1 GiB and over 500 times", "without compression")
}

// membersOf unpacks a zip file.
func membersOf(t testing.TB, content string) files {
	archive, err := zip.NewReader(strings.NewReader(content), int64(len(content)))
	must(t, err)
	members := files{}
	for _, member := range archive.File {
		stream, err := member.Open()
		must(t, err)
		text, err := io.ReadAll(stream)
		must(t, err)
		members[member.Name] = string(text)
	}
	return members
}

// FuzzTorch packs the archive itself, so that a changed pickle is not stopped by the zip checksum.
func FuzzTorch(f *testing.F) {
	names := []string{"data", "coo", "csr", "views", "split_dict", "x"}
	sets := make([]files, len(names))
	for i, name := range names {
		sets[i] = membersOf(f, contentOf(f, "testdata/pytorch/"+name+".pt"))
		f.Add(uint8(i), sets[i][name+"/data.pkl"])
	}
	f.Fuzz(func(t *testing.T, which uint8, description string) {
		at := int(which) % len(names)
		content := zipOf(t, "", sets[at].with(names[at]+"/data.pkl", description))
		checkLoad(t, config.Data{Source: files{"g.pt": content}.write(t)})
	})
}

// fuzzTable gives each input as the edges, and as the table of nodes.
func fuzzTable(f *testing.F, seeds ...string) {
	for _, name := range seeds {
		f.Add(contentOf(f, filepath.Join("testdata", name)))
	}
	f.Fuzz(func(t *testing.T, content string) {
		if content != "" {
			checkLoad(t, ownFiles{edges: content, labels: "0,a\n1,b\n"}.settings(t))
			checkLoad(t, ownFiles{edges: path3, features: content, labels: content, flags: config.Data{FillMissing: config.FillMean, OneHot: config.Auto}}.settings(t))
		}
	})
}

func FuzzParquet(f *testing.F) {
	fuzzTable(f, "parquet/edges.parquet", "parquet/tens.parquet", "parquet/shuffled.parquet", "parquet/types.parquet",
		"cases/spark-sparse-vector/tfidf.parquet")
}

func FuzzGraphML(f *testing.F) { fuzzTable(f, "saved/tiny.graphml") }

func FuzzJSON(f *testing.F) {
	fuzzTable(f, "saved/neighbours.json", "saved/features.json", "saved/nodes.json", "cases/json-lines/nodes.jsonl")
}

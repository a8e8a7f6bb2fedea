package data

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/npy"
	"rsc-tui/internal/graph"
)

// files is contents by path.
type files map[string]string

func (f files) write(t testing.TB) string {
	t.Helper()
	dir := t.TempDir()
	f.writeIn(t, dir)
	return dir
}

func (f files) writeIn(t testing.TB, dir string) {
	t.Helper()
	for name, content := range f {
		path := filepath.Join(dir, name)
		must(t, os.MkdirAll(filepath.Dir(path), 0o755))
		must(t, os.WriteFile(path, []byte(content), 0o644))
	}
}

// with returns a copy in which a file has other contents.
func (f files) with(name, content string) files {
	changed := files{name: content}
	for other, kept := range f {
		if other != name {
			changed[other] = kept
		}
	}
	return changed
}

// fixture reads a file or a folder of testdata.
func fixture(t testing.TB, name string) files {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join("testdata", name, "*"))
	if paths == nil {
		paths = []string{filepath.Join("testdata", name)}
	}
	all := files{}
	for _, path := range paths {
		all[filepath.Base(path)] = contentOf(t, path)
	}
	return all
}

func contentOf(t testing.TB, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	must(t, err)
	return string(content)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func gzipped(text string) string {
	var packed bytes.Buffer
	writer, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	_, _ = writer.Write([]byte(text))
	_ = writer.Close()
	return packed.String()
}

func npyOf[T npy.Element](values []T, shape ...int) string {
	var content bytes.Buffer
	if err := npy.Write(&content, values, shape...); err != nil {
		panic(err)
	}
	return content.String()
}

// npzOf packs npy files under their keys.
func npzOf(arrays files) string {
	var content bytes.Buffer
	archive := npy.NewArchiveWriter(&content)
	for key, array := range arrays {
		member, _ := archive.Create(key)
		_, _ = member.Write([]byte(array))
	}
	_ = archive.Close()
	return content.String()
}

// ownFiles is the contents of a user's files, and the flags that go with them.
type ownFiles struct {
	edges, features, labels, splits string
	flags                           config.Data
}

// settings writes the files. Parts with the same contents are one file.
func (o ownFiles) settings(t testing.TB) config.Data {
	t.Helper()
	dir, settings, pathOf := t.TempDir(), o.flags, map[string]string{"": ""}
	for _, part := range []struct {
		name, content string
		path          *string
	}{{"e.csv", o.edges, &settings.Edges}, {"x.csv", o.features, &settings.Features}, {"y.csv", o.labels, &settings.Labels}, {"s.csv", o.splits, &settings.Splits}} {
		if _, written := pathOf[part.content]; !written {
			files{part.name: part.content}.writeIn(t, dir)
			pathOf[part.content] = filepath.Join(dir, part.name)
		}
		*part.path = pathOf[part.content]
	}
	return settings
}

func mustLoad(t testing.TB, settings config.Data) *graph.Graph {
	t.Helper()
	g, err := Load(t.Context(), settings, nil)
	must(t, err)
	return g
}

// wantError checks that err is one line that has each of the phrases.
func wantError(t testing.TB, err error, phrases ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want one with %q", phrases)
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) || strings.Contains(err.Error(), "\n") {
			t.Errorf("error %q, want one line with %q", err, phrase)
		}
	}
}

func wantRefusal(t testing.TB, settings config.Data, phrases ...string) {
	t.Helper()
	_, err := Load(t.Context(), settings, nil)
	wantError(t, err, phrases...)
}

func wantNote(t testing.TB, g *graph.Graph, phrase string) {
	t.Helper()
	if told := slices.Concat(g.Notes, g.Warnings); !strings.Contains(strings.Join(told, "\n"), phrase) {
		t.Errorf("notes and warnings %q, want one with %q", told, phrase)
	}
}

func wantText(t testing.TB, what, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n got %s\nwant %s", what, got, want)
	}
}

func idOf(g *graph.Graph, node int) string {
	if g.NodeIDs != nil {
		return g.NodeIDs[node]
	}
	return fmt.Sprint(node)
}

// edgesText lists the edges as a-b or a→b, and each node without one alone.
func edgesText(g *graph.Graph) string {
	var parts []string
	out := g.Adjacency.Transpose()
	for i := range g.Nodes() {
		if out.Degree(i)+g.Adjacency.Degree(i) == 0 {
			parts = append(parts, idOf(g, i))
		}
		for _, j := range out.Row(i) {
			if g.Directed {
				parts = append(parts, idOf(g, i)+"→"+idOf(g, int(j)))
			} else if i < int(j) {
				parts = append(parts, idOf(g, i)+"-"+idOf(g, int(j)))
			}
		}
	}
	return strings.Join(parts, " ")
}

func featuresText(g *graph.Graph) string {
	var rows []string
	for i := range g.Nodes() {
		rows = append(rows, fmt.Sprint(g.Features[i*g.FeatureCount:][:g.FeatureCount]))
	}
	return strings.Join(rows, "")
}

// labelsText gives each node's class, or ?, or its labels in braces with ? after an unknown one.
func labelsText(g *graph.Graph) string {
	name := func(class int) string {
		if class == graph.NoClass {
			return "?"
		} else if g.ClassNames != nil {
			return g.ClassNames[class]
		}
		return fmt.Sprint(class)
	}
	var parts []string
	for i := range g.Nodes() {
		if !g.Labelled(i) {
			parts = append(parts, "?")
			continue
		} else if !g.Multilabel() {
			parts = append(parts, name(int(g.Class[i])))
			continue
		}
		var set []string
		for class, label := range g.Labels[i*g.Classes:][:g.Classes] {
			if label != 0 {
				set = append(set, name(class)+strings.Repeat("?", int(label-1)))
			}
		}
		parts = append(parts, "{"+strings.Join(set, ",")+"}")
	}
	return strings.Join(parts, " ")
}

// rolesText has r for training, v for validation, t for test and - for none.
func rolesText(g *graph.Graph) string {
	letters := make([]byte, g.Nodes())
	for i, role := range g.Roles {
		letters[i] = "-rvt"[role]
	}
	return string(letters)
}

func graphText(g *graph.Graph) string {
	return strings.Join([]string{edgesText(g), featuresText(g), labelsText(g), rolesText(g)}, " | ")
}

// readToPredict reads a graph that may have no labels, with dense features.
func readToPredict(ctx context.Context, settings config.Data) (*graph.Graph, error) {
	g, err := Read(ctx, settings, Options{Predicting: true})
	if err == nil {
		g.Expand()
	}
	return g, err
}

package export

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/export/figure"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/testkit/fixed"
)

// markup is what a parser makes of an SVG file or a page.
type markup struct{ elements, attributes, texts []string }

func parseMarkup(t *testing.T, content []byte, html bool) (m markup) {
	t.Helper()
	decoder := xml.NewDecoder(bytes.NewReader(content))
	if html {
		decoder = xml.NewDecoder(bytes.NewReader(bytes.ReplaceAll(content, []byte("\uffff"), nil))) // harmless in HTML
		decoder.Strict, decoder.AutoClose, decoder.Entity = false, xml.HTMLAutoClose, xml.HTMLEntity
	}
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return m
		}
		must(t, err)
		switch token := token.(type) {
		case xml.StartElement:
			m.elements = append(m.elements, token.Name.Local)
			for _, attribute := range token.Attr {
				m.attributes = append(m.attributes, attribute.Name.Local+"="+attribute.Value)
			}
		case xml.CharData:
			if text := strings.TrimSpace(string(token)); text != "" {
				m.texts = append(m.texts, text)
			}
		}
	}
}

func (m markup) want(t *testing.T, texts ...string) {
	t.Helper()
	all := "|" + strings.Join(m.texts, "|") + "|"
	for _, text := range texts {
		if !strings.Contains(all, "|"+text+"|") {
			t.Errorf("%q is missing", text)
		}
	}
}

func sceneOf(t *testing.T, folders ...runlog.Folder) scene {
	t.Helper()
	runs, err := readRuns(t.Context(), folders)
	must(t, err)
	return newScene(runs)
}

func TestTheSheetOfALiveRun(t *testing.T) {
	folder, writer := liveRun(t, filepath.Join(t.TempDir(), "first"), 35, 1, 2)
	must(t, writer.Log(runlog.Control{Epoch: 20, Set: config.Change{Budget: new(0.3)}}))
	parseMarkup(t, exported(t, "svg", folder), false).want(t,
		"first", "first · GCN 3×256 (batch norm) · importance sampler, budget 0.1, then steered · running at epoch 35 of 40",
		"Training loss", "Accuracy (%)", "Step time", "Nodes kept in each layer", "Mean degree of the kept nodes",
		"Stability between refreshes", "Cache timeline", "layer 2", "budget=0.3", "test")
}

func TestChartsShowTheLoggedValues(t *testing.T) {
	folder, _ := liveRun(t, t.TempDir(), 40, 1, 2)
	s := sceneOf(t, folder)
	kept := s.kept()
	layer2 := kept.Series[slices.IndexFunc(kept.Series, func(s figure.Series) bool { return s.Style.Color == figure.Color(1) })].Points
	if layer2[9] != (figure.Point{X: 10, Y: 210}) || !math.IsNaN(layer2[0].Y) || !math.IsNaN(layer2[32].Y) {
		t.Errorf("k of layer 2 is %v, want it in the sampled epochs only", layer2)
	}
	if want := []figure.Shade{{From: 32, To: 40, Label: "exact"}}; !slices.Equal(kept.Shades, want) {
		t.Errorf("the shades are %v, want %v", kept.Shades, want)
	}
	if got, want := s.cache().Series[2].Points, []figure.Point{{X: 2, Y: -2}, {X: 12, Y: -2}, {X: 22, Y: -2}, {X: 32, Y: -2}}; !slices.Equal(got, want) {
		t.Errorf("the refreshes are %v, want %v", got, want)
	}
	scores := s.score().Series
	if best := scores[len(scores)-1].Points[0]; best.X != 40 || math.Abs(best.Y-100*(0.9-1.0/256)) > 1e-9 {
		t.Errorf("the best epoch is marked at %v", best)
	}
}

func TestSmoothingStopsAtAChangeOfMode(t *testing.T) {
	folder, _ := liveRun(t, t.TempDir(), 40, 1)
	s := sceneOf(t, folder)
	points := s.smoothed(func(r record) runlog.Number { return count(r.Epoch.Epoch) })(s.traces[0])
	for epoch, want := range map[int]float64{1: 1, 2: 6.5, 20: 19.5, 32: 27.5, 33: 36.5} {
		if got := points[epoch-1].Y; math.Abs(got-want) > 1e-9 {
			t.Errorf("the mean epoch around %d is %v, want %v", epoch, got, want)
		}
	}
}

func TestAFolderGetsAFileForEachChartWithData(t *testing.T) {
	folder, _ := liveRun(t, t.TempDir(), 15, 1)
	written, err := Write([]runlog.Folder{folder}, "svg", t.TempDir(), nil)
	must(t, err)
	var names []string
	for _, path := range written {
		names = append(names, strings.TrimSuffix(filepath.Base(path), ".svg"))
		parseMarkup(t, read(t, path), false).want(t, "Epoch")
	}
	if got, want := strings.Join(names, " "), "export loss score step-time k mean-degree stability budget cache"; got != want {
		t.Errorf("wrote %s, want %s", got, want)
	}
}

func TestEveryFormatTakesARunWithNoEpochOrOne(t *testing.T) {
	settings := fixed.Settings()
	settings.Out = t.TempDir()
	queued, err := runlog.Create(settings, nil)
	must(t, err)
	begun, _ := liveRun(t, t.TempDir(), 1, 1)
	for _, format := range Formats {
		for _, folders := range [][]runlog.Folder{{queued}, {queued, begun}} {
			written, err := Write(folders, format, filepath.Join(t.TempDir(), "out"), nil)
			must(t, err)
			if content := read(t, written[0]); len(content) == 0 || !Binary(format) && bytes.Contains(content, []byte("NaN")) {
				t.Errorf("%s of %d runs is empty or has NaN", format, len(folders))
			}
		}
	}
}

func editConfig(t *testing.T, folder runlog.Folder, edit func(*config.Config)) {
	t.Helper()
	settings, err := folder.Config()
	must(t, err)
	edit(&settings)
	text, err := json.Marshal(settings)
	must(t, err)
	must(t, os.WriteFile(folder.Path(runlog.ConfigFile), text, 0o644))
}

func TestManyRunsAreAveragedOverTheirSeeds(t *testing.T) {
	root := t.TempDir()
	var folders []runlog.Folder
	for i := range 12 {
		folder, writer := liveRun(t, fmt.Sprintf("%s/v%d/seed-%d", root, i/6, i%6), 2, 1)
		must(t, writer.Log(runlog.Epoch{Epoch: 3, Loss: runlog.Num(float64(i))}))
		editConfig(t, folder, func(c *config.Config) { c.Hidden, c.Seed = 1+i/6, int64(i%6) })
		folders = append(folders, folder)
	}
	s := sceneOf(t, folders...)
	if legend, losses := s.legend(), s.loss().Series; len(losses) != 2 || legend[1].Name != "v1 (mean of 6)" || losses[1].Points[2].Y != 8.5 || losses[1].Style.Color != legend[1].Style.Color {
		t.Errorf("the legend is %v, and the losses are %v", legend, losses)
	}
	if few := sceneOf(t, folders[:2]...); few.traces[0].color == few.traces[1].color {
		t.Error("two runs have one colour")
	}
}

func TestThePageHasResultsTimingsAndSettings(t *testing.T) {
	root := t.TempDir()
	a, _ := liveRun(t, root+"/a", 40, 1, 2)
	b, _ := liveRun(t, root+"/b", 10, 1, 2)
	editConfig(t, b, func(c *config.Config) { c.Budget = 0.3 })
	parseMarkup(t, exported(t, "html", a), true).want(t,
		"Test|88.61|Accuracy (%), at epoch 40", "Validation|89.61", "Speed-up|1.30×", "Training time|2.4 s",
		"sampled|31|61.00|37.00|23.00|21.00|4.00|1.50|0.00", "2|256|217", "Cache timeline", "budget|0.1")
	parseMarkup(t, exported(t, "html", a, b), true).want(t,
		"b|running|Accuracy (%)|10/40|10|65.00|64.00|0.6 s|1.30×", "Run|budget|a|0.1|b|0.3", "hidden|256")
}

func TestUsersTextStaysTextAndThePageStandsAlone(t *testing.T) {
	const name = `<script>&"'<img src=x>`
	root := t.TempDir()
	folder, writer := liveRun(t, filepath.Join(root, name), 12, 1)
	other, _ := liveRun(t, filepath.Join(root, "bell\a\xff\uffff"), 12, 1)
	editConfig(t, folder, func(c *config.Config) { c.LabelColumn = "</dd>" + name })
	must(t, writer.Log(runlog.Warning{Epoch: 3, Message: "</td>" + name}))
	for _, format := range []string{"svg", "html"} {
		for _, folders := range [][]runlog.Folder{{folder}, {folder, other}} {
			m := parseMarkup(t, exported(t, format, folders...), format == "html")
			m.want(t, name)
			if format == "html" {
				m.want(t, "</dd>"+name, "</td>"+name)
			}
			for _, element := range []string{"script", "img", "link", "image"} {
				if slices.Contains(m.elements, element) {
					t.Errorf("the %s has a <%s>", format, element)
				}
			}
			for _, attribute := range m.attributes {
				if strings.HasPrefix(attribute, "src=") || strings.HasPrefix(attribute, "href=") && attribute[5] != '#' {
					t.Errorf("the %s refers to %s", format, attribute)
				}
			}
		}
	}
}

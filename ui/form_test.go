package ui

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/runlog"
)

// fakeActions notes what it is asked. Its graphs are in doubt if their labels are in nodes.csv.
type fakeActions struct {
	asked   []string
	reads   int
	next    *standIn // the run that Start starts
	search  string   // the folder that Search returns
	failure error
}

func (*fakeActions) PublicGraphs() []string { return []string{"cora", "tolokers"} }

func (a *fakeActions) Read(_ context.Context, data config.Data, _ func(graph.Progress)) (*Preview, error) {
	a.reads++
	if strings.HasSuffix(data.Labels, "nodes.csv") && data.LabelColumn == "" {
		return nil, &graph.Doubt{Flag: "label-column", Values: []string{"kind", "year"}, Message: "two columns could be the labels"}
	}
	return &Preview{
		Graph:    runlog.Graph{Name: "mine", Nodes: 1234, Edges: 9000, Features: 4, Classes: 3},
		Readings: []graph.Reading{{File: "/x/nodes.csv", Parts: []graph.Part{{Name: "ki\x1bnd", Role: graph.PartLabel}}}},
		Warnings: []string{"7 nodes have no label"},
		Forecast: func(c config.Config) Forecast {
			gains := []runlog.Gain{{Sampler: "importance", Budget: 0.1, Speedup: 1.02}, {Sampler: "whole", Budget: 0.1, Speedup: 1.5}}
			return Forecast{Needed: int64(c.Hidden) * 1e6, Available: 2e9, Gains: gains}
		},
	}, nil
}

func (a *fakeActions) Start(_ context.Context, flags []string) (runlog.Folder, error) {
	a.asked = append(a.asked, strings.Join(flags, " "))
	if a.next == nil {
		return runlog.Folder{}, errors.New("the disk is full")
	}
	return a.next.folder, nil
}

func (a *fakeActions) Continue(_ context.Context, _ runlog.Folder, epochs int) error {
	a.asked = append(a.asked, fmt.Sprint("continue to ", epochs))
	return a.failure
}

func (a *fakeActions) Predict(_ context.Context, _ runlog.Folder, to string) (string, error) {
	a.asked = append(a.asked, "predict "+to)
	return when(a.failure == nil, "p.csv"), a.failure
}

func (a *fakeActions) wasAsked(t *testing.T, want ...string) {
	t.Helper()
	if !slices.Equal(a.asked, want) {
		t.Errorf("asked for %q, want %q", a.asked, want)
	}
}

func openStartScreen(t *testing.T, actions *fakeActions, settings config.Overrides) *console {
	c := openConsole(t, 120, 36, Options{Actions: actions, Draft: &Draft{Settings: settings}})
	c.wait()
	return c
}

// goTo moves down to a row of the start screen.
func (c *console) goTo(row string) {
	for range c.form.rows() {
		if c.form.row == row {
			return
		}
		c.keys("down")
	}
	c.Fatalf("there is no row %s", row)
}

func TestTheStartScreenLeadsFromFilesThroughADoubtToARun(t *testing.T) {
	t.Chdir(t.TempDir())
	actions := &fakeActions{next: trained(t, 5, nil)}
	actions.next.must(os.Mkdir("my data", 0o755))
	for _, name := range []string{"edges.csv", "nodes.csv", "\x1b[2J.csv"} {
		actions.next.must(os.WriteFile("my data/"+name, nil, 0o644))
	}
	c := openStartScreen(t, actions, nil)
	c.shows("Your own tables", "demo built in", "cora public")
	c.keys("enter", "my", "enter")
	c.shows("edges.csv", `\x1b[2J.csv`)
	c.keys("ed", "enter", "no", "enter", "enter")
	c.wait()
	c.shows("two columns could be the labels", "Choose how to read it")
	c.keys("enter")
	c.shows("--label-column kind the likeliest")
	c.keys("enter")
	c.wait()
	c.shows("1,234 nodes", `label ki\x1bnd`, "! 7 nodes have no label", "about 64 MB of 2.0 GB free", "whole 1.50×",
		"rsc-tui --edges 'my data/edges.csv' --labels 'my data/nodes.csv' --label-column kind")
	c.goTo("hidden")
	c.keys("4000")
	c.shows("about 4.0 GB", "will not fit")
	c.keys("backspace", "backspace", "ctrl+s")
	actions.wasAsked(t, "--edges my data/edges.csv --labels my data/nodes.csv --label-column kind --hidden 40")
	c.shows("5/400", "k_l")
	if actions.reads != 2 {
		t.Errorf("the graph was read %d times, want once for each way", actions.reads)
	}
	c.keys("ctrl+c")
	if sent := actions.next.answer(); sent != "stop" {
		t.Errorf("ctrl-c sent %q to the run that the start screen began", sent)
	}
}

func TestEachRowShapesTheCommand(t *testing.T) {
	for keys, want := range map[string]string{
		"@budget 0.3":                     "--data cora --budget 0.3",
		"@budget home end":                "--data cora",
		"@budget left":                    "--data cora --budget 1",
		"@budget 0.3 @sampler right":      "--data cora --sampler importance --budget 0.3",
		"@sampler right":                  "--data cora --sampler importance",
		"@sampler right @budget auto":     "--data cora",
		"@model enter gat enter":          "--data cora --model gat",
		"@twin enter @layers 3":           "--data cora --twin",
		"@preset enter yelp-sage enter":   "--preset yelp-sage --data cora",
		"@more enter resid enter":         "--data cora --residual=false",
		"@more enter seed enter -4":       "--data cora --seed=-4",
		"@more enter ignore-mem enter":    "--data cora --ignore-memory",
		"@graph enter tol enter":          "--data tolokers",
		"@epochs 9 backspace @hidden 1 6": "--data cora --hidden 16",
	} {
		actions := &fakeActions{}
		c := openStartScreen(t, actions, config.Overrides{"data": "cora"})
		for key := range strings.FieldsSeq(keys) {
			if row, ok := strings.CutPrefix(key, "@"); ok {
				c.goTo(row)
			} else {
				c.keys(key)
			}
		}
		c.keys("ctrl+s")
		c.shows("rsc-tui "+want, "The run could not start: the disk is full")
		actions.wasAsked(t, want)
	}
}

func TestAWrongValueIsExplainedAndStartsNothing(t *testing.T) {
	actions := &fakeActions{}
	c := openStartScreen(t, actions, config.Overrides{"data": "cora"})
	c.goTo("layers")
	c.keys("many", "ctrl+s")
	c.shows(`layers cannot be "many": use a whole number`)
	actions.wasAsked(t)
}

func TestADraftGivesBackTheSettingsThatItWasMadeFrom(t *testing.T) {
	all := config.Presets()
	for _, overrides := range []config.Overrides{
		{"data": "demo", "budget": "auto", "norm": "layer", "twin": "true"},
		{"edges": "/e.csv", "labels": "/l.csv", "model": "gat", "heads": "4", "norm": "none", "threads": "3"},
	} {
		settings := config.Default()
		if err := settings.Override(overrides); err != nil {
			t.Fatal(err)
		}
		all = append(all, config.Preset{Settings: settings})
	}
	for _, preset := range all {
		if preset.Settings.Source+preset.Settings.Edges == "" { // a draft always names its graph
			preset.Settings.Source = "demo"
		}
		if got, err := DraftOf(preset.Settings).config(); err != nil || got != preset.Settings {
			t.Errorf("got %+v (%v), want %+v", got, err, preset.Settings)
		}
	}
}

func TestRunningAgainBeginsWithTheRunsSettingsAndOverlaysIt(t *testing.T) {
	edit := func(c *config.Config) {
		*c = config.Config{Data: config.Default().Data, Model: config.Default().Model, Training: config.Default().Training,
			RSC: c.RSC, Watching: c.Watching, Run: c.Run}
		c.Source, c.Hidden, c.Epochs = "demo", 32, 400
	}
	first, actions := trained(t, 30, edit), &fakeActions{next: trained(t, 3, edit)}
	options := started()
	options.Actions = actions
	c := openConsole(t, 120, 36, options, first)
	c.keys("+")
	first.answer()
	first.train(5)
	c.poll()
	c.keys("x")
	first.answer()
	c.poll()
	c.keys("N", "esc", "N")
	c.shows("rsc-tui --data demo --hidden 32 --epochs 400 --sampler importance --budget 0.2 ↑", "Live run stop it")
	c.keys("ctrl+s")
	c.shows("3/400", "n next run")
	if sent := first.answer(); sent != "stop" {
		t.Errorf("the first run was sent %q", sent)
	}
}

func TestRecentGraphsAreOfferedAsTheyWereRead(t *testing.T) {
	t.Chdir(t.TempDir())
	trained(t, 1, func(c *config.Config) { c.Out, c.Edges, c.Labels, c.Directed = "runs/a", "/d/e.csv", "/d/l.csv", true })
	c := openStartScreen(t, &fakeActions{}, nil)
	c.shows("/d/e.csv recent: a")
	c.keys("down", "down", "enter")
	c.shows("rsc-tui --edges /d/e.csv --labels /d/l.csv --directed --feature-norm none")
}

func (a *fakeActions) Search(_ context.Context, flags []string) (string, error) {
	a.asked = append(a.asked, "tune "+strings.Join(flags, " "))
	return a.search, a.failure
}

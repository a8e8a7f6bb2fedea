package cmd

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"rsc-tui/data"
	"rsc-tui/internal/config"
	"rsc-tui/internal/export"
	"rsc-tui/internal/format/npy"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/output"
	"rsc-tui/internal/runlog"
	"rsc-tui/trainer"
)

func init() {
	register(commandSpec{
		name:    "predict",
		section: sectionResults,
		summary: "Apply a run's best weights to its graph, or to another",
		detail: "A .csv gets each node's id, prediction and probabilities. A .npy gets the logits, " +
			"a row for each node in the same order.",
		examples: []string{
			"rsc-tui predict runs/first --to predictions.csv",
			"rsc-tui predict runs/first --embeddings --to embeddings.csv",
			"rsc-tui predict runs/first --add --edges new-edges.csv --features new-nodes.csv --to new.csv",
			"rsc-tui predict runs/first --edges other-edges.csv --features other.csv --labels other-labels.csv",
		},
		settings: slices.Concat(dataKeys, hardwareKeys),
		new:      func() command { return &predictCommand{} },
	})
}

type predictCommand struct {
	Folder     string `arg:"" name:"run" help:"A run folder, or its name under runs/. A search or a sweep stands for its best run."`
	Ensemble   bool   `help:"Average the five best runs of a search or a sweep."`
	To         string `placeholder:"FILE" help:"A .csv or .npy file; - is CSV on stdout. Default: inside the run folder."`
	Embeddings bool   `help:"Write the last hidden layer instead: to a .npy file, or with the ids to a .csv."`
	Add        bool   `help:"Join the files to the run's own graph, rather than take them for a graph of their own."`
	typedSettings
}

func (c *predictCommand) run(ctx context.Context, env *environment) error {
	if c.Ensemble && c.Embeddings {
		return usagef("the embeddings of different models cannot be averaged: leave out --ensemble")
	}
	runs, folder, err := bestRuns(env, c.Folder, c.Ensemble)
	if err != nil {
		return err
	}
	history, err := runs[0].Outline()
	if err != nil {
		return err
	}
	settings, err := c.graphSettings(history.Config)
	if err != nil {
		return err
	}
	saver := output.Saver{Flag: "--to", Inputs: []config.Config{history.Config, settings}}
	to, err := c.destination(folder, history.Config.Data, settings.Data)
	if err == nil && to.Path != export.Stdout {
		err = saver.Check(to)
	}
	if err != nil {
		return err
	}
	trained, err := trainer.OpenEnsemble(runs[0], runs[1:]...)
	if err != nil {
		return err
	}
	progress := env.progress()
	read := trained.Graph
	if c.Add {
		read = trained.GraphWith
	}
	g, err := read(ctx, settings.Data, progress.report)
	if progress.clear(); err != nil {
		return err
	}
	for _, warning := range g.Warnings {
		env.notef("warning: %s", warning)
	}
	apply, writeTable := trained.Logits, trained.WriteCSV
	if c.Embeddings {
		apply, writeTable = trained.Embeddings, trained.WriteEmbeddings
	}
	out, err := apply(g, settings.Run)
	if err != nil {
		return err
	}

	if !c.Embeddings && g.Classes > 0 {
		noteScores(env, trained, g, out, history)
	}
	to.Fill = func(w io.Writer) error { return writeTable(w, g, out) }
	if to.Path == export.Stdout {
		return to.Stream(ctx, env.stdout)
	}
	if isNpy(to.Path) {
		to.Fill = func(w io.Writer) error { return npy.Write(w, out.Values, g.Nodes(), out.Width) }
	}
	if _, err := saver.Save(ctx, to); err != nil {
		return err
	}
	env.notef("%s nodes, from the weights of epoch %d", plain.Count(g.Nodes()), trained.Epoch())
	return env.printf("%s", to.Path)
}

// noteScores scores the labelled nodes that had no part in training or in choosing the epoch.
func noteScores(env *environment, trained *trainer.Model, g *graph.Graph, logits trainer.Output, h *runlog.History) {
	for role, which := range []string{graph.Unused: "labelled nodes outside the split", graph.Test: "test nodes"} {
		if which == "" {
			continue
		}
		if score, nodes := trained.Score(g, logits, graph.Role(role)); nodes > 0 {
			env.notef("%s %s on %s %s", h.Metric().Name, scoreText(runlog.Num(score), h.Metric()), plain.Count(nodes), which)
		}
	}
	for _, caveat := range h.Caveats() {
		env.notef("caveat of the run: %s", caveat)
	}
}

func isNpy(path string) bool { return strings.EqualFold(filepath.Ext(path), ".npy") }

// graphSettings returns the run's settings with the data and the device that the flags name.
// Another graph keeps only how the run treated its own, and the run's pipeline does the rest.
func (c *predictCommand) graphSettings(settings config.Config) (_ config.Config, err error) {
	trained, isOther := settings.Data, c.typed["data"] != "" || c.typed["edges"] != ""
	if c.Add && !isOther {
		return settings, usagef("--add needs the files to add: give --edges, and --features if there are new nodes")
	}
	if isOther {
		other := config.Default().Data
		other.Directed, other.Weighted, other.FeatureNorm = settings.Directed, settings.Weighted, settings.FeatureNorm
		settings.Data = other
	}
	if settings.Run, err = c.hardware(); err != nil {
		return settings, err
	}
	if err := cmp.Or(settings.Override(c.typed), settings.Data.Validate()); err != nil {
		return settings, usage(err)
	}
	if isOther {
		carryOver(&settings.Data, trained)
	}
	settings.Data, _, err = data.Resolve(settings.Data)
	return settings, err
}

// carryOver reads other files as the run read its own, where no flag says otherwise.
func carryOver(to *config.Data, trained config.Data) {
	to.EdgeColumns = cmp.Or(to.EdgeColumns, trained.EdgeColumns)
	to.TwoSided = cmp.Or(to.TwoSided, trained.TwoSided)
	to.MissingLabels = cmp.Or(to.MissingLabels, trained.MissingLabels)
	if to.Labels != "" || to.Source != "" {
		to.LabelColumn = cmp.Or(to.LabelColumn, trained.LabelColumn)
	}
	if to.Weighted {
		to.WeightColumn = cmp.Or(to.WeightColumn, trained.WeightColumn)
	}
	if to.Source != "" { // the pipeline names a table's columns, but not a file's arrays
		to.FeatureColumns = cmp.Or(to.FeatureColumns, trained.FeatureColumns)
	}
}

// destination is the file that --to names, or one in the run folder. Other data than the run's gets a name of its own.
func (c *predictCommand) destination(folder runlog.Folder, trainedOn, appliedTo config.Data) (output.File, error) {
	if c.To != "" {
		if c.To != export.Stdout && !isNpy(c.To) && !strings.EqualFold(filepath.Ext(c.To), ".csv") {
			return output.File{}, usagef("cannot tell what to write to %q: give --to a .csv or .npy file, or - for stdout", c.To)
		}
		return output.File{Path: c.To, Named: true}, nil
	}
	stem, ending := "predictions", ".csv"
	if c.Embeddings {
		stem, ending = "embeddings", ".npy"
	}
	if c.Ensemble {
		stem += "-ensemble"
	}
	if appliedTo != trainedOn || c.Add {
		_, name, err := data.Resolve(appliedTo)
		if err != nil {
			return output.File{}, err
		}
		stem += fmt.Sprintf("-%s-%.3x", name, sha256.Sum256(fmt.Append(nil, appliedTo, c.Add)))
	}
	return output.File{Path: folder.Path(stem + ending)}, nil
}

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
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/output"
	"rsc-tui/internal/runlog"
	"rsc-tui/trainer"
)

func init() {
	register(commandSpec{
		name:    "predict",
		section: sectionResults,
		summary: "Apply a run's best weights to its graph, or to another",
		detail: "A .csv gets each node's id, prediction and any probabilities. A .npy gets the outputs, a row for\n" +
			"each node in the same order. A model of links recommends new ones, or scores your --pairs.",
		examples: []string{
			"rsc-tui predict runs/first --to predictions.csv",
			"rsc-tui predict runs/first --embeddings --to embeddings.csv",
			"rsc-tui predict runs/first --mistakes 50",
			"rsc-tui predict runs/links --top 10",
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
	Mistakes   *int   `placeholder:"N" help:"Write only the N most confident mistakes on the validation set."`
	Top        *int   `placeholder:"K" help:"For links: recommend K new ones for each node. Default: 10."`
	Pairs      string `placeholder:"FILE" help:"For links: score the pairs in this table, a row of two ids for each."`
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
	trained, err := trainer.OpenEnsemble(runs[0], runs[1:]...)
	if err != nil {
		return err
	}
	if c.Pairs != "" {
		if c.Pairs, err = filepath.Abs(c.Pairs); err != nil {
			return err
		}
	}
	result, err := c.chooseResult(trained)
	if err != nil {
		return err
	}
	pairs := config.Config{Data: config.Data{Edges: config.JoinPaths(c.Pairs)}}
	saver := output.Saver{Flag: "--to", Inputs: []config.Config{history.Config, settings, pairs}}
	to, err := c.destination(folder, result, history.Config.Data, settings.Data)
	if err == nil && to.Path != export.Stdout {
		err = saver.Check(to)
	}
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
	p := &prediction{model: trained, graph: g, hardware: settings.Run}
	if err := c.compute(ctx, p); err != nil {
		return err
	}
	if !c.Embeddings {
		p.summarise(env, history)
	}
	if c.Mistakes != nil && !p.hasAnswers {
		return fmt.Errorf("%s has no validation set and no other known answers, so no mistake can be found: "+
			"leave out --mistakes", g.Name)
	}
	to.Fill = func(w io.Writer) error { return result.write(ctx, w, p) }
	if to.Path == export.Stdout {
		return to.Stream(ctx, env.stdout)
	}
	if isNpy(to.Path) {
		to.Fill = func(w io.Writer) error { return result.writeArray(w, p) }
	}
	if _, err := saver.Save(ctx, to); err != nil {
		return err
	}
	env.notef("%s nodes, from the weights of epoch %d", plain.Count(g.Nodes()), trained.Epoch())
	return env.printf("%s", to.Path)
}

// compute reads any pairs first, as that may fail, and then runs the network.
func (c *predictCommand) compute(ctx context.Context, p *prediction) (err error) {
	if c.Pairs != "" {
		if p.pairs, err = data.ReadPairs(ctx, c.Pairs, p.graph); err != nil {
			return err
		}
	}
	apply := p.model.Logits
	if c.Embeddings {
		apply = p.model.Embeddings
	}
	p.outputs, err = apply(p.graph, p.hardware)
	return err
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
	if to.Task == config.Auto {
		to.Task = trained.Task
	}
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
func (c *predictCommand) destination(folder runlog.Folder, result predictionResult, trainedOn, appliedTo config.Data,
) (output.File, error) {
	if c.To != "" {
		if c.To != export.Stdout && !isNpy(c.To) && !strings.EqualFold(filepath.Ext(c.To), ".csv") {
			return output.File{}, usagef("cannot tell what to write to %q: give --to a .csv or .npy file, or - for stdout", c.To)
		}
		if isNpy(c.To) && result.writeArray == nil {
			return output.File{}, usagef("this result is a table with ids, which a .npy cannot hold: give --to a .csv file")
		}
		return output.File{Path: c.To, Named: true}, nil
	}
	stem, ending := result.stem, result.ending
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

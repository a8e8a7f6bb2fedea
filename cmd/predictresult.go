package cmd

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"math"
	"slices"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/npy"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/mistakes"
	"rsc-tui/internal/runlog"
	"rsc-tui/trainer"
)

// prediction is a model's outputs on a graph.
type prediction struct {
	model      *trainer.Model
	graph      *graph.Graph
	hardware   config.Run
	outputs    trainer.Output
	pairs      []graph.Pair // the user's
	hasAnswers bool         // summarise has found some to judge the outputs by
}

// predictionResult is one of the things that `predict` writes, and its name in the run folder.
type predictionResult struct {
	stem, ending string
	write        func(ctx context.Context, w io.Writer, p *prediction) error
	writeArray   func(w io.Writer, p *prediction) error // nil unless it has a row for each node
}

const defaultTop = 10

// chooseResult follows the one flag that asks for a result, or else gives the model's usual one.
func (c *predictCommand) chooseResult(model *trainer.Model) (predictionResult, error) {
	if err := c.checkResultFlags(model); err != nil {
		return predictionResult{}, err
	}
	r := predictionResult{ending: ".csv"}
	switch {
	case c.Embeddings:
		r.stem, r.ending = "embeddings", ".npy"
		r.writeArray = func(w io.Writer, p *prediction) error { return p.writeArray(w, p.outputs) }
		r.write = func(_ context.Context, w io.Writer, p *prediction) error {
			return model.WriteEmbeddings(w, p.graph, p.outputs)
		}
	case c.Mistakes != nil:
		r.stem = "mistakes"
		r.write = func(_ context.Context, w io.Writer, p *prediction) error {
			return model.WriteMistakes(w, p.graph, p.outputs, *c.Mistakes)
		}
	case c.Pairs != "":
		r.stem = fmt.Sprintf("pairs-%.3x", sha256.Sum256([]byte(c.Pairs)))
		r.write = func(_ context.Context, w io.Writer, p *prediction) error {
			return model.WritePairs(w, p.graph, p.outputs, p.pairs)
		}
	case model.ScoresPairs():
		r.stem = "recommendations"
		r.write = func(ctx context.Context, w io.Writer, p *prediction) error {
			return model.WriteRecommendations(ctx, w, p.graph, p.outputs, *cmp.Or(c.Top, new(defaultTop)), p.hardware)
		}
	default:
		r.stem = "predictions"
		r.writeArray = func(w io.Writer, p *prediction) error { return p.writeArray(w, model.ForUsers(p.outputs)) }
		r.write = func(_ context.Context, w io.Writer, p *prediction) error {
			return model.WriteCSV(w, p.graph, p.outputs)
		}
	}
	return r, nil
}

func (c *predictCommand) checkResultFlags(model *trainer.Model) error {
	asked := 0
	for _, given := range []bool{c.Embeddings, c.Mistakes != nil, c.Top != nil, c.Pairs != ""} {
		if given {
			asked++
		}
	}
	switch count := cmp.Or(c.Mistakes, c.Top); {
	case asked > 1:
		return usagef("--embeddings, --mistakes, --top and --pairs each choose what is written: give one of them")
	case count != nil && *count < 1:
		return usagef("--mistakes and --top take a number of 1 or more, not %d", *count)
	case (c.Top != nil || c.Pairs != "") && !model.ScoresPairs():
		return usagef("--top and --pairs are for a model of links, and this one predicts for nodes: train one with --task link")
	}
	return nil
}

func (p *prediction) writeArray(w io.Writer, rows trainer.Output) error {
	return npy.Write(w, rows.Values, p.graph.Nodes(), rows.Width)
}

// widestMatrix is the most classes whose confusion matrix a terminal has room for.
const widestMatrix = 10

// summarise says where the model is wrong, and scores what had no part in training or in choosing the epoch.
func (p *prediction) summarise(env *environment, h *runlog.History) {
	by := h.Metric()
	sets := []string{graph.Unused: "labelled %s outside the split", graph.Val: "validation %s", graph.Test: "test %s"}
	report, role := p.model.Mistakes(p.graph, p.outputs)
	unit := "nodes"
	if p.hasAnswers = report != nil; p.hasAnswers {
		unit = report.Unit
		env.notef("Mistakes on %s "+sets[role], plain.Count(report.Cases), unit)
		for _, table := range report.Tables(p.twinsMistakes(h, report), by, widestMatrix) {
			env.notef("")
			env.notef("%s", table.Title)
			env.noteTable(append([][]string{table.Head}, table.Rows...), table.Words)
		}
		env.notef("")
	}
	for _, role := range []graph.Role{graph.Unused, graph.Test} {
		if score, cases := p.model.Score(p.graph, p.outputs, role); cases > 0 {
			env.notef("%s %s on %s "+sets[role], by.Name, scoreText(runlog.Num(score), by), plain.Count(cases), unit)
		}
	}
	for _, caveat := range h.Caveats() {
		env.notef("caveat of the run: %s", caveat)
	}
}

// twinsMistakes returns the twin's report, if there is one of the same cases.
func (p *prediction) twinsMistakes(h *runlog.History, own *mistakes.Report) *mistakes.Report {
	_, twin := h.MistakesBy(math.MaxInt)
	sameCases := func(a, b mistakes.Band) bool { return a.From == b.From && a.To == b.To && a.Cases == b.Cases }
	if twin == nil || !slices.EqualFunc(own.ByDegree, twin.ByDegree, sameCases) {
		return nil
	}
	return twin.Findings()
}

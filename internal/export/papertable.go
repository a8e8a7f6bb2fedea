package export

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
)

// SteeredMark follows the name of a row that was changed by hand.
const SteeredMark = "†"

// repeats is the runs of one row: those that differ only in their seed, and in where they ran.
type repeats []run

// recipe is all that tells one row from another.
type recipe struct {
	settings           config.Config
	graph, steering    string
	unfinishedAtEpochs int
}

func recipeOf(r run) recipe {
	key := recipe{settings: r.Config, graph: r.Start.Graph.Fingerprint, steering: r.steering()}
	key.settings.Seed, key.settings.Run = 0, config.Run{}
	if r.state != runlog.Finished {
		key.unfinishedAtEpochs = r.LastEpoch()
	}
	return key
}

// steering words the changes that were made by hand.
func (r run) steering() string {
	var changes []string
	for _, change := range r.Changes() {
		changes = append(changes, fmt.Sprintf("%s at epoch %d", change.Set, change.Epoch))
	}
	return strings.Join(changes, ", ")
}

// result is the best validation epoch or, without validation scores, the last.
func (r run) result() *runlog.Epoch {
	return cmp.Or(r.Best(), &r.Epochs[len(r.Epochs)-1])
}

// paperTable compares any runs. It has a column for each setting in which they differ.
func paperTable(runs []run) Comparison {
	var unbegun []string
	var rows []repeats
	var caveats Caveats
	for _, r := range runs {
		if r.Start == nil || len(r.Epochs) == 0 {
			unbegun = append(unbegun, "Left out, since it has no epoch: "+r.name+".")
			continue
		}
		caveats.Add(r.name, r.History)
		if at := slices.IndexFunc(rows, func(row repeats) bool { return recipeOf(row[0]) == recipeOf(r) }); at >= 0 {
			rows[at] = append(rows[at], r)
		} else {
			rows = append(rows, repeats{r})
		}
	}
	if len(rows) == 0 {
		return Comparison{Head: []string{"Model"}, Words: 1, Caption: strings.Join(unbegun, " ")}
	}
	words, figures := wordColumns(rows), figureColumns(rows)
	c := Comparison{Words: len(words), Groups: make([][]ComparisonRow, 1)}
	for _, column := range slices.Concat(words, figures) {
		c.Head = append(c.Head, column.title)
	}
	sentences, best, steered := []string{tableCaption(rows)}, bestRow(rows), 0
	if best >= 0 {
		sentences = append(sentences, "Bold marks the best validation score.")
	}
	for i, row := range rows {
		line := ComparisonRow{Chosen: i == best}
		for _, column := range slices.Concat(words, figures) {
			line.Cells = append(line.Cells, cmp.Or(column.text(row), "–"))
		}
		if steering := row[0].steering(); steering != "" {
			steered++
			line.Cells[0] += fmt.Sprint(" ", SteeredMark, steered)
			sentences = append(sentences, fmt.Sprintf("%s%d was changed by hand: %s.", SteeredMark, steered, steering))
		}
		c.Groups[0] = append(c.Groups[0], line)
	}
	c.Caption = strings.Join(slices.Concat(sentences, unbegun, caveats.Sentences()), " ")
	return c
}

// paperColumn gives an empty text for a row that has nothing to say.
type paperColumn struct {
	title string
	text  func(repeats) string
}

// distinct counts the texts that a column has.
func (c paperColumn) distinct(rows []repeats) int {
	seen := map[string]bool{"": true}
	for _, row := range rows {
		seen[c.text(row)] = true
	}
	return len(seen) - 1
}

// wordColumns always has the model. Of the other columns it keeps those that tell rows apart.
func wordColumns(rows []repeats) []paperColumn {
	columns := []paperColumn{
		{"Graph", func(row repeats) string { return row[0].Start.Graph.Name }},
		{"Metric", func(row repeats) string { return row[0].Metric().Label() }},
	}
	for _, key := range config.FlagKeys() {
		setting, _ := config.Lookup(key)
		if slices.Contains([]string{"model", "seed", "data", "metric"}, key) || setting.Group == config.GroupRun || setting.Group == config.GroupHardware {
			continue
		}
		columns = append(columns, paperColumn{SettingTitle(key), func(row repeats) string {
			if !row[0].Config.Uses(key) {
				return ""
			}
			return cmp.Or(row[0].shareable(row[0].Config.Get(key)), config.None)
		}})
	}
	columns = slices.DeleteFunc(columns, func(c paperColumn) bool { return c.distinct(rows) < 2 })
	columns = slices.Insert(columns, 0, paperColumn{"Model", func(row repeats) string { return row[0].Config.ModelKind().Title }})
	if slices.ContainsFunc(rows, func(row repeats) bool { return row[0].state != runlog.Finished }) {
		columns = append(columns, paperColumn{"State", func(row repeats) string {
			if row[0].state == runlog.Finished {
				return string(runlog.Finished)
			}
			return fmt.Sprintf("%s at epoch %d", row[0].state, row[0].LastEpoch())
		}})
	}
	return columns
}

// SettingTitle is a setting's name as a heading.
func SettingTitle(key string) string {
	if key == "lr" {
		return "Learning rate"
	}
	return strings.ToUpper(key[:1]) + strings.ReplaceAll(key[1:], "-", " ")
}

// values lists what the runs know of a quantity.
func (row repeats) values(of func(run) runlog.Number) (values []float64) {
	for _, r := range row {
		if value := of(r); value.Known {
			values = append(values, value.Value)
		}
	}
	return values
}

func valOf(r run) runlog.Number  { return r.result().Val.Shown(r.Metric()) }
func testOf(r run) runlog.Number { return r.result().Test.Shown(r.Metric()) }

func (row repeats) meanAndSD(of func(run) runlog.Number) string {
	values, by := row.values(of), row[0].Metric()
	switch mean, sd := stat.MeanStdDev(values, nil); len(values) {
	case 0:
		return ""
	case 1:
		return by.Digits(mean)
	default:
		return by.Digits(mean) + " ± " + by.Digits(sd)
	}
}

func figureColumns(rows []repeats) []paperColumn {
	last := func(r run) *runlog.Epoch { return &r.Epochs[len(r.Epochs)-1] }
	return slices.DeleteFunc([]paperColumn{
		{"Runs", func(row repeats) string { return fmt.Sprint(len(row)) }},
		{"Validation", func(row repeats) string { return row.meanAndSD(valOf) }},
		{"Test", func(row repeats) string { return row.meanAndSD(testOf) }},
		{"Time (s)", func(row repeats) string {
			return fmt.Sprintf("%.1f", stat.Mean(row.values(func(r run) runlog.Number { return runlog.Num(last(r).Seconds) }), nil))
		}},
		{"Speed-up", func(row repeats) string {
			speedups := row.values(func(r run) runlog.Number { return last(r).Speedup })
			if len(speedups) < len(row) {
				return ""
			}
			return fmt.Sprintf("%.2f×", stat.GeometricMean(speedups, nil))
		}},
	}, func(c paperColumn) bool { return c.distinct(rows) == 0 })
}

// oneProblem reports whether the rows' scores compare.
func oneProblem(rows []repeats) bool {
	first := rows[0][0]
	return !slices.ContainsFunc(rows, func(row repeats) bool {
		sameData := row[0].Config.Data != first.Config.Data || row[0].Start.Graph.Fingerprint == first.Start.Graph.Fingerprint
		return first.Config.OtherProblem(row[0].Config) != "" || !sameData
	})
}

// bestRow is the one with the best mean validation score, or -1 if there is nothing to compare.
func bestRow(rows []repeats) int {
	if len(rows) < 2 || !oneProblem(rows) {
		return -1
	}
	best, bestScore := -1, 0.0
	for i, row := range rows {
		values := row.values(valOf)
		if score := row[0].Metric().Gain(stat.Mean(values, nil)); len(values) > 0 && (best < 0 || score > bestScore) {
			best, bestScore = i, score
		}
	}
	return best
}

func tableCaption(rows []repeats) string {
	caption := "Scores"
	if first := rows[0][0]; oneProblem(rows) {
		caption = first.Metric().Label() + " on " + first.Start.Graph.Name
	} else if (paperColumn{text: func(row repeats) string { return row[0].Metric().Name }}).distinct(rows) == 1 {
		caption = first.Metric().Label()
	}
	caption += ", at the best validation epoch"
	if slices.ContainsFunc(rows, func(row repeats) bool { return len(row) > 1 }) {
		caption += ": mean ± sd over the runs that differ only in their seed"
	}
	return caption + ". A speed-up is over each run's own exact steps."
}

package config

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"rsc-tui/internal/metric"
	"rsc-tui/internal/task"
)

// The ways to scale features, and to fill in missing ones, beside None.
const (
	NormRow      = "row"
	NormStandard = "standard"

	FillMean = "mean"
	FillZero = "zero"
)

// The scales on which regression trains, beside Auto.
const (
	ScaleLog    = "log"
	ScaleLinear = "linear"
)

// The shapes that a table can be told to have.
const (
	ShapePairs   = "pairs"
	ShapeList    = "list"
	ShapeMatrix  = "matrix"
	ShapeTwoRows = "two-rows"

	ShapeRows    = "rows"
	ShapeTriples = "triples"
	ShapeVector  = "vector"
	ShapeBag     = "bag"

	ShapeClasses     = "classes"
	ShapeMulti       = "multi"
	ShapeCommunities = "communities"
)

// Data says which graph to read and how. With no Source and no Edges it is the demo graph.
// Edges, Features, Labels and Splits may each have several paths, one on each line.
type Data struct {
	Source      string `json:"data"`
	Edges       string `json:"edges"`
	Features    string `json:"features"`
	Labels      string `json:"labels"`
	Splits      string `json:"splits"`
	IDColumn    string `json:"id-column"`
	LabelColumn string `json:"label-column"`
	Header      string `json:"header"`
	Split       int    `json:"split"`
	Directed    bool   `json:"directed"`
	Weighted    bool   `json:"weighted"`
	FeatureNorm string `json:"feature-norm"`
	Task        string `json:"task"`         // empty: auto
	TargetScale string `json:"target-scale"` // empty: auto
	Metric      string `json:"metric"`       // empty: the data's own

	// How to read the files. What is left empty is worked out from them.
	EdgeColumns    string `json:"edge-columns"`
	WeightColumn   string `json:"weight-column"`
	FeatureColumns string `json:"feature-columns"`
	DropColumns    string `json:"drop-columns"`
	SplitColumn    string `json:"split-column"`
	EdgeShape      string `json:"edge-shape"`
	FeatureShape   string `json:"feature-shape"`
	LabelShape     string `json:"label-shape"`
	MissingLabels  string `json:"missing-labels"`
	TwoSided       string `json:"two-sided"`
	FirstID        string `json:"first-id"`
	Sheet          string `json:"sheet"`
	Encoding       string `json:"encoding"`

	// What to do with what was read. What is left empty is not done.
	OneHot        string `json:"one-hot"`
	FillMissing   string `json:"fill-missing"`
	PositiveClass string `json:"positive-class"` // empty: the rarer
	// Legacy prepares the graph as it was for the runs of earlier releases. Only package migrate sets it.
	Legacy      bool   `json:"legacy-preparation"`
	Stratify    bool   `json:"stratify"`
	SplitShares string `json:"split-shares"`
}

var dataSettings = []Setting{
	{
		Key: "data", Value: "PATH|NAME",
		Help: "A graph's file or folder, or the name of a public graph such as cora or reddit2. Default: the built-in demo graph.",
	},
	{
		Key: "edges", Value: "FILE",
		Help: "Your own graph's edges, in place of --data: a table, an adjacency list or a matrix. " +
			"This and the next three flags may be repeated, or name a folder of parts.",
	},
	{
		Key: "task", Value: "NAME", Default: Auto, Choices: []string{Auto, task.Classification, task.Regression, task.Link},
		Help: "What to predict: classification, regression or link. auto takes the labels for classes or numbers by their values.",
	},
	{Key: "labels", Value: "FILE", Help: "The nodes' labels: a table, an array or a JSON map."},
	{Key: "features", Value: "FILE", Help: "The nodes' features: a table, a matrix or a JSON map."},
	{Key: "splits", Value: "FILE", Help: "The split: lines of node,train|val|test, or arrays of masks or of nodes."},
	{
		Key: "split", Value: "N", limits: wholeNumber(0, math.MaxInt32),
		Help: "Which of the data's splits to use. If it has none, the seed of the drawn one.",
	},
	{Key: "directed", Help: "Keep each edge's direction: u→v lets v hear from u."},
	{Key: "weighted", Help: "Use the edges' weights, with gcn, sage, gcnii or saint."},
	{
		Key: "feature-norm", Value: "NORM", Default: Auto, Choices: []string{Auto, None, NormRow, NormStandard},
		Help: "Scale the features: auto (by rank, where a column needs it), none, row or standard.",
	},
	{
		Key: "metric", Value: "NAME", Choices: metric.Names(), alsoAllows: metric.Exists,
		Help: "The score: " + alternatives(metric.Names()) + ". hits@ takes any number. Default: the data's own.",
	},
	{
		Key: "target-scale", Value: "SCALE", Default: Auto, Choices: []string{Auto, ScaleLog, ScaleLinear},
		Help:   "regression: train on the targets' log, or on linear values. auto takes the log of those with a long tail.",
		unused: withTasks(task.Classification, task.Link),
	},
	{
		Key: "one-hot", Value: "COLUMNS|auto|none", Default: Auto,
		Help: "Make a feature of each value in these columns; auto takes every column of words that repeat.",
	},
	{
		Key: "fill-missing", Value: "mean|zero", Choices: []string{None, FillMean, FillZero},
		Help: "Fill in missing features, which are otherwise an error.",
	},
	{
		Key: "stratify", Help: "Draw a stratified split, even if the data has its own.",
		unused: withTasks(task.Link),
	},
	{
		Key: "positive-class", Value: "CLASS",
		Help: "Of two classes, the one to find, for thresholds and average_precision. Default: the rarer.",
	},
	{Key: "legacy-preparation"},
	{
		Key: "split-shares", Value: "A,B,C",
		Help: "Draw a split with these shares for training, validation and test. Default: 60,20,20, or 85,5,10 of the edges.",
	},
}

var readingSettings = []Setting{
	{Key: "id-column", Value: "COLUMN", Help: "The column of ids, or none. For one table: features=paper."},
	{
		Key: "label-column", Value: "COLUMN",
		Help: "The column or array of labels, so that one table can be both --features and --labels.",
	},
	{Key: "edge-columns", Value: "FROM,TO", Help: "The columns of an edge's ends."},
	{Key: "weight-column", Value: "COLUMN", Help: "The column or array of weights, with --weighted."},
	{Key: "feature-columns", Value: "COLUMNS", Help: "Take only these columns or arrays as features."},
	{Key: "drop-columns", Value: "COLUMNS", Help: "Leave these columns out of the features."},
	{Key: "split-column", Value: "COLUMN", Help: "The column of train, val and test in --splits."},
	{
		Key: "header", Value: "auto|yes|no", Default: Auto,
		Help: "Whether tables begin with a header. For one table: labels=yes.",
	},
	{
		Key: "edge-shape", Value: "SHAPE", Choices: []string{Auto, ShapePairs, ShapeList, ShapeMatrix, ShapeTwoRows},
		Help: "The table of edges: pairs, list, matrix or two-rows.",
	},
	{
		Key: "feature-shape", Value: "SHAPE", Choices: []string{Auto, ShapeRows, ShapeTriples, ShapeVector, ShapeBag},
		Help: "The table of features: rows or triples. A list in a cell: vector or bag.",
	},
	{
		Key: "label-shape", Value: "SHAPE", Choices: []string{Auto, ShapeClasses, ShapeMulti, ShapeCommunities},
		Help: "classes (one a node), multi (any number), or communities (a line lists a class's nodes).",
	},
	{Key: "missing-labels", Value: "LABELS", Help: "The labels that mean none, in place of -1, -100 and NA."},
	{
		Key: "two-sided", Value: "yes|no", Choices: []string{Auto, "yes", "no"},
		Help: "Whether sources and targets are numbered apart, as users and items are.",
	},
	{
		Key: "first-id", Value: "0|1",
		Help: "The id of the first row of a matrix or a table without ids. For a table that counts apart: edges=1.",
	},
	{Key: "sheet", Value: "NAME", Help: "The sheet of a workbook. For one table: labels=People."},
	{Key: "encoding", Value: "NAME", Help: "The encoding of text that is not UTF-8, such as windows-1252."},
}

func withTasks(tasks ...string) func(*Config) string {
	return func(c *Config) string {
		return when(slices.Contains(tasks, c.Task), "the task is "+c.Task+": leave it out")
	}
}

// NeedsLabels reports whether the task cannot be trained without them.
func (d *Data) NeedsLabels() bool { return d.Task != task.Link }

// LeavesTaskOpen reports whether the labels' values say if they are classes or numbers.
func (d *Data) LeavesTaskOpen() bool {
	return d.Task != task.Classification && d.Task != task.Regression &&
		cmp.Or(d.LabelShape, Auto) == Auto && d.PositiveClass == ""
}

// Validate checks the data settings alone.
func (d *Data) Validate() error {
	if d.Source != "" && d.Edges != "" {
		return errors.New("both data and edges name a graph: give only one of them")
	}
	if d.Edges+d.Source == "" && d.Features+d.Labels != "" {
		return errors.New("features and labels need a graph: add --edges FILE or --data PATH, or leave them out")
	}
	if d.Splits != "" && d.Draws() {
		return errors.New("splits gives a split, and stratify and split-shares draw one: use one or the other")
	}
	if d.Splits != "" && d.Task == task.Link {
		return errors.New("splits gives a split of the nodes, and link prediction splits the edges: " +
			"leave it out, and use --split-shares or --split to change theirs")
	}
	if d.WeightColumn != "" && !d.Weighted {
		return errors.New("weight-column has no effect alone: add --weighted, or leave it out")
	}
	if len(Paths(d.Source)) > 1 {
		return errors.New("data names one graph: give it once, or give --edges several files")
	}
	_, sharesErr := d.Shares()
	filled := Config{Data: *d}
	filled.Task, filled.TargetScale = cmp.Or(d.Task, Auto), cmp.Or(d.TargetScale, Auto)
	return cmp.Or(sharesErr, d.checkPerTable(), filled.checkGroups(GroupData, GroupReading))
}

// forgetOtherGraph clears a graph that was named in one way when the overrides name one in the other.
func (d *Data) forgetOtherGraph(overrides Overrides) {
	if overrides["data"] != "" {
		*d = Data{
			Header: Auto, OneHot: Auto, Split: d.Split, Directed: d.Directed, Weighted: d.Weighted,
			FeatureNorm: d.FeatureNorm, Task: d.Task, TargetScale: d.TargetScale, Metric: d.Metric,
			FillMissing: d.FillMissing, Stratify: d.Stratify, SplitShares: d.SplitShares,
		}
	}
	if overrides["edges"] != "" {
		d.Source = ""
	}
}

package task

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"rsc-tui/internal/device"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/mistakes"
)

// regression gives each node one number or several, by the squared error of targets that graph.Scale has scaled.
type regression struct{ usual }

func (regression) Name() string                             { return Regression }
func (regression) Setting() string                          { return Regression }
func (regression) Fits(g *graph.Graph) bool                 { return g.Values != nil }
func (regression) Outputs(g *graph.Graph) int               { return g.Classes }
func (regression) DefaultMetric(*graph.Graph) metric.Metric { return metric.R2 }

// ForWords moves regularisation from the activations to the words, which a squared error soon memorises.
// That raised the validation R² by 3 points on Chameleon's traffic and on the ages of Twitch's accounts.
// It costs about 4 where one word nearly gives the target away, as with Twitch's views.
// The score is then noisier, and twice the patience adds half a point on Chameleon.
func (regression) ForWords() map[string]string {
	return map[string]string{"dropout": "0.1", "input-dropout": "0.4", "weight-decay": "0.0005", "patience": "120"}
}

func (regression) Describe(targets int) string {
	if targets == 1 {
		return "a number"
	}
	return plain.Count(targets) + " numbers"
}

func (regression) CheckMetric(m metric.Metric, _ *graph.Graph) error {
	return checkTargets(m, metric.Numbers, Regression)
}

func (regression) NewObjective(d device.Device, g *graph.Graph, options Options) (Objective, error) {
	if err := options.refuseClassOptions(Regression); err != nil {
		return nil, err
	}
	return newNodeObjective(d, g, nil, options.Part), nil
}

func (regression) Meaning(g *graph.Graph) Meaning {
	return Meaning{ClassNames: g.ClassNames, Scales: g.Scales}
}

// Table has each target's known value and its prediction, in the user's units.
func (regression) Table(g *graph.Graph, outputs Outputs) (table Table) {
	names := outputs.names()
	for _, name := range names {
		suffix := "_" + name
		if len(names) == 1 {
			suffix = ""
		}
		table.Header = append(table.Header, "label"+suffix, "prediction"+suffix)
	}
	known := g.ValuesUnder(names)
	table.Append = func(row []string, node int) []string {
		for j, output := range outputs.Row(node) {
			scale, label := outputs.Scales[j], ""
			if value := known[node*len(names)+j]; !math.IsNaN(value) {
				label = decimal(value, -1)
			}
			row = append(row, label, decimal(scale.Undo(float64(output)), digitsFor(scale)))
		}
		return row
	}
	return table
}

// digitsFor is six, and more where the values differ only in their later digits, as timestamps do.
func digitsFor(scale graph.Scale) int {
	if scale.Log {
		return 6
	}
	return min(6+int(math.Log10(1+math.Abs(scale.Mean)/scale.Deviation)), 17)
}

// rounded keeps so many significant digits, or all at −1.
func rounded(value float64, digits int) float64 {
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', digits, 64), 64)
	return value
}

// decimal writes a number without an exponent, unless it is extreme.
func decimal(value float64, digits int) string {
	if size := math.Abs(value); size != 0 && size < 1e-9 || size >= 1e21 {
		return strconv.FormatFloat(value, 'g', digits, 64)
	}
	return strconv.FormatFloat(rounded(value, digits), 'f', -1, 64)
}

func (t regression) Cases(g *graph.Graph, outputs Outputs, role graph.Role) *Cases {
	named := *g
	named.Values, named.Classes, named.Scales = g.ValuesUnder(outputs.names()), outputs.Width, outputs.Scales
	nodes := labelledNodes(&named, role)
	return nodeCases(t, &named, nodes, outputs.of(nodes))
}

// The sizes of a report.
const (
	mostTargets = 8
	mostPoints  = 300
	valueRanges = 5
)

func (regression) review(c *Cases, report *mistakes.Report) {
	for j, name := range c.outputs.names()[:min(c.outputs.Width, mostTargets)] {
		if c.outputs.ClassNames == nil {
			if name = "target " + name; c.outputs.Width == 1 {
				name = "the target"
			}
		}
		scale := c.outputs.Scales[j]
		var points [][2]float64 // true, predicted
		for i, node := range c.Nodes {
			actual, predicted := c.graph.ValuesOf(int(node))[j], scale.Undo(float64(c.outputs.Row(i)[j]))
			if miss := predicted - actual; !math.IsNaN(miss) && !math.IsInf(miss, 0) {
				points = append(points, [2]float64{actual, predicted})
			}
		}
		slices.SortStableFunc(points, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
		target, digits := mistakes.Target{Name: name, Log: scale.Log}, digitsFor(scale)-2
		for k, count := 0, min(len(points), mostPoints); k < count; k++ {
			point := points[k*(len(points)-1)/max(count-1, 1)]
			target.Points = append(target.Points, [2]float64{rounded(point[0], digits), rounded(point[1], digits)})
		}
		for k := range valueRanges {
			if part := points[k*len(points)/valueRanges : (k+1)*len(points)/valueRanges]; len(part) > 0 {
				target.Ranges = append(target.Ranges, rangeOf(part))
			}
		}
		report.Targets = append(report.Targets, target)
	}
}

// rangeOf takes points in the order of their true values.
func rangeOf(points [][2]float64) mistakes.Range {
	median := func(of func(actual, predicted float64) float64) float64 {
		values := make([]float64, len(points))
		for i, point := range points {
			values[i] = of(point[0], point[1])
		}
		slices.Sort(values)
		return values[(len(values)-1)/2]/2 + values[len(values)/2]/2
	}
	return mistakes.Range{
		From: points[0][0], To: points[len(points)-1][0], Cases: len(points),
		Actual:    median(func(actual, _ float64) float64 { return actual }),
		Predicted: median(func(_, predicted float64) float64 { return predicted }),
		Error:     median(func(actual, predicted float64) float64 { return math.Abs(predicted - actual) }),
	}
}

// wrongness is the node's largest error, on the scale that was trained on.
func (regression) wrongness(c *Cases, i int) (worst float64) {
	for j, output := range c.outputs.Row(i) {
		if miss := math.Abs(float64(output - c.labels.Values[i*c.outputs.Width+j])); miss > worst {
			worst = miss
		}
	}
	return worst
}

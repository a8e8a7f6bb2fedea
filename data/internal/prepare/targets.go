package prepare

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"rsc-tui/data/internal/input"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// longTail is the skewness above which a few nodes would rule a squared error. An exponential distribution has 2.
const longTail = 2

// scaleTargets standardises each target over the training nodes, after taking its logarithm if it has a long tail.
func (l *preparer) scaleTargets(g *graph.Graph, where string) error {
	g.Scales = make([]graph.Scale, g.Classes)
	var logged []string
	for j := range g.Scales {
		name := "the target"
		if g.ClassNames != nil || g.Classes > 1 {
			name = fmt.Sprintf("the target %.40q", g.ClassName(j))
		}
		training, lowest := trainingValues(g, j)
		switch {
		case len(training) == 0:
			return fmt.Errorf("%s: no training node has %s: fill it in, or leave it out with --label-column", where, name)
		case slices.Min(training) == slices.Max(training):
			return fmt.Errorf("%s: %s is %s at every training node, so there is nothing to learn: "+
				"check the file, or choose another column with --label-column", where, name, input.NumberText(training[0]))
		case lowest < 0 && l.Settings.TargetScale == config.ScaleLog:
			return fmt.Errorf("%s: %s goes down to %s, which has no logarithm: leave out --target-scale",
				where, name, input.NumberText(lowest))
		}
		if g.Scales[j] = chooseScale(training, lowest, l.Settings.TargetScale); g.Scales[j].Log {
			logged = append(logged, name)
		}
	}
	if len(logged) > 1 {
		logged[0] += fmt.Sprintf(", like %d more,", len(logged)-1)
	}
	if logged != nil && l.Settings.TargetScale != config.ScaleLog {
		l.Note("%s has a long tail, so its logarithm is trained on, and R² is of that "+
			"(--target-scale linear keeps it as it is)",
			logged[0])
	}
	return nil
}

// trainingValues returns the j-th target's known values at the training nodes, and the lowest at any node.
func trainingValues(g *graph.Graph, j int) (training []float64, lowest float64) {
	lowest = math.Inf(1)
	for node, role := range g.Roles {
		if value := g.ValuesOf(node)[j]; !math.IsNaN(value) {
			if lowest = min(lowest, value); role == graph.Train {
				training = append(training, value)
			}
		}
	}
	return training, lowest
}

// chooseScale takes the logarithm, by itself, where that leaves less than half of a long tail's skewness.
// Counts that may be 0 are shifted by 1.
func chooseScale(training []float64, lowest float64, setting string) graph.Scale {
	scale := graph.Scale{Deviation: 1}
	if lowest >= 0 && setting != config.ScaleLinear {
		logarithmic := graph.Scale{Log: true, Deviation: 1}
		if lowest == 0 {
			logarithmic.Shift = 1
		}
		logs := make([]float64, len(training))
		for i, value := range training {
			logs[i] = logarithmic.Apply(value)
		}
		skew := stat.Skew(training, nil)
		helps := skew > longTail && 2*math.Abs(stat.Skew(logs, nil)) < skew
		if (setting == config.ScaleLog || helps) && slices.Min(logs) < slices.Max(logs) {
			scale, training = logarithmic, logs
		}
	}
	scale.Mean, scale.Deviation = stat.PopMeanStdDev(training, nil)
	return scale
}

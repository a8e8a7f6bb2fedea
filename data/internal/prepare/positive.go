package prepare

import (
	"fmt"

	"rsc-tui/internal/graph"
)

// choosePositive says which of two classes is the one to find: the rarer, unless --positive-class names one.
func (l *preparer) choosePositive(g *graph.Graph) error {
	named := l.Settings.PositiveClass
	if g.Class == nil || g.Classes != 2 {
		if named != "" && !l.Predicting {
			return fmt.Errorf("positive-class is for a graph with two classes, and %s is not one: leave it out", g.Name)
		}
		return nil
	}
	switch named {
	case "":
		var counts [2]int
		g.EachLabel(func(_, class int) { counts[class]++ })
		g.FirstIsPositive = counts[0] < counts[1] && !l.Settings.Legacy
	case g.ClassName(0), g.ClassName(1):
		g.FirstIsPositive = named == g.ClassName(0)
	default:
		return fmt.Errorf("positive-class cannot be %q: use %.40q or %.40q", named, g.ClassName(0), g.ClassName(1))
	}
	return nil
}

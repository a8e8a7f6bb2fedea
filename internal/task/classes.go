package task

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"rsc-tui/internal/graph"
	"rsc-tui/internal/mistakes"
)

// ofClasses is what classification and multilabel share.
type ofClasses struct{ usual }

func (ofClasses) Setting() string                { return Classification }
func (ofClasses) Meaning(g *graph.Graph) Meaning { return Meaning{ClassNames: g.ClassNames} }

// classCases matches g's classes to the model's by name. A class that the model does not have is never predicted.
func classCases(t nodeTask, g *graph.Graph, outputs Outputs, role graph.Role) *Cases {
	if g.Classes == 0 || !t.Fits(g) {
		return nil
	}
	named := *g
	named.Class = slices.Clone(g.Class)
	named.Renumber(outputs.names())
	nodes := labelledNodes(&named, role)
	padded := outputs.of(nodes)
	if padded.Width, padded.ClassNames = named.Classes, named.ClassNames; padded.Width > outputs.Width {
		padded.Values = slices.Repeat([]float32{-math.MaxFloat32}, len(nodes)*padded.Width)
		for i, node := range nodes {
			copy(padded.Row(i), outputs.Row(int(node)))
		}
	}
	return nodeCases(t, &named, nodes, padded)
}

// mostClasses are listed in a report.
const mostClasses = 50

// listClasses returns the classes of a report, not yet counted, and each class's place among them.
// Where there are too many, those with the fewest nodes share the last place.
func listClasses(names []string, nodes []int) (listed []mistakes.Class, placeOf []int) {
	order := make([]int, len(names))
	for class := range order {
		order[class] = class
	}
	if len(names) > mostClasses {
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(nodes[b], nodes[a]) })
	}
	listed, placeOf = make([]mistakes.Class, min(len(names), mostClasses)), make([]int, len(names))
	for rank, class := range order {
		placeOf[class] = min(rank, mostClasses-1)
		listed[placeOf[class]].Name = names[class]
	}
	if len(names) > mostClasses {
		listed[mostClasses-1].Name = fmt.Sprintf("(%d others)", len(names)-mostClasses+1)
	}
	return listed, placeOf
}

// labelSeparator joins the names of a node's labels.
const labelSeparator = "|"

// inList marks a separator that is part of a name, in a cell that may list several.
var inList = strings.NewReplacer(`\`, `\\`, labelSeparator, `\`+labelSeparator)

// listable escapes the names of labels, if one of them has the separator.
func listable(names []string) []string {
	if !slices.ContainsFunc(names, func(name string) bool { return strings.Contains(name, labelSeparator) }) {
		return names
	}
	escaped := make([]string, len(names))
	for i, name := range names {
		escaped[i] = inList.Replace(name)
	}
	return escaped
}

// classTable has a node's known labels, its predicted ones, and each class's probability.
// decide fills in the probabilities, and returns the predicted classes.
func classTable(g *graph.Graph, outputs Outputs, several bool, decide func([]float32, []float64) []int) Table {
	classes, names := outputs.Width, outputs.ClassNames
	table, chances := Table{Header: []string{"label", "prediction"}}, make([]float64, classes)
	for class := range classes {
		table.Header = append(table.Header, "p_"+joinNames(names, []int{class}))
	}
	known := g.ClassNames
	if several {
		known, names = listable(known), listable(names)
	}
	table.Append = func(row []string, node int) []string {
		row = append(row, joinNames(known, g.LabelsOf(node)), joinNames(names, decide(outputs.Row(node), chances)))
		for _, chance := range chances {
			row = append(row, strconv.FormatFloat(chance, 'g', 6, 64))
		}
		return row
	}
	return table
}

func joinNames(names []string, classes []int) string {
	words := make([]string, len(classes))
	for i, class := range classes {
		if words[i] = strconv.Itoa(class); class < len(names) {
			words[i] = names[class]
		}
	}
	return strings.Join(words, labelSeparator)
}

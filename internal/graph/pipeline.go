package graph

import "fmt"

// The ways in which a column of a table becomes features.
const (
	ColumnNumber   = "number"
	ColumnVector   = "vector"   // a list of Width numbers
	ColumnBag      = "bag"      // a list of features' numbers, each of which counts 1
	ColumnCategory = "category" // a feature for each of Categories
	ColumnTriples  = "triples"  // the whole table; Categories has the features' names, unless they are numbers
)

// Pipeline is how a graph's features were made from its files. A run stores it, to treat new data alike.
type Pipeline struct {
	// Width is the number of features.
	Width int `json:"width"`
	// Columns is in the order of the features. It is nil unless they came from a table.
	Columns []Column `json:"columns,omitempty"`
	// Fill has, for each feature, what stands in for a missing value.
	Fill []float32 `json:"fill,omitempty"`
	// A standardised feature is (x - Mean) × Scale, where Scale is 1 over the deviation.
	Mean  []float64 `json:"mean,omitempty"`
	Scale []float64 `json:"scale,omitempty"`
	// Quantiles has the features that were scaled by rank.
	Quantiles []Quantiles `json:"quantiles,omitempty"`
	// RandomRows nodes were given random features. Row i of the seeded sequence
	// belongs to the node with id RandomIDs[i], or with id i if that is nil.
	RandomRows int      `json:"random_rows,omitempty"`
	RandomIDs  []string `json:"random_ids,omitempty"`
	// Projected says that those rows were spread along the edges.
	Projected bool `json:"projected,omitempty"`
	// Schema is how the files were read. It is nil for a run of an earlier release.
	Schema *Schema `json:"schema,omitempty"`
}

// Column is a column of a table, which gives Width features. Its name is empty if the table had no header.
type Column struct {
	Name       string   `json:"name"`
	Kind       string   `json:"kind"`
	Width      int      `json:"width"`
	Categories []string `json:"categories,omitempty"`
	// Offset is taken off a number before it is rounded to a float32.
	Offset float64 `json:"offset,omitempty"`
}

// ColumnOf returns the name of the column that a feature came from, or "".
func (p *Pipeline) ColumnOf(feature int) string {
	for _, column := range p.Columns {
		if feature -= column.Width; feature < 0 {
			return column.Name
		}
	}
	return ""
}

// Describe words a feature for a message.
func (p *Pipeline) Describe(feature int) string {
	if name := p.ColumnOf(feature); name != "" {
		return fmt.Sprintf("column %.40q", name)
	}
	return fmt.Sprintf("feature %d (from 0)", feature)
}

// Consistent reports whether the parts' sizes agree, as those of a pipeline read from a file may not.
func (p *Pipeline) Consistent() bool {
	total := 0
	for _, column := range p.Columns {
		if !column.consistent() || column.Width > p.Width {
			return false
		}
		total += column.Width
	}
	if p.Schema != nil && !p.Schema.Consistent() {
		return false
	}
	perFeature := func(length int) bool { return length == 0 || length == p.Width }
	return p.Width > 0 && p.quantilesFit() && (p.Columns == nil || total == p.Width) &&
		perFeature(len(p.Fill)) && perFeature(len(p.Mean)) && len(p.Scale) == len(p.Mean) &&
		p.RandomRows >= 0 && (p.RandomIDs == nil || len(p.RandomIDs) == p.RandomRows)
}

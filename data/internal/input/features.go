package input

import (
	"fmt"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/npy"
	"rsc-tui/internal/graph"
)

// CheckRows refuses a file whose rows are not one a node.
func CheckRows(where string, rows int64, nodes int) error {
	if rows != int64(nodes) {
		return fmt.Errorf("%s has %s for %s: give it one row a node, and check that the files belong together",
			where, Counted(rows, "row"), Counted(nodes, "node"))
	}
	return nil
}

// FeaturesOfArray gives g the rows of a as its features.
func (l *Loader) FeaturesOfArray(g *graph.Graph, a Array) error {
	rows, columns, err := a.Table()
	if err != nil {
		return err
	}
	if err := CheckRows(a.Where, rows, g.Nodes()); err != nil {
		return err
	}
	offsets := l.offsetsOf(a, rows, columns)
	if l.Schema.Offsets = offsets; offsets == nil && a.startsMostlyZero(int(columns)) {
		return l.sparseFeaturesOfArray(g, a, columns)
	}
	if g.Features, err = l.newFeatures(a.Where, g.Nodes(), columns); err != nil {
		return err
	}
	if offsets != nil && int64(len(offsets)) == columns {
		err = a.readShifted(g.Features, rows, offsets)
	} else if err = npy.ReadInto(g.Features, a.Array); err != nil {
		err = Unreadable(a.Where, err)
	}
	if err != nil {
		return err
	}
	g.SparseFeatures, g.FeatureCount = nil, int(columns)
	return l.CheckFinite(a.Where, g)
}

// startsMostlyZero looks at the first values, with some slack, to choose how to read the rest.
func (a Array) startsMostlyZero(width int) bool {
	cursor := a.Cursor(0)
	defer cursor.Close()
	count, nonZero := int(min(a.Len(), 1<<18)), 0
	for range count {
		if cursor.Next() != 0 {
			nonZero++
		}
	}
	return width > 0 && graph.MostlyZero(nonZero/3, count/width+1, width)
}

func (l *Loader) sparseFeaturesOfArray(g *graph.Graph, a Array, width int64) error {
	sink, err := l.NewFeatureSink(a.Where, g.Nodes(), width)
	if err != nil {
		return err
	}
	err = a.eachStored(func(row, column int64, value float64) error {
		return sink.put(int(row), int(column), float32(value))
	})
	if err != nil {
		return err
	}
	return sink.GiveTo(g)
}

func Finite(value float32) bool { return value-value == 0 }

func (l *Loader) CheckFinite(where string, g *graph.Graph) error {
	for i := range g.Nodes() {
		values, columns := g.HeldFeatures(i)
		for at, value := range values {
			if !Finite(value) && (value == value || !l.Fills()) {
				return notFinite(where, i, ColumnAt(columns, at), value)
			}
		}
	}
	return nil
}

// ColumnAt is the column of a value that Graph.HeldFeatures gave.
func ColumnAt(columns []int32, at int) int {
	if columns == nil {
		return at
	}
	return int(columns[at])
}

func notFinite(where string, row, column int, value float32) error {
	where = fmt.Sprintf("%s, row %d, column %d (from 0)", where, row, column)
	if value != value {
		return MissingFeature("%s: the feature is missing (NaN)", where)
	}
	return fmt.Errorf("%s: the feature is %v as a float32: replace it with a finite number", where, value)
}

// Fills reports whether missing features are filled in rather than refused.
func (l *Loader) Fills() bool {
	return l.Settings.FillMissing != "" && l.Settings.FillMissing != config.None ||
		l.Stored != nil && l.Stored.Fill != nil
}

func MissingFeature(format string, values ...any) error {
	return NewDoubt("fill-missing", []string{config.FillMean, config.FillZero}, format, values...)
}

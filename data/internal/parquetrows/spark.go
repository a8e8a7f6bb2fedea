package parquetrows

import (
	"fmt"
	"slices"

	"github.com/parquet-go/parquet-go"
)

// sparkFields returns the leaves of the size, the indices and the values of a Spark vector, or nil for another column.
func sparkFields(column *parquet.Column) (leaves []*parquet.Column) {
	for _, name := range []string{"size", "indices", "values"} {
		field := column.Column(name)
		for field != nil && len(field.Columns()) == 1 {
			field = field.Columns()[0]
		}
		if field == nil || !field.Leaf() || column.Column("type") == nil {
			return nil
		}
		leaves = append(leaves, field)
	}
	return leaves
}

// appendVector writes a Spark vector as Spark prints it: (size,[indices],[values]), or [values] if it is dense.
func (c *cursor) appendVector() (cell []byte, err error) {
	for i, field := range c.fields {
		if c.parts[i], err = field.appendCell(c.parts[i][:0]); err != nil {
			return nil, err
		}
	}
	if len(c.parts[0]) == 0 {
		return slices.Clone(c.parts[2]), nil
	}
	return fmt.Appendf(nil, "(%s,%s,%s)", c.parts[0], c.parts[1], c.parts[2]), nil
}

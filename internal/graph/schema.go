package graph

import "slices"

// Schema is what a graph's files were found to be. Reading under it involves no guess, so a run that stores its
// schema reads the same graph again whatever later releases would infer. Columns are counted from 0.
//
// The zero value stands for a run that stored none. Its files are inferred by the rules of its day.
type Schema struct {
	// Rules is the version of the rules that the readers follow. From 1 on, they join ids that differ only in case,
	// spaces or leading zeros, leave out rows without an id and edges of weight 0, and use a split beside the data.
	Rules  int     `json:"rules,omitempty"`
	Tables []Table `json:"tables,omitempty"`
	// FirstID is the id of the first row of a matrix, or of a table without ids.
	FirstID int64 `json:"first_id,omitempty"`
	// NoLabel lists the labels that meant none.
	NoLabel []string `json:"no_label,omitempty"`
	// Offsets are taken off the features of one array, as Column.Offset is off a table's.
	Offsets []float64 `json:"offsets,omitempty"`
	// Blank lists the features that are set to 0, as they give the label away.
	Blank []int `json:"blank,omitempty"`
}

// LatestRules is Schema.Rules for a new run.
const LatestRules = 1

// ColumnArray is the kind of a Column that stands for a whole array, among other tables of features.
const ColumnArray = "array"

// NoColumn stands for a column that a table does not have.
const NoColumn = -1

// RoleNodes is the role of a GraphML file's list of nodes. The other roles are config.Tables.
const RoleNodes = "nodes"

// The shapes of tables, beside those in package config, which flags can ask for.
const (
	ShapeArray   = "array"    // an array or a sparse matrix, in any role
	ShapeCell    = "cell"     // edges: a node, and a cell that lists its neighbours
	ShapeBits    = "bits"     // labels: a column of 0 and 1 for each
	ShapeBitList = "bit-list" // labels: a cell such as [0, 1, 1]
	ShapeValues  = "values"   // labels: a column for each target of regression
	ShapeWords   = "words"    // splits: a column of train, val and test
	ShapeMasks   = "masks"    // splits: a column of 0 and 1 for each part
	ShapeLists   = "lists"    // splits: a row for each part, with a list of its nodes
	ShapeMembers = "members"  // splits: the nodes of one part, which the file is named after
)

// Table is one or more files with the same columns, read in one role.
type Table struct {
	Role  string `json:"role"`
	Shape string `json:"shape"`
	// Flag is the flag that names its files, which need not be that of its role.
	Flag  string      `json:"flag"`
	Files []TableFile `json:"files"`
	// Header names the columns of all its files together.
	Header []string `json:"header,omitempty"`
	// Width, unless it is 0, is the number of cells that a row is held to.
	Width int `json:"width,omitempty"`
	// Rows is the number of rows. In a table without ids, row i is node i.
	Rows int64 `json:"rows"`
	// ByLine says that a blank line is a node too.
	ByLine bool `json:"by_line,omitempty"`

	ID int `json:"id"`
	// Columns are those that its shape reads: an edge's two ends, the labels, the masks, or a triple's feature and
	// value. For a matrix, a list of neighbours or two rows of ends, it is the first column of data.
	Columns []int `json:"columns,omitempty"`
	// Weight is the column of the edges' weights. Even without --weighted, a weight of 0 is no edge.
	Weight   int            `json:"weight"`
	Features []PlacedColumn `json:"features,omitempty"`

	// NumericIDs says that its ids are numbers, so that 3e3 is 3000. Shift is added to each integer id.
	NumericIDs bool  `json:"numeric_ids,omitempty"`
	Shift      int64 `json:"shift,omitempty"`
	// SecondSide says that the targets, or this table's nodes, are numbered apart from the sources.
	SecondSide bool `json:"second_side,omitempty"`
}

// TableFile is one of a table's files.
type TableFile struct {
	// Index is its place among the files of the table's flag.
	Index    int      `json:"index"`
	Name     string   `json:"name"`
	Sheet    string   `json:"sheet,omitempty"`
	Encoding string   `json:"encoding,omitempty"`
	Text     TextForm `json:"text,omitzero"`
	// Partition has the columns that are in the names of its folders, as in split=train/.
	Partition map[string]string `json:"partition,omitempty"`
}

// TextForm is how delimited text is cut into rows and cells.
type TextForm struct {
	Separator byte `json:"separator"`
	// Header is the columns' names, or nil.
	Header []string `json:"header,omitempty"`
	// Above is the number of lines before the data, and Margin that of empty columns to its left.
	Above  int64 `json:"above,omitempty"`
	Margin int   `json:"margin,omitempty"`
	// Decimal is 1 for a decimal point, 2 for a comma, 0 if the numbers show neither and 3 if they show both.
	Decimal uint8 `json:"decimal,omitempty"`
	// Comments is 2 if every line that starts with # or % is one, 1 if a space must follow, and 0 for none.
	Comments uint8 `json:"comments,omitempty"`
	// Numbered says that the first column holds numbers, so a row that starts with "Total" is no data.
	Numbered bool `json:"numbered,omitempty"`
}

// PlacedColumn is a column that gives features: its Place in the table, and the Order of its features among all.
type PlacedColumn struct {
	Column
	Place int `json:"place"`
	Order int `json:"order"`
}

// InRole returns the tables that have the given role.
func (s *Schema) InRole(role string) []*Table {
	var tables []*Table
	for i := range s.Tables {
		if s.Tables[i].Role == role {
			tables = append(tables, &s.Tables[i])
		}
	}
	return tables
}

// FeatureColumns lists the columns of all tables of features, in the order of the features.
func (s *Schema) FeatureColumns() []*PlacedColumn {
	var columns []*PlacedColumn
	for i := range s.Tables {
		for j := range s.Tables[i].Features {
			columns = append(columns, &s.Tables[i].Features[j])
		}
	}
	slices.SortStableFunc(columns, func(a, b *PlacedColumn) int { return a.Order - b.Order })
	return columns
}

// Consistent reports whether every place in the schema can be used, as one in a damaged file may not.
func (s *Schema) Consistent() bool {
	needs := map[string]int{
		"pairs": 2, "triples": 2, ShapeMasks: 3, ShapeArray: 0, ShapeMembers: 0, "rows": 0, "communities": 0,
	}
	for _, t := range s.Tables {
		least, listed := needs[t.Shape]
		if !listed && t.Role != RoleNodes {
			least = 1
		}
		lowest := 0
		if t.Shape == ShapeMasks {
			lowest = NoColumn
		}
		if len(t.Files) == 0 || len(t.Columns) < least || t.Rows < 0 || t.Shape == "triples" && len(t.Features) != 1 ||
			slices.ContainsFunc(t.Columns, func(column int) bool { return column < lowest }) ||
			slices.ContainsFunc(t.Features, func(c PlacedColumn) bool { return c.Place < 0 || !c.consistent() }) {
			return false
		}
	}
	return !slices.ContainsFunc(s.Blank, func(feature int) bool { return feature < 0 })
}

func (c Column) consistent() bool {
	listed := c.Kind == ColumnCategory || c.Categories != nil
	return c.Width >= 0 && (!listed || len(c.Categories) == c.Width) && (c.Kind != ColumnNumber || c.Width == 1)
}

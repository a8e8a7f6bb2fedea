// Package sparse holds a graph's adjacency and sparse features on the host, and the operators built from them.
package sparse

// CSR is a sparse matrix. Row i's columns are Col[Ptr[i]:Ptr[i+1]], ascending and without repeats.
// An adjacency matrix is square, and has no entry on its diagonal.
type CSR struct {
	Ptr []int64
	Col []int32
	// Values has a number for each entry of Col. It is nil when all are 1.
	Values []float32
	// Width is the number of columns. It is 0 for a square matrix.
	Width int
}

// Rows is the number of rows.
func (a *CSR) Rows() int { return len(a.Ptr) - 1 }

// Cols is the number of columns.
func (a *CSR) Cols() int {
	if a.Width == 0 {
		return a.Rows()
	}
	return a.Width
}

// Entries is the number of stored entries.
func (a *CSR) Entries() int { return len(a.Col) }

// Row returns the columns of row i.
func (a *CSR) Row(i int) []int32 { return a.Col[a.Ptr[i]:a.Ptr[i+1]] }

// Degree is the number of entries in row i.
func (a *CSR) Degree(i int) int { return int(a.Ptr[i+1] - a.Ptr[i]) }

// Value is the value of the entry at place e of Col.
func (a *CSR) Value(e int64) float32 {
	if a.Values == nil {
		return 1
	}
	return a.Values[e]
}

// RowSum is the sum of row i's values.
func (a *CSR) RowSum(i int) float64 {
	if a.Values == nil {
		return float64(a.Degree(i))
	}
	sum := 0.0
	for _, value := range a.Values[a.Ptr[i]:a.Ptr[i+1]] {
		sum += float64(value)
	}
	return sum
}

// Transpose returns Aᵀ.
func (a *CSR) Transpose() *CSR {
	cols := a.Cols()
	// ptr is shifted by one, so that filling row j advances its start to its end.
	ptr := make([]int64, cols+2)
	for _, j := range a.Col {
		ptr[j+2]++
	}
	for j := range cols {
		ptr[j+2] += ptr[j+1]
	}
	t := &CSR{Ptr: ptr[:cols+1], Col: make([]int32, len(a.Col))}
	if a.Width != 0 {
		t.Width = a.Rows()
	}
	if a.Values != nil {
		t.Values = make([]float32, len(a.Col))
	}
	for i := range a.Rows() {
		for e := a.Ptr[i]; e < a.Ptr[i+1]; e++ {
			next := &ptr[a.Col[e]+1]
			t.Col[*next] = int32(i)
			if a.Values != nil {
				t.Values[*next] = a.Values[e]
			}
			*next++
		}
	}
	return t
}

// Select returns some rows, with the columns renumbered. A column whose new number is negative is left out.
func (a *CSR) Select(rows []int32, renumber func(column int32) int32) *CSR {
	part := &CSR{Ptr: make([]int64, 1, len(rows)+1), Width: a.Width}
	for _, row := range rows {
		for e := a.Ptr[row]; e < a.Ptr[row+1]; e++ {
			column := renumber(a.Col[e])
			if column < 0 {
				continue
			}
			part.Col = append(part.Col, column)
			if a.Values != nil {
				part.Values = append(part.Values, a.Values[e])
			}
		}
		part.Ptr = append(part.Ptr, int64(len(part.Col)))
	}
	return part
}

package ranks

import (
	"slices"

	"rsc-tui/internal/graph/sparse"
)

// Part is one rank's rows of a square operator, split by columns into the rank's own and the rest:
//
//	P·Z = Own·Z_own + Border·Z_halo
type Part struct {
	Own    sparse.Operator // square, with the diagonal
	Border sparse.Operator // [own rows, halo rows]
	Routes []Route
}

// Split returns a rank's part of p. Rank r owns the rows from bounds[r] up to bounds[r+1].
func Split(p sparse.Operator, bounds []int, rank int) Part {
	first, end := bounds[rank], bounds[rank+1]
	var part Part
	var halo []int32
	for other := range len(bounds) - 1 {
		if other == rank {
			continue
		}
		received := columnsRead(p.A, first, end, bounds[other], bounds[other+1])
		sent := columnsRead(p.A, bounds[other], bounds[other+1], first, end)
		for i := range sent {
			sent[i] -= int32(first)
		}
		halo = append(halo, received...)
		part.Routes = append(part.Routes, Route{Rank: other, Send: sent, Receive: len(received)})
	}
	own := make([]int32, end-first)
	for i := range own {
		own[i] = int32(first + i)
	}
	part.Own, part.Border = block(p, own, own), block(p, own, halo)
	part.Own.A.Width = 0
	if p.Diagonal != nil {
		part.Own.Diagonal = p.Diagonal[first:end]
	}
	return part
}

// columnsRead lists, in order, the columns of one range in which some row of another has an entry.
func columnsRead(a *sparse.CSR, firstRow, endRow, firstColumn, endColumn int) (columns []int32) {
	for _, j := range a.Col[a.Ptr[firstRow]:a.Ptr[endRow]] {
		if int(j) >= firstColumn && int(j) < endColumn {
			columns = append(columns, j)
		}
	}
	slices.Sort(columns)
	return slices.Compact(columns)
}

// block returns p's entries in some rows and some ascending columns, without the diagonal.
func block(p sparse.Operator, rows, columns []int32) sparse.Operator {
	b := sparse.Operator{A: p.A.Select(rows, func(column int32) int32 {
		if at, found := slices.BinarySearch(columns, column); found {
			return int32(at)
		}
		return -1
	})}
	b.A.Width = len(columns)
	for _, i := range rows {
		b.Left = append(b.Left, p.Left[i])
	}
	for _, j := range columns {
		b.Right = append(b.Right, p.Right[j])
	}
	return b
}

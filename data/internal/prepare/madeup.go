package prepare

import (
	"math"
	"runtime"
	"slices"
	"strconv"
	"sync"

	"rsc-tui/data/internal/table"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/migrate"
	"rsc-tui/internal/rng"
)

// A graph without features gets a random projection of its walks, which nodes of one community share:
//
//	X = P³·R, with each row scaled to one length, and then ln(1 + degree)
//
// P is GCN's operator, and R has random signs. Plain random features would let a residual memorise the nodes.
// A node that the run did not have has no row of R, so it gets its features from its neighbours.
const (
	projectedColumns = 127
	walkSteps        = 3
)

// hasOnlyConstantFeatures reports whether every node has the same features, which then say nothing.
func hasOnlyConstantFeatures(g *graph.Graph) bool {
	first, firstColumns := g.HeldFeatures(0)
	for i := range g.Nodes() {
		if values, columns := g.HeldFeatures(i); !slices.Equal(values, first) || !slices.Equal(columns, firstColumns) {
			return false
		}
	}
	return g.Nodes() > 1
}

func (l *preparer) makeUpFeatures(g *graph.Graph, p *graph.Pipeline) error {
	p.Columns, p.RandomRows, p.RandomIDs = nil, g.Nodes(), g.NodeIDs
	width := projectedColumns + 1
	if p.Projected = !l.Settings.Legacy; l.Stored != nil {
		p.Projected = l.Stored.Projected
	}
	if !p.Projected {
		width = migrate.RandomFeatureCount
	}
	if err := l.CheckFeatures(g.Name, g.Nodes(), int64(width)); err != nil {
		return err
	}
	owners, err := l.ownersOfRows(g)
	if err != nil {
		return err
	}
	g.SparseFeatures, g.FeatureCount = nil, width
	if !p.Projected {
		g.Features = migrate.RandomFeatures(g.Adjacency, owners)
		l.Note("the data has no features: using %d seeded random ones and the log of the degree", width-1)
		return nil
	}
	if l.Stored != nil {
		owners = owners[:l.Stored.RandomRows]
	}
	g.Features = projectWalks(g.Adjacency, owners)
	l.Note("the data has no features that tell nodes apart: made %d from the edges", width)
	return nil
}

// projectWalks returns X [N, projectedColumns + 1]. Row r of R belongs to the node owners[r], unless that is −1.
func projectWalks(a *sparse.CSR, owners []int32) []float32 {
	const width = projectedColumns + 1
	x, next := make([]float32, a.Rows()*width), make([]float32, a.Rows()*width)
	for r, node := range owners {
		key := rng.New(0, rng.Features).At(r)
		for j := 0; j < projectedColumns && node >= 0; j++ {
			x[int(node)*width+j] = float32(2*key.Below(j, 2) - 1)
		}
	}
	scales := sparse.GCNOperator(&sparse.CSR{Ptr: a.Ptr, Col: a.Col}).Left
	for range walkSteps {
		eachRow(x, width, func(i int, row []float32) { scaleRow(row, scales[i]) })
		// The loop only adds, so no processor can fuse a product into it, and the fingerprint is the same on all.
		eachRow(next, width, func(i int, row []float32) {
			sum := (*[width]float32)(row)
			*sum = [width]float32(x[i*width:])
			for _, neighbour := range a.Row(i) {
				for j, value := range (*[width]float32)(x[int(neighbour)*width:]) {
					sum[j] += value
				}
			}
			scaleRow(row, scales[i])
		})
		x, next = next, x
	}
	eachRow(x, width, func(i int, row []float32) {
		squares := 0.0
		for _, value := range row {
			squares += float64(value) * float64(value) // exact, so fusing it changes nothing
		}
		if squares > 0 {
			scaleRow(row, float32(1/math.Sqrt(squares)))
		}
		row[projectedColumns] = float32(math.Log1p(float64(a.Degree(i))))
	})
	return x
}

func scaleRow(row []float32, scale float32) {
	for j := range row {
		row[j] *= scale
	}
}

// eachRow visits a row-major matrix's rows on all cores.
func eachRow(matrix []float32, width int, visit func(i int, row []float32)) {
	var workers sync.WaitGroup
	rows, parts := len(matrix)/width, runtime.GOMAXPROCS(0)
	for part := range parts {
		workers.Go(func() {
			for i := part * rows / parts; i < (part+1)*rows/parts; i++ {
				visit(i, matrix[i*width:][:width])
			}
		})
	}
	workers.Wait()
}

// ownersOfRows gives the node of each row of random values, or -1. A run's nodes keep their rows, and new ones follow.
func (l *preparer) ownersOfRows(g *graph.Graph) ([]int32, error) {
	var stored graph.Pipeline
	if l.Stored != nil {
		stored = *l.Stored
	}
	if err := l.Reserve(4*int64(stored.RandomRows), "the run's random features"); err != nil {
		return nil, err
	}
	rowOf := make(map[string]int, len(stored.RandomIDs))
	for row, name := range stored.RandomIDs {
		rowOf[name] = row
	}
	owners := slices.Repeat([]int32{-1}, stored.RandomRows)
	for node := range g.Nodes() {
		name := strconv.Itoa(node)
		if g.NodeIDs != nil {
			name = g.NodeIDs[node]
		}
		row, known := rowOf[name]
		if number, isNumber := table.Index([]byte(name)); stored.RandomIDs == nil && isNumber &&
			number < int64(stored.RandomRows) {
			row, known = int(number), true
		}
		if known {
			owners[row] = int32(node)
		} else {
			owners = append(owners, int32(node))
		}
	}
	return owners, nil
}

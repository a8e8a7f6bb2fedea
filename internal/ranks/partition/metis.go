package partition

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"unsafe"

	"rsc-tui/internal/graph"
	"rsc-tui/internal/sys/native"
)

// As in metis.h.
const (
	metisOptions = 40
	metisOK      = 1
)

// unusableError says why METIS cannot serve, where our own cut can.
type unusableError string

func (e unusableError) Error() string {
	return fmt.Sprintf("%s: use --partition communities, or a partition file", string(e))
}

// openMETIS returns METIS_PartGraphKway, from a library with 32-bit indices.
func openMETIS() (native.Function, error) {
	names := []string{"libmetis.so.5", "libmetis.so"}
	if prefix := os.Getenv("CONDA_PREFIX"); filepath.IsAbs(prefix) {
		names = append(names, filepath.Join(prefix, "lib", "libmetis.so"))
	}
	_, _ = native.Open("libm.so.6") // conda-forge's METIS calls it, and does not say so
	for _, name := range names {
		library, err := native.Open(name)
		if err != nil || runtime.GOOS != "linux" {
			continue
		}
		defaults, cut := library.Symbol("METIS_SetDefaultOptions"), library.Symbol("METIS_PartGraphKway")
		if defaults == 0 || cut == 0 {
			continue
		}
		options := make([]int32, 2*metisOptions) // it fills them all with −1 if its indices have 64 bits
		if native.Function(defaults).Call(uintptr(unsafe.Pointer(&options[0]))); options[metisOptions] == 0 {
			return native.Function(cut), nil
		}
	}
	return 0, unusableError("no METIS library with 32-bit indices was found (libmetis.so)")
}

// byMETIS returns each node's rank.
func byMETIS(ctx context.Context, g *graph.Graph, ranks int) ([]int32, error) {
	cut, err := openMETIS()
	if err != nil {
		return nil, err
	}
	if entries := g.Adjacency.Entries(); entries == 0 || 2*entries+rowWeight*g.Nodes() > math.MaxInt32 {
		return nil, unusableError("METIS needs a graph with edges, and with fewer than a billion")
	}
	starts, neighbours := undirected(g)
	weights, owners := make([]int32, g.Nodes()), make([]int32, g.Nodes())
	for i := range weights {
		weights[i] = int32(g.Adjacency.Degree(i) + rowWeight)
	}
	status := make(chan int32, 1)
	go native.KeepSignals(func() { // it cannot be interrupted, so a run that is stopped leaves it behind
		nodes, constraints, parts, edgesCut := int32(g.Nodes()), int32(1), int32(ranks), int32(0)
		status <- cut.Call(uintptr(unsafe.Pointer(&nodes)), uintptr(unsafe.Pointer(&constraints)),
			uintptr(unsafe.Pointer(&starts[0])), uintptr(unsafe.Pointer(&neighbours[0])),
			uintptr(unsafe.Pointer(&weights[0])), 0, 0, uintptr(unsafe.Pointer(&parts)), 0, 0, 0,
			uintptr(unsafe.Pointer(&edgesCut)), uintptr(unsafe.Pointer(&owners[0])))
	})
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case result := <-status:
		if result != metisOK || slices.Contains(countNodes(owners, ranks), 0) {
			return nil, unusableError(fmt.Sprintf("METIS could not cut this graph into %d parts", ranks))
		}
		return owners, nil
	}
}

// undirected returns the pattern of A + Aᵀ.
func undirected(g *graph.Graph) (starts, neighbours []int32) {
	a := g.Adjacency
	starts = make([]int32, a.Rows()+1)
	if !g.Directed {
		for i, start := range a.Ptr {
			starts[i] = int32(start)
		}
		return starts, a.Col
	}
	transposed := a.Transpose()
	for i := range a.Rows() {
		neighbours = append(append(neighbours, a.Row(i)...), transposed.Row(i)...)
		row := neighbours[starts[i]:]
		slices.Sort(row)
		starts[i+1] = starts[i] + int32(len(slices.Compact(row)))
		neighbours = neighbours[:starts[i+1]]
	}
	return starts, neighbours
}

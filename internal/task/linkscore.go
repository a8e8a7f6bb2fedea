package task

import (
	"cmp"
	"math"
	"runtime"
	"slices"
	"sync"

	"gonum.org/v1/gonum/blas/gonum"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
)

// LinkScore gives a pair the logit Scale·cosine − Offset, from the cosine of its two embeddings.
type LinkScore struct {
	Scale  float32 `json:"scale"`
	Offset float32 `json:"offset"`
}

// Logit takes a pair's cosine.
func (s LinkScore) Logit(cosine float32) float32 { return s.Scale*cosine - s.Offset }

// Logits scores pairs on so many threads, or at 0 on all.
func (s LinkScore) Logits(embeddings Outputs, pairs []graph.Pair, threads int) []float32 {
	scales := make([]float32, len(embeddings.Values)/embeddings.Width)
	for node := range scales {
		scales[node] = inverseLength(embeddings.Row(node))
	}
	logits := make([]float32, len(pairs))
	inParts(len(pairs), threads, func(first, end int) {
		for k := first; k < end; k++ {
			u, v := int(pairs[k].U), int(pairs[k].V)
			logits[k] = s.Logit(dot(embeddings.Row(u), embeddings.Row(v)) * (scales[u] * scales[v]))
		}
	})
	return logits
}

// Sigmoid turns a logit into a score from 0 to 1.
func Sigmoid(logit float32) float64 { return 1 / (1 + math.Exp(-float64(logit))) }

func dot(x, y []float32) float32 { return gonum.Implementation{}.Sdot(len(x), x, 1, y, 1) }

// inverseLength is 0 for a row that has no direction, as in a device's LinkLoss.
func inverseLength(row []float32) float32 {
	length := math.Sqrt(float64(dot(row, row)))
	if length < device.LeastLength {
		return 0
	}
	return float32(1 / length)
}

// unitRows returns a matrix with its rows scaled to length 1.
func unitRows(values []float32, width int) []float32 {
	values = slices.Clone(values)
	for row := range slices.Chunk(values, width) {
		gonum.Implementation{}.Sscal(width, inverseLength(row), row, 1)
	}
	return values
}

// inParts shares out a range among so many threads, or at 0 among all.
func inParts(count, threads int, work func(first, end int)) {
	threads = cmp.Or(threads, runtime.GOMAXPROCS(0))
	var workers sync.WaitGroup
	for part := range threads {
		workers.Go(func() { work(part*count/threads, (part+1)*count/threads) })
	}
	workers.Wait()
}

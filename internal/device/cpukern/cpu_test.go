package cpukern

import (
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"rsc-tui/internal/device"
	"rsc-tui/internal/device/suite"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/graph/synth"
)

func open(t testing.TB, kernels string, threads int) *CPU {
	t.Helper()
	d, err := New(kernels, threads)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(d.Close)
	return d
}

func TestEveryKernelSetPassesTheSuite(t *testing.T) {
	for _, kernels := range Kernels() {
		t.Run(kernels, func(t *testing.T) {
			d := open(t, kernels, 3)
			for _, c := range suite.Cases() {
				if testing.Short() && !c.Quick { // as under the race detector, where the whole suite takes minutes
					continue
				}
				if got := c.Run(d); got > suite.Tolerance || d.Err() != nil {
					t.Errorf("%s: error %g, %v", c.Name, got, d.Err())
				}
			}
		})
	}
}

// sloppy is a device whose products are off by a thousandth.
type sloppy struct{ *CPU }

func (s sloppy) SpMM(y device.Matrix, p device.Sparse, z device.Matrix) {
	s.CPU.SpMM(y, p, z)
	s.ScaledSum(y, 1, y, 0.001, y)
}

func TestTheQuickCasesCatchAWrongKernel(t *testing.T) {
	d := sloppy{open(t, "auto", 1)}
	for _, c := range suite.Cases() {
		sparse := strings.Contains(c.Name, "sparse") || strings.HasPrefix(c.Name, "slice")
		if c.Quick && (c.Run(d) > suite.Tolerance) != sparse {
			t.Errorf("%s: failed is %v", c.Name, !sparse)
		}
	}
}

func TestUnknownKernelsAreRefused(t *testing.T) {
	if _, err := New("altivec", 1); err == nil || !strings.Contains(err.Error(), "--kernels auto") {
		t.Errorf("got %v", err)
	}
}

func TestOffsetsPastThirtyTwoBits(t *testing.T) {
	// The last element of row 8,643,285 at width 256. Only the pages touched are ever backed by memory.
	const row = 8_643_285
	d := open(t, "auto", 2)
	big, one := d.NewMatrix(row+1, 256), d.NewMatrix(1, 256)
	if d.Err() != nil {
		t.Fatal(d.Err())
	}
	view := d.view(big)
	if view.size() < 2_212_680_960 {
		t.Fatalf("size %d", view.size())
	}
	*view.at(row, 255) = 7
	d.GatherRows(one, big, []int32{row})
	got := make([]float32, 256)
	if d.Download(got, one); got[255] != 7 {
		t.Errorf("got %v", got[255])
	}
}

func TestFreeGivesMemoryBack(t *testing.T) {
	d := open(t, "auto", 1)
	m := d.NewMatrix(100_000, 16)
	if d.Used() < 100_000*16*4 {
		t.Errorf("used %d", d.Used())
	}
	if d.Free(m.Handle); d.Used() != 0 {
		t.Errorf("used %d after Free", d.Used())
	}
}

func TestDefaultThreadsFollowSlurm(t *testing.T) {
	t.Setenv("SLURM_CPUS_PER_TASK", "1")
	if got := DefaultThreads(); got != 1 {
		t.Errorf("got %d", got)
	}
}

type tally struct {
	counts []atomic.Int32
	fails  int
}

func (c *tally) run(task int) {
	if c.counts[task].Add(1); task == c.fails {
		panic("boom")
	}
}

func TestPoolRunsEachTaskOnce(t *testing.T) {
	p := newPool(64)
	defer p.close()
	for tasks := range 200 {
		job := &tally{counts: make([]atomic.Int32, tasks), fails: -1}
		p.run(job, tasks)
		for task := range tasks {
			if got := job.counts[task].Load(); got != 1 {
				t.Fatalf("task %d of %d ran %d times", task, tasks, got)
			}
		}
	}
}

func TestPoolHandsAPanicToItsCaller(t *testing.T) {
	p := newPool(4)
	defer p.close()
	defer func() {
		if cause := recover(); cause != "boom" {
			t.Errorf("recovered %v", cause)
		}
	}()
	p.run(&tally{counts: make([]atomic.Int32, 50), fails: 49}, 50)
}

func TestTheSizeOfTheCacheChangesNoBit(t *testing.T) {
	const width = 5 * lanes
	g := synth.Generate(synth.Default(9000, 12, width, 3))
	ones := slices.Repeat([]float32{1}, g.Nodes())
	for _, kernels := range Kernels() {
		var products [2][]float32
		for i, cacheBytes := range []int{1 << 10, 1 << 30} {
			d := open(t, kernels, 2)
			d.cacheBytes = cacheBytes
			y, z := d.NewMatrix(g.Nodes(), width), d.NewMatrix(g.Nodes(), width)
			d.Upload(z, g.Features)
			d.SpMM(y, d.NewSparse(sparse.Operator{A: g.Adjacency, Left: ones, Right: ones, Diagonal: ones}), z)
			products[i] = make([]float32, len(g.Features))
			d.Download(products[i], y)
		}
		if !slices.Equal(products[0], products[1]) || slices.Max(products[0]) == 0 {
			t.Errorf("%s: the products differ, or are empty", kernels)
		}
	}
}

func TestTheOrderOfTheRowsChangesNoBit(t *testing.T) {
	const width = 5 * lanes
	g := synth.Generate(synth.Default(3000, 12, width, 3))
	for _, kernels := range Kernels() {
		d, p := open(t, kernels, 2), sparse.GCNOperator(g.Adjacency)
		y, z := d.NewMatrix(g.Nodes(), width), d.NewMatrix(g.Nodes(), width)
		d.Upload(z, g.Features)
		var products [2][]float32
		for i, order := range [][]int32{nil, g.Adjacency.CommunityOrder()} {
			p.Order = order
			d.Clear(y)
			d.SpMM(y, d.NewSparse(p), z)
			products[i] = make([]float32, len(g.Features))
			d.Download(products[i], y)
		}
		if !slices.Equal(products[0], products[1]) || slices.Max(products[0]) == 0 {
			t.Errorf("%s: the products differ, or are empty", kernels)
		}
	}
}

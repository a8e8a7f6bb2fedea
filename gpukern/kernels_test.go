//go:build linux && amd64

package gpukern

import (
	"math"
	"regexp"
	"slices"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/device/suite"
	"rsc-tui/internal/format/rawbytes"
)

const builtin = config.KernelsBuiltin

// Each case has a new device, whose scratch memory is then no larger than the case asks for.
func TestSuite(t *testing.T) {
	for _, c := range suite.Cases() {
		t.Run(c.Name, func(t *testing.T) {
			d, _ := open(t, builtin)
			if got := c.RunTight(d); got > suite.Tolerance {
				t.Errorf("error %g", got)
			}
			scratch := d.temporary.bytes + d.program.scratch.bytes + d.lossSum.bytes
			for _, table := range d.tables {
				scratch += table.copy.bytes
			}
			if left := d.Used() - int64(scratch); left != 0 {
				t.Errorf("%d bytes were not freed", left)
			}
		})
	}
}

// A missing barrier may be harmless in one order of the threads, but not in both.
func TestSuiteWithThreadsInReverse(t *testing.T) {
	t.Setenv("STANDIN_REVERSE", "1")
	d, _ := open(t, builtin)
	for _, c := range suite.Cases() {
		if got := c.Run(d); got > suite.Tolerance {
			t.Errorf("%s: error %g", c.Name, got)
		}
	}
}

func TestSuiteWithCuBLAS(t *testing.T) {
	d, driver := open(t, config.Auto)
	d.SetAlwaysBLAS(true)
	for _, c := range suite.Cases() {
		if suite.IsGemm(c.Name) {
			if got := c.RunTight(d); got > suite.Tolerance {
				t.Errorf("%s: error %g", c.Name, got)
			}
		}
	}
	if d.Info().Kernels != "cublas" || len(driver.launched) > 0 {
		t.Errorf("the GEMM is %s, and launched %v", d.Info().Kernels, driver.launched)
	}
}

func TestQuickCasesLaunchEveryKernel(t *testing.T) {
	d, driver := open(t, builtin)
	for _, c := range suite.Cases() {
		if c.Quick {
			c.Run(d)
		}
	}
	for kernel := range signatures() {
		if !driver.launched[kernel] {
			t.Errorf("%s is left out", kernel)
		}
	}
}

func TestOnlyIntegersAreAddedAtomically(t *testing.T) {
	atomics := regexp.MustCompile(`\b(atom|red)\.\S+`).FindAllString(ptx, -1)
	slices.Sort(atomics)
	if !slices.Equal(slices.Compact(atomics), []string{"atom.global.add.u64", "atom.shared.add.u64"}) {
		t.Errorf("the PTX has %v", atomics)
	}
}

func TestArgumentsOfTheWrongTypeAreRefused(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("a count of 64 bits was taken for one of 32")
		}
	}()
	new(gpu).launch("add_blocks", threadEach(0), ptr(0), ptr(0), i64(0))
}

func TestScanOfThreeLevels(t *testing.T) {
	d, _ := open(t, builtin)
	values := make([]int64, blockThreads*blockThreads+300)
	for i := range values {
		values[i] = int64(i) << 10
	}
	onDevice := d.copyOf(rawbytes.Of(values))
	d.scan(onDevice.at, len(values), d.scratch(8*scanTotals(len(values))))
	d.download(rawbytes.Of(values), onDevice.at)
	for i, got := range values {
		if want := int64(i*(i-1)/2) << 10; got != want {
			t.Fatalf("sum %d is %d, not %d", i, got, want)
		}
	}
}

func TestLossOfNaNLogitsIsNaN(t *testing.T) {
	d, _ := open(t, builtin)
	for _, labels := range []device.Labels{{Class: []int32{0}}, {Class: []int32{1}}, {Loss: device.BinaryCrossEntropy, Labels: []uint8{0, 1}}} {
		labels.Classes, labels.Roles = 2, trainingRoles(1)
		logits := d.NewMatrix(1, 2)
		d.Upload(logits, []float32{1, float32(math.NaN())})
		if d.Loss(logits, d.NewTargets(labels)); !math.IsNaN(d.ReadLoss()) {
			t.Errorf("%+v: loss %v", labels, d.ReadLoss())
		}
	}
}

func TestCloseGivesAllMemoryBack(t *testing.T) {
	witness, _ := open(t, builtin)
	before, _ := witness.Available()
	d, _, err := Open(0, config.Auto)
	if err != nil {
		t.Fatal(err)
	}
	d.NewMatrix(100, 100)
	if during, _ := witness.Available(); before-during != d.Used() || d.Used() < 40_000 {
		t.Errorf("%d bytes were taken, and %d counted", before-during, d.Used())
	}
	d.Close()
	if after, _ := witness.Available(); after != before {
		t.Errorf("%d bytes are lost", before-after)
	}
}

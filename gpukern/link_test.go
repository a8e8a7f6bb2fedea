//go:build linux && amd64

package gpukern

import (
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/ranks"
	"rsc-tui/internal/testkit/standin"
)

// onEveryRank links the first so many GPUs, and returns the failure of their world.
func onEveryRank(t *testing.T, count int, work func(d device.Device, group *ranks.Group)) error {
	worlds := ranks.InProcess(count)
	var all sync.WaitGroup
	for rank, w := range worlds {
		d, _, err := Open(rank, config.KernelsBuiltin)
		if err != nil {
			t.Fatal(err)
		}
		all.Go(func() {
			defer d.Close()
			link, err := Link(d, w, func(err error) error { return err })
			if err != nil {
				w.Fail(err)
				return
			}
			defer link.Close()
			work(d, ranks.NewGroup(w, d, link))
		})
	}
	all.Wait()
	return worlds[0].Err()
}

// With RSC_TUI_REAL_GPUS=1 this takes the machine's own driver, NCCL and GPUs. One is enough, and sends to itself.
func TestNCCLSumsAndPassesRowsAroundARing(t *testing.T) {
	if os.Getenv("RSC_TUI_REAL_GPUS") == "" {
		standin.UseWithNCCL(t)
	}
	cards, err := List()
	if err != nil {
		t.Fatal(err)
	}
	const rows, cols = 300, 70
	size := len(cards)
	err = onEveryRank(t, size, func(d device.Device, group *ranks.Group) {
		rank := group.Rank()
		filled := func(value int) []float32 { return slices.Repeat([]float32{float32(value)}, rows*cols) }
		own, received, doubled := d.NewMatrix(rows, cols), d.NewMatrix(rows, cols), d.NewMatrix(rows, cols)
		for round := 1; round <= 3; round++ {
			d.Upload(own, filled(round*(rank+1)))
			from, to := ranks.Route{Rank: (rank + size - 1) % size, Rows: rows}, ranks.Route{Rank: (rank + 1) % size, Rows: rows}
			group.Exchange(received, own, []ranks.Route{from}, []ranks.Route{to}, func() { d.ScaledSum(doubled, 1, own, 1, own) })
			if !slices.Equal(device.ValuesOf(d, received), filled(round*(from.Rank+1))) {
				t.Errorf("rank %d has received other rows than were sent", rank)
			}
			group.SumMatrices([]device.Matrix{own, doubled})
			if !slices.Equal(device.ValuesOf(d, doubled), filled(round*size*(size+1))) {
				t.Errorf("rank %d has a wrong sum", rank)
			}
		}
		t.Logf("rank %d: %s, %s; %+v", rank, d.Info().Name, d.Info().Library, group.Traffic())
	})
	if err != nil {
		t.Error(err)
	}
}

func TestCallsThatDoNotMatchAreAFailure(t *testing.T) {
	standin.UseWithNCCL(t)
	err := onEveryRank(t, 2, func(d device.Device, group *ranks.Group) {
		group.SumMatrices([]device.Matrix{d.NewMatrix(1, 5+group.Rank())})
	})
	if err == nil || !strings.Contains(err.Error(), "NCCL failed (invalid usage: the call does not match") {
		t.Errorf("the error is %v", err)
	}
}

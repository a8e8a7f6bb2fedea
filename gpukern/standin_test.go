//go:build linux && amd64

package gpukern

import (
	"os"
	"testing"

	"rsc-tui/gpukern/internal/cuda"
	"rsc-tui/internal/testkit/standin"
)

// spy counts what passes between a device and its driver.
type spy struct {
	cuda.Driver
	launched map[string]bool
	traffic
}

type traffic struct{ uploaded, downloaded, allocations, waits int }

func (s *spy) Launch(kernel string, grid cuda.Grid, threads int, args []uint64) error {
	s.launched[kernel] = true
	return s.Driver.Launch(kernel, grid, threads, args)
}

func (s *spy) Upload(to cuda.Pointer, from []byte) error {
	s.uploaded += len(from)
	return s.Driver.Upload(to, from)
}

func (s *spy) Download(to []byte, from cuda.Pointer) error {
	s.downloaded += len(to)
	return s.Driver.Download(to, from)
}

func (s *spy) Alloc(bytes int64) (cuda.Pointer, error) {
	s.allocations++
	return s.Driver.Alloc(bytes)
}

func (s *spy) Wait() error {
	s.waits++
	return s.Driver.Wait()
}

// open returns the stand-in's first GPU, which must not have failed when the test ends.
func open(t *testing.T, kernels string) (*gpu, *spy) {
	t.Helper()
	standin.Use(t)
	opened, _, err := Open(0, kernels)
	if err != nil {
		t.Fatal(err)
	}
	d := opened.(*gpu)
	watcher := &spy{Driver: d.driver, launched: map[string]bool{}}
	d.driver = watcher
	t.Cleanup(func() {
		if err := d.Err(); err != nil {
			t.Error(err)
		}
		d.Close()
		if count := standin.Count(t); os.Getenv("STANDIN_PTX") != "" && count.Translated != count.Launches {
			t.Errorf("only %d of %d launches ran the PTX", count.Translated, count.Launches)
		}
	})
	return d, watcher
}

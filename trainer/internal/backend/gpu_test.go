//go:build linux && amd64

package backend

import (
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/testkit/standin"
)

func TestAProcessTestsEachGPUOnce(t *testing.T) {
	standin.Use(t)
	passed.Clear()
	for _, c := range []struct {
		device string
		tested bool
	}{{"cuda:0", true}, {"cuda:0", false}, {"cuda:1", true}} {
		before := standin.Count(t)
		d, err := Open(config.Run{Device: c.device, Kernels: config.KernelsBuiltin})
		if err != nil {
			t.Fatal(err)
		}
		d.Close()
		if launches := standin.Count(t).Since(before).Launches; (launches > 0) != c.tested {
			t.Errorf("opening %s took %d launches", c.device, launches)
		}
	}
}

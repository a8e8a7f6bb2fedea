package ui

import (
	"fmt"
	"syscall"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
)

// BenchmarkFrame draws and encodes a whole 160×48 frame, with only the empty borders kept from the one before.
func BenchmarkFrame(b *testing.B) {
	for _, size := range []struct {
		layers, epochs int
		auto           bool
	}{{3, 400, false}, {3, 100_000, false}, {3, 100_000, true}, {16, 400, false}, {16, 100_000, false}} {
		b.Run(fmt.Sprintf("layers=%d/epochs=%d/auto=%v", size.layers, size.epochs, size.auto), func(b *testing.B) {
			s := trained(b, 0, func(c *config.Config) {
				c.Layers, c.Epochs, c.Switch, c.Twin = size.layers, size.epochs, 1, true
				if size.auto {
					c.SetAutoBudget()
				}
			})
			c := openConsole(b, 160, 48, Options{}, s)
			h := &c.run.history
			for range size.epochs {
				for _, event := range s.next() {
					switch event := event.(type) {
					case runlog.Epoch:
						h.Epochs = append(h.Epochs, event)
					case runlog.Twin:
						h.Twins = append(h.Twins, event)
					case runlog.Check:
						h.Checks = append(h.Checks, event)
						if size.auto {
							choice := config.Change{Budget: new(0.2), AutoBudget: new(true)}
							h.Autos = append(h.Autos, runlog.Auto{Epoch: event.Epoch + 1, Set: choice})
						}
					}
				}
			}
			s.log(runlog.Warning{Message: "a line to read"})
			c.poll()
			c.shows("k_l", "Gap", "cosine")
			b.ReportAllocs()
			before := cpuMilliseconds(b)
			for b.Loop() {
				c.frame = ""
				c.screen()
			}
			b.ReportMetric((cpuMilliseconds(b)-before)/float64(b.N), "cpu-ms/op")
		})
	}
}

// cpuMilliseconds is the processor time used so far, which a busy machine disturbs less than the clock.
func cpuMilliseconds(b *testing.B) float64 {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e6
}

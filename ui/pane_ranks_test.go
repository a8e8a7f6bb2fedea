package ui

import (
	"fmt"
	"testing"

	"rsc-tui/internal/runlog"
)

func onRanks(t *testing.T, count int) *standIn {
	s := newStandIn(t, nil)
	s.start.Device.Ranks = count
	s.begin()
	for range 30 {
		epoch := s.next()[0].(runlog.Epoch)
		for rank := range count {
			epoch.Ranks = append(epoch.Ranks, runlog.Rank{
				Host: fmt.Sprint("node", rank/2), StepMs: 200, WaitMs: 20, Sent: 55e6, Memory: int64(301+rank) * 1e6,
				ExactWaitMs: 37, ExactSent: 100e6,
			})
		}
		s.log(epoch)
	}
	return s
}

func TestTheRanksShowWithWhatSamplingSavesThem(t *testing.T) {
	c := openConsole(t, 80, 24, Options{}, onRanks(t, 40))
	c.shows("40 ranks wait 10%, send 55% of exact")
	c.keys("4", "enter")
	c.shows("node0", "20.0", "37.0", "55 MB", "100 MB", "301 MB", "of 40")
	for range 40 {
		c.keys("down")
	}
	c.shows("node19", "340 MB")
}

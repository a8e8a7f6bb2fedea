// Package team trains one graph on several ranks.
//
// Rank 0 is an ordinary trainer, which owns the run folder. Before each call on its learner that needs the other
// ranks, it gives them an order to make the same call. They read no file: their settings, their part of the graph
// and any weights come from rank 0.
package team

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/ranks"
	"rsc-tui/internal/ranks/partition"
	"rsc-tui/internal/runlog"
	"rsc-tui/trainer/internal/backend"
	"rsc-tui/trainer/internal/estimate"
	"rsc-tui/trainer/internal/learner"
)

// member is what every rank holds.
type member struct {
	world     ranks.World
	placement placement
	device    device.Device
	group     *ranks.Group
	part      *partition.Part
	learner   *learner.Learner
}

// agree returns, on every rank, the error of the first that has one. Unlike a failure, it leaves the ranks in step.
func (m *member) agree(own error) error {
	var text []byte
	if own != nil {
		text = []byte(own.Error())
	}
	for rank, theirs := range ranks.Collect(m.world, text) {
		if len(theirs) > 0 && rank == m.world.Rank() {
			return ranks.OnRank(rank, own)
		} else if len(theirs) > 0 {
			return ranks.OnRank(rank, errors.New(string(theirs)))
		}
	}
	return cmp.Or(m.world.Err(), own)
}

// open opens this rank's device, and links it to the others.
func (m *member) open(hardware config.Run) (err error) {
	m.world.SetTimeout(time.Duration(hardware.RankTimeout))
	m.placement = place(m.world)
	if hardware, err = m.placement.share(hardware); err == nil {
		m.device, err = backend.Open(hardware)
	}
	if err := m.agree(err); err != nil {
		return err
	}
	kinds := ranks.Collect(m.world, []byte(m.device.Info().Kind))
	for rank, kind := range kinds {
		if string(kind) != string(kinds[0]) {
			return fmt.Errorf("rank 0 has a %s device and rank %d a %s one: choose one kind with --device", kinds[0], rank, kind)
		}
	}
	link, err := backend.Link(m.device, m.world, m.agree)
	if err != nil {
		return err
	}
	m.group = ranks.NewGroup(m.world, m.device, link)
	return nil
}

func (m *member) readPart(content io.Reader) (err error) {
	if m.part, err = partition.Read(content, m.world.Rank()); err != nil {
		return fmt.Errorf("its part of the graph cannot be read (%w): give every rank the same rsc-tui", err)
	}
	return nil
}

// build makes the learner on the part that readPart has read.
func (m *member) build(settings *config.Config) (err error) {
	if err := m.agree(estimate.CheckPartFits(m.device, *settings, m.part, m.placement.onHost)); err != nil {
		return err
	}
	m.learner, err = learner.NewOnPart(m.device, settings, m.part, m.group)
	return m.agree(err)
}

// figures is a runlog.Rank without its text.
type figures struct {
	stepMs      float64
	step, exact ranks.Traffic
	memory      int64
}

// train runs an epoch, and returns on rank 0 how each rank fared.
func (m *member) train(epoch int, settings *config.Config, check bool) (*learner.Result, []runlog.Rank) {
	result := m.learner.Train(epoch, settings, check)
	var all []runlog.Rank
	own := figures{stepMs: result.Ms.Step, memory: m.device.Used()}
	own.step, own.exact = m.learner.Traffic()
	for rank, list := range ranks.Gather(m.world, []figures{own}) {
		for _, f := range list {
			all = append(all, runlog.Rank{
				Host: m.placement.hosts[rank], StepMs: f.stepMs, Memory: f.memory,
				WaitMs: f.step.Waiting.Seconds() * 1000, Sent: f.step.Sent,
				ExactWaitMs: f.exact.Waiting.Seconds() * 1000, ExactSent: f.exact.Sent,
			})
		}
	}
	return result, all
}

func (m *member) close() {
	if m.group != nil {
		m.group.Close()
	}
	if m.device != nil {
		m.device.Close()
	}
}

// Follow carries out rank 0's orders until it is dismissed. It returns the world's failure, if there is one.
func Follow(w ranks.World) (err error) {
	m := &member{world: w}
	defer func() {
		if cause := recover(); cause != nil {
			w.Fail(fmt.Errorf("the trainer met a fault of its own (%v): please report it", cause))
		}
		m.close()
		err = w.Err()
	}()
	for text := ranks.Await(w); text != nil; text = ranks.Await(w) {
		var o order
		if err := json.Unmarshal(text, &o); err != nil {
			w.Fail(fmt.Errorf("an order cannot be read (%w): give every rank the same rsc-tui", err))
		} else if err := m.obey(&o); err != nil {
			w.Fail(err)
		} else if m.group != nil {
			_ = m.group.Err() // which passes a failure of the device on
		}
	}
	return nil
}

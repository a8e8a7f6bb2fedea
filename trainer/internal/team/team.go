package team

import (
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/ranks"
	"rsc-tui/internal/ranks/partition"
	"rsc-tui/internal/task"
	"rsc-tui/trainer/internal/estimate"
	"rsc-tui/trainer/internal/learner"
)

// Team is rank 0 of a run on several devices.
type Team struct {
	member
	leader     *ranks.Leader
	goroutines sync.WaitGroup // the other ranks, if they are in this process
}

// Lead takes charge of rank 0 of a world whose other ranks Follow. Close must follow.
func Lead(w ranks.World) *Team { return &Team{member: member{world: w}, leader: ranks.Lead(w)} }

// InProcess starts a team whose other ranks are goroutines.
func InProcess(size int) *Team {
	worlds := ranks.InProcess(size)
	t := Lead(worlds[0])
	for _, w := range worlds[1:] {
		t.goroutines.Go(func() { _ = Follow(w) }) // rank 0 has the same failure
	}
	return t
}

// do has the other ranks carry out an order while this one does its own share. A nil Team has no others.
func (t *Team) do(o order, share func()) {
	if t == nil {
		share()
		return
	}
	text, err := json.Marshal(o)
	if err != nil {
		t.world.Fail(err)
	}
	t.leader.Do(text, share)
}

// Size is the number of ranks.
func (t *Team) Size() int { return t.world.Size() }

// Open opens a device on every rank, and returns rank 0's. It fails when any rank does, and closing it closes the team.
func (t *Team) Open(hardware config.Run) (_ device.Device, err error) {
	t.do(order{Call: callOpen, Settings: &config.Config{Run: hardware}}, func() { err = t.open(hardware) })
	if err != nil {
		return nil, err
	}
	return leadingDevice{t.device, t}, nil
}

type leadingDevice struct {
	device.Device
	team *Team
}

func (d leadingDevice) Err() error { return d.team.group.Err() }
func (d leadingDevice) Close()     { d.team.Close() }

func (d leadingDevice) Info() device.Info {
	info := d.Device.Info()
	info.Ranks = d.team.Size()
	return info
}

// Share gives each rank its part of a graph, and returns rank 0's.
func (t *Team) Share(parts *partition.File, report func(graph.Progress)) (*partition.Part, error) {
	for rank := t.Size() - 1; rank > 0; rank-- {
		report(graph.Progress{Stage: "sending the parts", Done: int64(t.Size() - 1 - rank), Total: int64(t.Size())})
		t.do(order{Call: callReadPart, Rank: rank}, func() {
			if err := ranks.SendStream(t.world, rank, parts.Part(rank)); err != nil {
				t.world.Fail(fmt.Errorf("the cached parts cannot be read: %w", err))
			}
		})
	}
	if err := t.world.Err(); err != nil {
		return nil, err
	}
	err := t.readPart(parts.Part(0))
	return t.part, err
}

// Build makes every rank's learner, after Share. It also counts the work of a step.
func (t *Team) Build(settings *config.Config) (_ *Learner, work estimate.Work, err error) {
	work = estimate.WorkOfPart(t.device.Info().Kind, *settings, t.part)
	t.do(order{Call: callBuild, Settings: settings}, func() { err = t.build(settings) })
	return &Learner{t.learner, t}, work, err
}

// Close dismisses the other ranks, and closes this one's device. It may be called again.
func (t *Team) Close() {
	t.leader.Dismiss()
	t.close()
	t.member = member{world: t.world}
	ended := make(chan struct{})
	go func() {
		t.goroutines.Wait()
		close(ended)
	}()
	const patience = 10 * time.Second // one may be hung on its GPU
	select {
	case <-ended:
	case <-time.After(patience):
	}
}

// Refusal says why several ranks cannot train with these settings, or is nil.
func Refusal(settings *config.Config) error {
	switch {
	case settings.ModelKind().Subgraphs:
		return fmt.Errorf("model %s trains on small subgraphs, which several ranks do not share: "+
			"use one device, or a full-batch model", settings.Kind)
	case settings.Task == task.Link:
		return errors.New("link prediction scores pairs of nodes that lie on different ranks, " +
			"which is not supported: use one device")
	case learner.CutsSlices(&settings.RSC):
		return fmt.Errorf("sampler %s ranks all the nodes on one device, so several ranks cannot use it: "+
			"use sampler %s, or one device", settings.Sampler, config.SamplerWhole)
	}
	return nil
}

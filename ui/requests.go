package ui

import (
	"slices"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
)

// request is one that the trainer has yet to answer. Its ID is empty until its file is written.
type request struct {
	runlog.Request
	sent time.Time
}

// send files a request for the run, or says why it cannot.
func (m *model) send(r *run, asked runlog.Request) bool {
	wanted := r.wanted()
	var err error
	asked.Set, err = wanted.Complete(asked.Set)
	if refusal := r.refusal(asked.Set); refusal == "" && err != nil {
		m.notify(kindWarning, "%v", err)
		return false
	} else if refusal != "" {
		m.notify(kindWarning, "%s", refusal)
		return false
	}
	waiting := &request{asked, m.now}
	r.pending = append(r.pending, waiting)
	m.writeInOrder(func() outcome {
		id, err := r.folder.Send(asked)
		return func() {
			if err != nil {
				r.pending = slices.DeleteFunc(r.pending, func(p *request) bool { return p == waiting })
				m.stopping = slices.DeleteFunc(m.stopping, func(other *run) bool { return other == r })
				m.notify(kindWarning, "%v", err)
				return
			}
			waiting.ID = id
			m.settleRequests(r)
			m.poll()
		}
	})
	return true
}

// refusal says why the run cannot take a request with that change, or returns "".
func (r *run) refusal(change config.Change) string {
	switch {
	case r.state() == runlog.Finished:
		return "this run has finished: there is nothing left to steer"
	case r.state() == stateDeleted:
		return "this run's folder has been deleted"
	case r.ended():
		return "no trainer has this run: continue it with " + r.command("resume")
	case !r.opened:
		return "the log is still being read: try again in a moment"
	}
	wanted := r.wanted()
	after, err := wanted.With(change)
	if err != nil {
		return err.Error()
	}
	if !change.OfSampling().IsZero() && r.pastSwitch(&after) {
		return "nothing is sampled after the switch point: move it later with ] first"
	}
	return ""
}

// pastSwitch reports whether every epoch still to come is exact, under those settings.
func (r *run) pastSwitch(settings *config.Config) bool {
	return settings.SwitchEpoch() <= r.history.LastEpoch()
}

// settleRequests forgets the requests that have been answered, and reports whether there were any.
// It withdraws those that the trainer ended without taking, or a later resume would be surprised by them.
func (m *model) settleRequests(r *run) bool {
	before := len(r.pending)
	r.pending = slices.DeleteFunc(r.pending, func(p *request) bool {
		if p.ID == "" {
			return false
		}
		answered, _ := r.history.Answer(p.ID)
		if r.ended() && !answered {
			m.writeInOrder(func() outcome {
				r.folder.Withdraw(p.ID)
				return nil
			})
		}
		return answered || r.ended()
	})
	return len(r.pending) < before
}

// wanted is the settings once every pending request is taken. Keys step from it, so that presses add up.
func (r *run) wanted() config.Config {
	settings := r.settings
	for _, p := range r.pending {
		settings, _ = settings.With(p.Set) // a refused change leaves them as they were
	}
	return settings
}

// pendingAction is the latest stop, pause or resume that has not been answered.
func (r *run) pendingAction() string {
	for _, p := range slices.Backward(r.pending) {
		if p.Action != "" {
			return p.Action
		}
	}
	return ""
}

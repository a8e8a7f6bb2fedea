package trainer

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
)

// pollEvery is how often a trainer that is not stepping looks for requests.
const pollEvery = 25 * time.Millisecond

// dueChange is a change of setting that waits for its epoch.
type dueChange struct {
	runlog.Control
	logged bool // by an earlier trainer
	auto   bool // it was the run's own
}

// schedule lines up the changes in the log and those of --controls that it lacks.
// The log is the only record of the settings, so those before the checkpoint are applied again too.
func (r *run) schedule() error {
	for _, control := range r.history.Controls {
		r.answered[control.ID] = true
	}
	for _, warning := range r.history.Warnings {
		r.answered[warning.ID] = true
	}
	delete(r.answered, "")
	for _, auto := range r.history.Autos {
		if auto.Epoch <= r.Epoch+1 { // the rules will make the later ones again
			r.due = append(r.due, dueChange{Control: runlog.Control{Epoch: auto.Epoch, Set: auto.Set}, logged: true, auto: true})
		}
	}
	for _, change := range r.history.Changes() {
		r.due = append(r.due, dueChange{Control: change, logged: true})
	}
	replay, err := r.folder.Replay()
	for _, change := range replay {
		if !r.answered[change.ID] {
			r.due = append(r.due, dueChange{Control: change})
		}
	}
	slices.SortStableFunc(r.due, func(a, b dueChange) int { return cmp.Compare(a.Epoch, b.Epoch) })
	return err
}

func (r *run) applyDue() error {
	for ; len(r.due) > 0 && r.due[0].Epoch <= r.Epoch+1; r.due = r.due[1:] {
		if change := r.due[0]; change.logged {
			r.apply(change.Epoch, change.Set, change.auto)
		} else if _, err := r.answer(runlog.Request{ID: change.ID, Set: change.Set}); err != nil {
			return err
		}
	}
	return nil
}

// pastTraining is the optimiser's settings before a change.
type pastTraining struct {
	until int // the first epoch with the change
	config.Training
}

// apply makes a change that is in force from the given epoch.
// One that is refused leaves the settings as they were, here as in every reader of the log.
func (r *run) apply(epoch int, change config.Change, auto bool) {
	before := r.settings
	r.settings, _ = before.With(change)
	if r.settings.Training != before.Training {
		r.past = append(r.past, pastTraining{epoch, before.Training})
	}
	if change.Epochs != nil {
		r.endedEarly = auto
	}
	if !auto && (change.Epochs != nil || change.Patience != nil || r.settings.SwitchEpoch() != before.SwitchEpoch()) {
		r.patienceFrom = epoch - 1
	}
}

// trainingAt returns the optimiser's settings in an epoch that the run has reached.
func (r *run) trainingAt(epoch int) config.Training {
	for _, past := range r.past {
		if epoch < past.until {
			return past.Training
		}
	}
	return r.settings.Training
}

// takeRequests answers the requests that wait, and holds on while the run is paused.
func (r *run) takeRequests(ctx context.Context) (stop bool, err error) {
	for paused := false; ctx.Err() == nil; runlog.AwaitPoll(ctx, pollEvery) {
		for _, request := range r.folder.Requests() {
			action, err := r.answerUser(request)
			if err != nil {
				return false, err
			}
			r.folder.Done(request)
			if action == runlog.ActionStop {
				return true, nil
			}
			if action != "" && paused != (action == runlog.ActionPause) {
				paused = !paused
				if err := r.setPaused(paused); err != nil {
					return false, err
				}
			}
		}
		if !paused {
			return false, nil
		}
	}
	return true, nil
}

func (r *run) setPaused(paused bool) error {
	r.log.SetPaused(paused)
	if paused {
		return r.checkpoint()
	}
	r.clock = time.Now()
	return nil
}

// answerUser is answer for a request that was typed, and not replayed.
func (r *run) answerUser(request runlog.Request) (action string, err error) {
	if request.Problem != nil || r.answered[request.ID] {
		return r.answer(request)
	}
	if request.Set, err = r.settings.Complete(request.Set); err != nil {
		return "", r.refuse(request, err.Error())
	}
	return r.answer(request)
}

// answer takes or refuses a request, logs which, and returns the action that it asks for.
func (r *run) answer(request runlog.Request) (action string, err error) {
	if r.answered[request.ID] { // by a trainer that died before it could remove the file
		return "", nil
	}
	if err := r.publish(0); err != nil {
		return "", err
	}
	problem := r.refusal(request.Set)
	switch {
	case request.Problem != nil:
		return "", r.refuse(request, fmt.Sprintf("request %s was ignored: %v", request.ID, request.Problem))
	case problem != nil:
		return "", r.refuse(request, problem.Error())
	}
	r.apply(r.Epoch+1, request.Set, false)
	return request.Action, r.log.Log(runlog.Control{Epoch: r.Epoch + 1, ID: request.ID, Set: request.Set, Action: request.Action})
}

// refusal says why the run cannot take a change, or is nil.
func (r *run) refusal(change config.Change) error {
	next, err := r.settings.With(change)
	if err != nil {
		return err
	}
	if change.Epochs != nil && next.Epochs <= r.Epoch {
		return fmt.Errorf("epochs cannot be %d, as %d are done: use a larger number, or stop the run", next.Epochs, r.Epoch)
	}
	return r.allow(&next) // now, so that data which is gone costs the request and not the run
}

func (r *run) refuse(request runlog.Request, why string) error {
	return r.log.Log(runlog.Warning{Epoch: r.Epoch, ID: request.ID, Message: why})
}

func isStop(request runlog.Request) bool {
	return request.Problem == nil && request.Action == runlog.ActionStop
}

// acknowledgeStops answers the requests to stop a run that is stopping already.
func (r *run) acknowledgeStops() error {
	for _, request := range r.folder.Requests() {
		if isStop(request) {
			if err := r.log.Log(runlog.Control{Epoch: r.Epoch + 1, ID: request.ID, Action: runlog.ActionStop}); err != nil {
				return err
			}
			r.folder.Done(request)
		}
	}
	return nil
}

// refuseLeftovers answers the requests that came too late, so that nobody waits for them.
func (r *run) refuseLeftovers(state runlog.State) error {
	if err := r.acknowledgeStops(); err != nil {
		return err
	}
	for _, request := range r.folder.Requests() {
		if err := r.refuse(request, fmt.Sprintf("the run had %s before it could take the request", state)); err != nil {
			return err
		}
		r.folder.Done(request)
	}
	return nil
}

// dropActions removes the stops and pauses that were meant for an earlier trainer.
func (r *run) dropActions(requests []runlog.Request) {
	for _, request := range requests {
		if request.Action != "" {
			r.folder.Done(request)
		}
	}
}

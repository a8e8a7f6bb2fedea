package ui

import (
	"math"
	"slices"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
)

// switchSteps is how many presses take the switch point from 0 to 1.
const switchSteps = 20

func (m *model) change(change config.Change) { m.send(m.run, runlog.Request{Set: change}) }

// moveBudget goes to the next rung of the ladder in the direction, which is 1 or −1.
// That also takes over from the automatic budget.
func (m *model) moveBudget(direction int) {
	rung, onLadder := slices.BinarySearch(config.BudgetLadder, m.run.wanted().Budget)
	if onLadder || direction < 0 {
		rung += direction
	}
	switch {
	case rung < 0:
		m.notify(kindNote, "the ladder ends here: type a smaller budget, such as :budget 0.005")
	case rung >= len(config.BudgetLadder):
		m.notify(kindNote, "a budget of 1 is exact training: there is no more to spend")
	default:
		m.change(config.Change{Budget: new(config.BudgetLadder[rung])})
	}
}

// moveSwitch goes to the next multiple of 5% in the direction.
func (m *model) moveSwitch(direction int) {
	const slack = 1e-6
	sign := float64(direction)
	steps := sign * (math.Floor(sign*m.run.wanted().Switch*switchSteps+slack) + 1)
	switch {
	case steps < 0:
		m.notify(kindNote, "at 0%% every epoch is exact")
	case steps > switchSteps:
		m.notify(kindNote, "at 100%% the run never switches to exact")
	default:
		m.change(config.Change{Switch: new(math.Abs(steps) / switchSteps)})
	}
}

func (m *model) switchNow() {
	if wanted := m.run.wanted(); m.run.pastSwitch(&wanted) && !m.run.ended() {
		m.notify(kindNote, "the run is past its switch point: ] moves it later, to sample again")
		return
	}
	m.change(config.Change{SwitchEpoch: new(m.run.history.LastEpoch())})
}

// toggleAuto hands the budget to the run, or takes it back as it stands.
func (m *model) toggleAuto() {
	if wanted := m.run.wanted(); wanted.AutoBudget {
		m.change(config.Change{Budget: &wanted.Budget})
	} else {
		m.change(config.Change{AutoBudget: new(true)})
	}
}

// other returns second if now is first, and otherwise first.
func other(now, first, second string) string {
	if now == first {
		return second
	}
	return first
}

// nextSampler goes round the samplers.
func (m *model) nextSampler() {
	wanted, names := m.run.wanted(), config.Names(config.Samplers)
	m.change(config.Change{Sampler: &names[(slices.Index(names, wanted.Sampler)+1)%len(names)]})
}

func (m *model) otherAllocator() {
	wanted := m.run.wanted()
	m.change(config.Change{Allocator: new(other(wanted.Allocator, config.AllocatorGreedy, config.AllocatorUniform))})
}

func (m *model) toggleTwin() { m.change(config.Change{Twin: new(!m.run.wanted().Twin)}) }

func (m *model) twinFromStart() {
	if twin := m.run.curves.twin.last; twin.From == 1 && m.run.wanted().Twin && !m.run.ended() {
		m.notify(kindNote, "this twin began at epoch 1 already")
		return
	}
	m.change(config.Change{TwinFromStart: new(true)})
}

func (m *model) togglePause() {
	action, pending := runlog.ActionPause, m.run.pendingAction()
	if pending == runlog.ActionPause || pending == "" && m.run.paused() {
		action = runlog.ActionResume
	}
	m.send(m.run, runlog.Request{Action: action})
}

// paused goes by the log where it can, since the heartbeat may be a poll behind an answer.
func (r *run) paused() bool {
	if !r.status.Live() {
		return false
	}
	for _, control := range slices.Backward(r.history.Controls[r.controlsAtResume:]) {
		if control.Action != "" {
			return control.Action == runlog.ActionPause
		}
	}
	return r.state() == runlog.Paused
}

package ui

import (
	"os"
	"slices"

	tea "charm.land/bubbletea/v2"

	"rsc-tui/internal/runlog"
	"rsc-tui/ui/internal/cells"
)

const slurmWarning = "A detached run ends with this Slurm job."

func (m *model) close() { m.closed = true }

// stillTraining lists the runs that leaving would leave behind: the one on show, and this console's own.
func (m *model) stillTraining() []*run {
	return slices.DeleteFunc(m.watched(), func(r *run) bool {
		onShow := r == m.run && m.list == nil && m.form == nil
		return r.ended() || !onShow && !m.owns(r)
	})
}

func (m *model) quit() {
	if m.search.live() {
		m.dialog = leaveSearchMenu{}
		return
	}
	if len(m.stillTraining()) == 0 {
		m.close()
		return
	}
	m.dialog = quitMenu{}
}

// interrupt stops the runs that this console started. Pressed again, it does not wait for their checkpoints.
func (m *model) interrupt() {
	live := m.stillTraining()
	m.interrupted = len(live) > 0 || m.list != nil || m.form != nil
	if m.search != nil {
		m.search.interrupt(m)
	}
	own := slices.DeleteFunc(live, func(r *run) bool { return !m.owns(r) })
	if len(own) == 0 || len(m.stopping) > 0 {
		m.close()
		return
	}
	m.stopAndLeave(own)
}

func (m *model) stopAndLeave(runs []*run) {
	m.dialog, m.closed = nil, len(runs) == 0
	for _, r := range runs {
		if m.send(r, runlog.Request{Action: runlog.ActionStop}) {
			m.stopping = append(m.stopping, r)
		}
	}
}

// inThisJob reports whether the trainer is part of the Slurm job that this console runs in.
func (r *run) inThisJob() bool {
	return r.status.Heartbeat.Job != "" && r.status.Heartbeat.Job == os.Getenv("SLURM_JOB_ID")
}

type quitMenu struct{}

func (quitMenu) press(m *model, key tea.KeyPressMsg) {
	switch key.String() {
	case "d":
		m.close()
	case "s":
		m.stopAndLeave(m.stillTraining())
	default:
		m.dialog = nil
	}
}

func (l *look) menuChoice(key, name, effect string) string {
	return l.Key.Width(5).Render(key) + l.Strong.Width(8).Render(name) + l.Muted.Render(effect)
}

func (quitMenu) draw(m *model, screen cells.Region) {
	lines := []string{
		m.menuChoice("s", "stop", "save a checkpoint and end the run"),
		m.menuChoice("d", "detach", "leave it training"),
		m.menuChoice("esc", "back", ""),
	}
	live := m.stillTraining()
	if len(live) > 1 || len(live) == 1 && live[0] != m.run {
		lines = append(lines, "", m.Muted.Render("Still training:"))
		for _, r := range live {
			lines = append(lines, m.Text.Render(keepEnd(r.folder.Dir, 46)))
		}
	}
	if slices.ContainsFunc(live, (*run).inThisJob) {
		lines = append(lines, "", m.Warning.Render(slurmWarning))
	}
	m.drawDialog(screen, "Leave the console?", lines...)
}

// drawStopping shows while the console waits for a checkpoint, which follows the step in progress.
func (m *model) drawStopping(screen cells.Region) {
	m.drawDialog(screen, "Stopping",
		m.Text.Render("The trainer ends its step and saves a checkpoint."),
		m.keyHint("d", "leaves now; it will still stop"))
}

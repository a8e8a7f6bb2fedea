package ui

import (
	"os"
	"slices"
	"time"

	tea "charm.land/bubbletea/v2"
)

// outcome is the message that a job ends with: what the model does once the work is done.
type outcome func()

// job is work that runs as a Bubble Tea command, so that a slow disk never holds a key.
// The work must not touch the model; its outcome may.
type job struct {
	work    func() outcome
	delay   time.Duration // before the work begins
	endless bool          // the work is a wait for a signal or a process
}

// pendingWrite is a job that the console finishes even if the user leaves.
type pendingWrite struct {
	done   chan struct{}
	result outcome // nil once it has been applied
}

func (m *model) background(work func() outcome) { m.jobs = append(m.jobs, job{work: work}) }

func (m *model) await(wait func() outcome) { m.jobs = append(m.jobs, job{work: wait, endless: true}) }

// after calls then once the delay has passed.
func (m *model) after(delay time.Duration, then outcome) {
	if delay <= 0 {
		then()
		return
	}
	m.jobs = append(m.jobs, job{work: func() outcome { return then }, delay: delay})
}

// write starts a job that writes files. It returns a channel that closes when the work is done.
func (m *model) write(work func() outcome) <-chan struct{} {
	w := &pendingWrite{done: make(chan struct{})}
	m.writes = append(m.writes, w)
	go func() {
		defer close(w.done)
		w.result = withPanicPassedOn(work)
	}()
	m.background(func() outcome {
		<-w.done
		return func() { m.applyWrite(w) }
	})
	return w.done
}

// writeInOrder is write for work that must follow the earlier work given to it, as requests must.
func (m *model) writeInOrder(work func() outcome) {
	previous := m.lastInOrder
	m.lastInOrder = m.write(func() outcome {
		if previous != nil {
			<-previous
		}
		return work()
	})
}

func (m *model) applyWrite(w *pendingWrite) {
	m.writes = slices.DeleteFunc(m.writes, func(other *pendingWrite) bool { return other == w })
	if w.result != nil {
		w.result()
	}
}

// finishWrites waits for the files that were still being written when the user left.
func (m *model) finishWrites() {
	for len(m.writes) > 0 {
		<-m.writes[0].done
		m.applyWrite(m.writes[0])
	}
}

// withPanicPassedOn moves a panic into the outcome, where the guard catches it.
func withPanicPassedOn(work func() outcome) (result outcome) {
	defer func() {
		if os.Getenv("GOTRACEBACK") != "" {
			return
		}
		if fault := recover(); fault != nil {
			result = func() { panic(fault) }
		}
	}()
	return work()
}

// commands hands the new jobs over to Bubble Tea.
func (m *model) commands() tea.Cmd {
	var cmds []tea.Cmd
	for _, j := range m.jobs {
		cmds = append(cmds, func() tea.Msg {
			time.Sleep(j.delay)
			return withPanicPassedOn(j.work)
		})
	}
	switch {
	case m.closed:
		cmds = append(cmds, tea.Quit)
	case m.suspending:
		cmds = append(cmds, tea.Suspend)
	case m.clearing:
		cmds = append(cmds, tea.ClearScreen)
	}
	m.jobs, m.suspending, m.clearing = nil, false, false
	return tea.Batch(cmds...)
}

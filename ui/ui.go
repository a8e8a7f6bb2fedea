// Package ui is the console. It reads run folders and files requests in them, and nothing else
// links it to a trainer, so a live, a re-attached and an ended run are all the same to it.
//
// One model owns the screen. Lip Gloss and Bubbles render text, borders, tables and inputs, which are
// painted onto the canvas that the charts draw on. Whatever writes a file is a job, beside the keys.
package ui

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	tea "charm.land/bubbletea/v2"

	"rsc-tui/internal/runlog"
	"rsc-tui/themes"
)

// framesPerSecond trades the renderer's idle wake-ups against a wait of up to 25 ms for a key's frame.
const framesPerSecond = 40

// ErrInterrupted says that ctrl-c or a signal closed the console. It wraps context.Canceled.
var ErrInterrupted = fmt.Errorf("interrupted: %w", context.Canceled)

// Options says how the console looks, and what it is to the first run.
type Options struct {
	Theme string // a theme's name or file; empty suits the terminal
	ASCII bool
	// Root is where the list looks for runs. Empty means "runs". A search's folder shows as its leaderboard.
	Root string
	// OwnsSearch says that the caller has just started the search in Root, so that ctrl-c stops it.
	OwnsSearch bool
	// Exited yields how the trainer's process ended, when the caller has just started it on the first
	// folder. Then ctrl-c stops that run, and its failure is Run's error.
	Exited <-chan error
	// Stdout takes the result and the run folder once the console has closed. Nil means os.Stdout.
	Stdout io.Writer

	// Actions lets the console start runs, continue them and predict. Without it, it only watches and steers.
	Actions Actions
	// Draft, with Actions, opens the start screen on these flags.
	Draft *Draft
	// Demo says that the first folder is the demo, so that the console suggests what to try.
	Demo bool
}

// Check reports what is wrong with the options, so that a caller can refuse them before it makes a run.
func Check(options Options) error {
	if options.Theme == "" {
		return nil
	}
	_, err := themes.Load(options.Theme)
	return err
}

// Run shows the first folder with the others overlaid, or with none a list to pick from, until the
// user leaves. It then prints each run's result and folder, or how to come back to it. A run that the
// caller started and that fails before it trains closes the console at once, with the cause as the error.
func Run(ctx context.Context, folders []runlog.Folder, options Options) error {
	ctx, release := signal.NotifyContext(ctx, syscall.SIGHUP, syscall.SIGINT, syscall.SIGTERM)
	defer release()
	m, err := newModel(ctx, folders, options)
	if err != nil {
		return err
	}
	guarded := &guard{model: m}
	program := tea.NewProgram(guarded, tea.WithoutSignalHandler(), tea.WithFPS(framesPerSecond))
	guarded.quit = program.Quit
	_, err = program.Run()
	release() // ends the reading of a graph, and lets a second ctrl-c cut the wait short
	m.finishWrites()
	if guarded.fault != nil {
		err = guarded.fault
	}
	stdout := options.Stdout
	if stdout == nil {
		stdout = os.Stdout
	}
	failure := m.printClosingLines(stdout)
	return cmp.Or(failure, err)
}

// guard turns a panic into an error, so that the terminal is restored and the user is told how to go on.
type guard struct {
	*model
	quit  func()
	fault error
}

func (g *guard) Init() tea.Cmd { return tea.Batch(tea.RequestBackgroundColor, g.commands()) }

func (g *guard) Update(msg tea.Msg) (next tea.Model, cmd tea.Cmd) {
	next = g
	defer g.catch()
	if g.fault == nil {
		g.update(msg)
		cmd = g.commands()
	}
	return next, cmd
}

func (g *guard) View() tea.View {
	defer g.catch()
	if g.fault != nil {
		return tea.View{}
	}
	view := tea.NewView(g.screen())
	view.AltScreen, view.MouseMode = true, tea.MouseModeCellMotion
	return view
}

func (g *guard) catch() {
	if os.Getenv("GOTRACEBACK") != "" {
		return
	}
	if fault := recover(); fault != nil {
		g.fault = fmt.Errorf("internal error in the console (%v): training is not affected; "+
			"please report it, with the output under GOTRACEBACK=all", fault)
		go g.quit()
	}
}

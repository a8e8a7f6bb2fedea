// Package cmd turns a command line into calls. Each command is a file that registers itself.
package cmd

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/term"

	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/runlog/launch"
	"rsc-tui/internal/sys/machine"
	"rsc-tui/trainer"
)

// The exit statuses.
const (
	statusDone         = 0
	statusFailed       = 1
	statusUsage        = 2
	statusCardFailed   = 3 // these two are only for the processes of a sweep or a search
	statusCardTooSmall = 4
	statusInterrupted  = 130
)

// errorPrefix begins the line that says why a command failed.
const errorPrefix = "rsc-tui: "

// environment is what a command may use of the world outside.
type environment struct {
	stdout io.Writer // results
	stderr io.Writer // progress, warnings and errors
	// interactive says that stdin and stdout are a terminal that can show the console.
	interactive bool
	launch      launch.Launcher
	ranks       *trainer.Ranks // set in rank 0 of a job of several
}

// Main runs the command that args name, and returns the exit status.
func Main(args []string) int {
	machine.Confine()
	env := &environment{
		stdout:      os.Stdout,
		stderr:      os.Stderr,
		interactive: isTerminal(os.Stdout) && term.IsTerminal(int(os.Stdin.Fd())) && os.Getenv("TERM") != "dumb",
		launch:      launch.Detached,
	}
	return executeOnRanks(cancelOnSignal(), env, args)
}

// execute reports any failure in one line.
func execute(ctx context.Context, env *environment, args []string) (status int) {
	defer func() {
		if os.Getenv("GOTRACEBACK") != "" {
			return
		}
		if fault := recover(); fault != nil {
			env.notef("%sinternal error (%v): please report it, with the output of the same command under GOTRACEBACK=all", errorPrefix, fault)
			status = statusFailed
		}
	}()
	chosen, err := parse(env, args)
	if err == nil && chosen != nil {
		err = chosen.run(ctx, env)
	}
	ofCard, isOfCard := errors.AsType[cardError](err)
	switch _, misused := errors.AsType[usageError](err); {
	case err == nil:
		return statusDone
	case errors.Is(err, context.Canceled):
		return statusInterrupted
	case isOfCard:
		status = ofCard.status
	case misused:
		status = statusUsage
	default:
		status = statusFailed
	}
	env.notef("%s%v", errorPrefix, err)
	return status
}

// usageError is a mistake in the command line.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// usage gives err, unless it is nil, the exit status of wrong usage.
func usage(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

// usagef is usage(fmt.Errorf(...)).
func usagef(format string, args ...any) error { return usage(fmt.Errorf(format, args...)) }

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// notef writes one line to stderr, with any control character spelled out.
func (e *environment) notef(format string, args ...any) {
	_, _ = fmt.Fprintln(e.stderr, plain.Text(fmt.Sprintf(format, args...)))
}

// printf writes one line to stdout, with any control character spelled out.
func (e *environment) printf(format string, args ...any) error {
	_, err := fmt.Fprintln(e.stdout, plain.Text(fmt.Sprintf(format, args...)))
	return err
}

package cmd

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"syscall"

	"rsc-tui/cmd/internal/sweep"
	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/runlog/launch"
	"rsc-tui/trainer"
)

// cardsFor lists the GPUs that a sweep or a search is given: under --device cuda every visible one, and under auto
// those of them that are free. It is empty for any other device.
func cardsFor(chosen string, view *progressView) []trainer.Device {
	if chosen != config.Auto && chosen != device.KindCUDA {
		return nil
	}
	found, _ := trainer.Devices() // with no GPU, each run says why
	cards := slices.DeleteFunc(found, func(d trainer.Device) bool { return d.Kind != device.KindCUDA })
	if chosen != config.Auto || len(cards) < 2 {
		return cards
	}
	free := slices.DeleteFunc(slices.Clone(cards), func(d trainer.Device) bool { return d.Busy })
	if len(free) < len(cards) {
		view.notef("%d of %d GPUs are in use by others. --device cuda would share them.", len(cards)-len(free), len(cards))
	}
	return free
}

// resumeOnCard trains on one of so many cards. It does so in a process of its own, since a GPU's fault spoils the
// driver for the whole process.
func resumeOnCard(ctx context.Context, card trainer.Device, cards int, folder runlog.Folder, flags []string) error {
	program, err := launch.Executable()
	if err != nil {
		return err
	}
	own := []string{"--quiet", "--card-status", "--device=" + card.Flag, "--", folder.Dir} // the last --device holds
	child := exec.CommandContext(ctx, program, slices.Concat([]string{"resume"}, flags, own)...)
	child.Cancel = func() error { return child.Process.Signal(syscall.SIGTERM) } // so that it saves a checkpoint
	child.Env = append(child.Environ(), fmt.Sprint("GOMAXPROCS=", max(2, runtime.GOMAXPROCS(0)/cards)))
	var stderr bytes.Buffer
	child.Stderr = &stderr
	if err = child.Run(); err == nil {
		return nil
	}
	cause := trainerFailure(folder, err, stderr.String())
	switch child.ProcessState.ExitCode() {
	case statusCardFailed:
		what, _, _ := strings.Cut(cause.Error(), "; `rsc-tui resume") // another card resumes it
		return fmt.Errorf("%w, so %s takes no more runs (%s)", sweep.ErrCardFailed, card.Flag, what)
	case statusCardTooSmall:
		return fmt.Errorf("%w on %s: %w", sweep.ErrCardTooSmall, card.Flag, cause)
	}
	return cause
}

// cardError is a failure of the device rather than of the run. Its exit status tells resumeOnCard to try another.
type cardError struct {
	error
	status int
}

// asCardError returns err itself unless it is the card's.
func asCardError(err error) error {
	if _, fault := errors.AsType[*device.Fault](err); fault {
		return cardError{err, statusCardFailed}
	} else if errors.Is(err, trainer.ErrTooLarge) {
		return cardError{err, statusCardTooSmall}
	}
	return err
}

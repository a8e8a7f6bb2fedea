// Package terminaltest runs a program on a pseudo-terminal, and shows what a person would see there.
package terminaltest

import (
	"bytes"
	"errors"
	"fmt"
	"image/color"
	"io"
	"os"
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/vt"
	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// Keys that are not a character.
const (
	Enter = "\r"
	Tab   = "\t"
	Esc   = "\x1b[27u" // as terminals with the kitty protocol send it, which cannot be taken for the start of another key
	CtrlC = "\x03"
	CtrlL = "\x0c"
	CtrlS = "\x13"
	Up    = "\x1b[A"
	Down  = "\x1b[B"
	Left  = "\x1b[D"
)

// Click returns what a terminal sends for a click on a cell, counted from 0.
func Click(x, y int) string {
	return fmt.Sprintf("\x1b[<0;%[1]d;%[2]dM\x1b[<0;%[1]d;%[2]dm", x+1, y+1)
}

// Options describe the terminal.
type Options struct {
	Width, Height int
	Light         bool          // it answers that its background is white
	Env           []string      // added to the program's environment
	Patience      time.Duration // of each wait; 0 is a minute
}

// Terminal is an emulated terminal with a program on it.
type Terminal struct {
	command  *exec.Cmd
	master   *os.File
	initial  *term.State
	patience time.Duration
	changed  chan struct{}
	drained  chan struct{} // closed when the program's output has ended
	exited   chan struct{}

	mutex    sync.Mutex // guards what follows
	emulator *vt.Emulator
	output   bytes.Buffer
	modes    map[ansi.Mode]bool
}

// Start runs the command with the terminal as its controlling one.
func Start(command *exec.Cmd, options Options) (*Terminal, error) {
	t := &Terminal{
		command: command, patience: options.Patience, modes: map[ansi.Mode]bool{},
		changed: make(chan struct{}, 1), drained: make(chan struct{}), exited: make(chan struct{}),
	}
	if t.patience == 0 {
		t.patience = time.Minute
	}
	slave, err := t.open(options.Width, options.Height)
	if err != nil {
		return nil, err
	}
	defer func() { _ = slave.Close() }()
	t.emulator = vt.NewEmulator(options.Width, options.Height)
	if options.Light {
		t.emulator.SetDefaultBackgroundColor(color.White)
		t.emulator.SetDefaultForegroundColor(color.Black)
	}
	t.emulator.SetCallbacks(vt.Callbacks{
		EnableMode:  func(mode ansi.Mode) { t.modes[mode] = true },
		DisableMode: func(mode ansi.Mode) { t.modes[mode] = false },
	})
	command.Env = slices.Concat(slices.DeleteFunc(os.Environ(), describesTerminal), []string{"TERM=xterm-256color", "COLORTERM=truecolor"}, options.Env)
	command.Stdin, command.Stdout, command.Stderr = slave, slave, slave
	command.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	if err := command.Start(); err != nil {
		return nil, errors.Join(err, t.master.Close())
	}
	go t.answer()
	go t.show()
	go func() {
		_ = command.Wait() // Wait reads the status
		close(t.exited)
	}()
	return t, nil
}

func describesTerminal(variable string) bool {
	prefixes := []string{"TERM", "COLORTERM", "NO_COLOR", "CLICOLOR", "TMUX", "SLURM_", "LANG", "LC_"}
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(variable, prefix) })
}

// open makes the master non-blocking, or closing it would wait for a read and hang nothing up.
func (t *Terminal) open(width, height int) (slave *os.File, err error) {
	blocking, slave, err := pty.Open()
	if err != nil {
		return nil, err
	}
	defer func() { _ = blocking.Close() }()
	fd, err := unix.FcntlInt(blocking.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err == nil {
		err = unix.SetNonblock(fd, true)
	}
	if err != nil {
		return nil, errors.Join(err, slave.Close())
	}
	t.master = os.NewFile(uintptr(fd), "pty")
	t.initial, err = term.GetState(int(slave.Fd()))
	return slave, errors.Join(err, t.setSize(width, height))
}

func (t *Terminal) control(use func(fd int) error) error {
	raw, err := t.master.SyscallConn()
	if err != nil {
		return err
	}
	return errors.Join(raw.Control(func(fd uintptr) { err = use(int(fd)) }), err)
}

func (t *Terminal) setSize(width, height int) error {
	return t.control(func(fd int) error {
		return unix.IoctlSetWinsize(fd, unix.TIOCSWINSZ, &unix.Winsize{Col: uint16(width), Row: uint16(height)})
	})
}

// answer passes on the emulator's replies. It drains them after a hang-up too, or the emulator would block.
func (t *Terminal) answer() {
	_, _ = io.Copy(t.master, t.emulator)
	_, _ = io.Copy(io.Discard, t.emulator)
}

func (t *Terminal) show() {
	defer close(t.drained)
	for buffer := make([]byte, 64<<10); ; {
		n, err := t.master.Read(buffer)
		t.mutex.Lock()
		t.output.Write(buffer[:n])
		_, _ = t.emulator.Write(buffer[:n])
		t.mutex.Unlock()
		select {
		case t.changed <- struct{}{}:
		default:
		}
		if err != nil {
			return
		}
	}
}

// Type sends keys.
func (t *Terminal) Type(keys string) error {
	_, err := t.master.WriteString(keys)
	return err
}

// Resize changes the size of the window.
func (t *Terminal) Resize(width, height int) error {
	t.Inspect(func(emulator *vt.Emulator) { emulator.Resize(width, height) })
	return t.setSize(width, height)
}

// Inspect lends the emulator, which holds still meanwhile.
func (t *Terminal) Inspect(look func(*vt.Emulator)) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	look(t.emulator)
}

// Screen returns the text on the screen.
func (t *Terminal) Screen() (text string) {
	t.Inspect(func(emulator *vt.Emulator) { text = emulator.String() })
	return text
}

// Output returns every byte that the program has written.
func (t *Terminal) Output() (text string) {
	t.Inspect(func(*vt.Emulator) { text = t.output.String() })
	return text
}

// Await returns the first screen that is accepted.
func (t *Terminal) Await(accept func(screen string) bool) (string, error) {
	timeout, ended := time.After(t.patience), false
	for {
		screen := t.Screen()
		switch {
		case accept(screen):
			return screen, nil
		case ended:
			return screen, errors.New("the program ended first")
		}
		select {
		case <-t.changed:
		case <-t.drained:
			ended = true
		case <-timeout:
			return screen, fmt.Errorf("not within %v", t.patience)
		}
	}
}

// PID is the program's process id.
func (t *Terminal) PID() int { return t.command.Process.Pid }

// Wait returns the program's exit status once its last output is on the screen.
func (t *Terminal) Wait() (int, error) {
	timeout := time.After(t.patience)
	for _, done := range []chan struct{}{t.exited, t.drained} {
		select {
		case <-done:
		case <-timeout:
			return 0, fmt.Errorf("the program did not end within %v", t.patience)
		}
	}
	return t.command.ProcessState.ExitCode(), nil
}

// Restored says what a program that has ended left different from how a shell needs it.
func (t *Terminal) Restored() error {
	faults := []error{t.control(func(fd int) error {
		state, err := term.GetState(fd)
		if err == nil && !reflect.DeepEqual(state, t.initial) {
			return errors.New("the line settings differ")
		}
		return err
	})}
	t.Inspect(func(emulator *vt.Emulator) {
		for fault, found := range map[string]bool{
			"the alternate screen is on": emulator.IsAltScreen(),
			"the cursor is hidden":       emulator.CursorHidden(),
			"the mouse is captured":      t.modes[ansi.ModeMouseButtonEvent] || t.modes[ansi.ModeMouseAnyEvent],
			"paste is bracketed":         t.modes[ansi.ModeBracketedPaste],
		} {
			if found {
				faults = append(faults, errors.New(fault))
			}
		}
	})
	return errors.Join(faults...)
}

// HangUp closes the terminal, as a closed window or a lost SSH connection does.
func (t *Terminal) HangUp() error { return t.master.Close() }

// Close ends the program if it still runs, and frees the terminal.
func (t *Terminal) Close() {
	_ = t.command.Process.Kill()
	_ = t.master.Close()
	<-t.exited
	<-t.drained
	if replies, ok := t.emulator.InputPipe().(io.Closer); ok {
		_ = replies.Close()
	}
}

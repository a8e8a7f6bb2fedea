package main

import (
	"context"
	"errors"
	"fmt"
	"image"
	"os"
	"os/signal"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/charmbracelet/x/vt"

	"rsc-tui/internal/sys/atomicfile"
	"rsc-tui/internal/testkit/terminaltest"
	"rsc-tui/internal/testkit/terminaltest/picture"
)

// user sits at a terminal. After the first error, its methods do nothing.
type user struct {
	*terminaltest.Terminal
	request
	err error
}

func (u *user) play(t tour) error {
	// The trainer would outlive an interrupted script.
	interrupted, release := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer release()
	defer context.AfterFunc(interrupted, func() { _ = u.Type(terminaltest.CtrlC) })()
	t.steps(u)
	if u.err != nil {
		u.err = fmt.Errorf("%w\n%s", u.err, strings.TrimSpace(u.Screen()))
	}
	_ = u.Type(terminaltest.CtrlC) // stops the trainer, if there still is one
	_, err := u.Wait()
	return errors.Join(u.err, err)
}

// press types keys, and waits for the screen to show the text.
func (u *user) press(keys, text string) {
	if u.err == nil {
		u.err = u.Type(keys)
	}
	u.await(func(screen string) bool { return strings.Contains(screen, text) })
}

func (u *user) await(accept func(screen string) bool) {
	if u.err == nil {
		_, u.err = u.Await(accept)
	}
}

var (
	progress = regexp.MustCompile(` (\d+)/\d+\b`)
	ended    = regexp.MustCompile(`FINISHED|FAILED|LOST`)
)

// reach waits until the run has done that many epochs, or has ended.
func (u *user) reach(epochs int) {
	u.await(func(screen string) bool {
		header, _, _ := strings.Cut(strings.ReplaceAll(screen, ",", ""), "\n")
		match := progress.FindStringSubmatch(header)
		if match == nil {
			return false
		}
		done, _ := strconv.Atoi(match[1])
		return done >= epochs || ended.MatchString(header)
	})
}

// draw saves the screen as a picture of the docs.
func (u *user) draw(name string) {
	if u.err != nil {
		return
	}
	time.Sleep(200 * time.Millisecond) // for the rest of the frame to arrive
	var drawn *image.RGBA
	var png []byte
	u.Inspect(func(screen *vt.Emulator) { drawn, u.err = picture.Draw(screen) })
	if u.err == nil {
		png, u.err = picture.Encode(drawn)
	}
	if u.err == nil {
		u.err = atomicfile.WriteBytes(filepath.Join(u.to, name+".png"), png)
	}
}

// drawExtra saves a screen that the docs do not show, under -all.
func (u *user) drawExtra(name string) {
	if u.all {
		u.draw(name)
	}
}

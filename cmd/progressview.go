package cmd

import (
	"io"
	"time"
)

// progressView prints the progress of a sweep or a search on stderr.
type progressView struct {
	env   *environment
	quiet bool
	line  *progressLine
	// poll returns a line for each thing that has happened since its last call, and one for where the work stands.
	poll func() (news []string, standing string, done bool)
	// What update last showed, and when it last said anything.
	shown string
	spoke time.Time
}

func newProgressView(env *environment, quiet bool, poll func() ([]string, string, bool)) *progressView {
	line := env.progress()
	if quiet {
		line.out = io.Discard
	}
	return &progressView{env: env, quiet: quiet, line: line, poll: poll, spoke: time.Now()}
}

func (v *progressView) notef(format string, args ...any) {
	if !v.quiet {
		v.warnf(format, args...)
	}
}

// warnf is notef for what --quiet must not hide.
func (v *progressView) warnf(format string, args ...any) {
	v.line.clear()
	v.env.notef(format, args...)
}

// update prints what is new, and reports whether the work is done.
func (v *progressView) update() (done bool) {
	news, standing, done := v.poll()
	for _, line := range news {
		v.notef("%s", line)
		v.spoke = time.Now()
	}
	// Off a terminal, a line comes only after a silence, and not for work that stands still.
	const silence = 30 * time.Second
	if !done && (v.line.columns > 0 || standing != v.shown && time.Since(v.spoke) > silence) {
		v.line.show(standing)
		v.shown, v.spoke = standing, time.Now()
	}
	return done
}

// follow updates the view until stop is called, and once more then.
func (v *progressView) follow(every time.Duration) (stop func()) {
	if v.quiet {
		return func() {}
	}
	stopping, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		for {
			select {
			case <-stopping:
				v.update()
				v.line.clear()
				return
			case <-time.After(every):
				v.update()
			}
		}
	}()
	return func() { close(stopping); <-stopped }
}

// Command screenshot plays a user in an emulated terminal, and draws the pictures of the docs.
//
//	go run ./scripts/screenshot [-to DIR] [-tour real|demo|first-run] [-size 80x24] [-light] [-all]
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"rsc-tui/internal/testkit/terminaltest"
)

// request is the command line.
type request struct {
	to, tour, size string
	light, all     bool
}

func main() {
	var r request
	flag.StringVar(&r.to, "to", "docs", "the folder for the pictures")
	flag.StringVar(&r.tour, "tour", "", "real, demo or first-run; by default those that the docs show")
	flag.StringVar(&r.size, "size", "", "the terminal's columns and rows, such as 80x24; by default as in the docs")
	flag.BoolVar(&r.light, "light", false, "a terminal with a white background")
	flag.BoolVar(&r.all, "all", false, "draw every screen on the way, not only those of the docs")
	flag.Parse()
	if err := r.run(); err != nil {
		fmt.Fprintln(os.Stderr, "screenshot:", err)
		os.Exit(1)
	}
}

func (r request) run() error {
	dir, err := os.MkdirTemp("", "screenshot")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	program := filepath.Join(dir, "rsc-tui")
	if output, err := exec.Command("go", "build", "-o", program, "rsc-tui").CombinedOutput(); err != nil {
		return fmt.Errorf("cannot build rsc-tui: %w\n%s", err, output)
	}
	err = errors.New("-tour must be real, demo or first-run")
	for _, t := range tours {
		if r.tour != t.name && (r.tour != "" || t.name == "demo" && !r.all) {
			continue
		}
		if err = r.take(t, program, filepath.Join(dir, t.name)); err != nil {
			break
		}
	}
	return err
}

// take plays one tour in a folder of its own.
func (r request) take(t tour, program, dir string) error {
	options := terminaltest.Options{Width: t.width, Height: t.height, Light: r.light, Patience: 20 * time.Minute}
	if r.size != "" {
		_, err := fmt.Sscanf(r.size, "%dx%d", &options.Width, &options.Height)
		if err != nil || options.Width < 80 || options.Height < 24 {
			return fmt.Errorf("-size cannot be %q: use COLUMNSxROWS, 80x24 or more", r.size)
		}
	}
	if output, err := exec.Command(program, "sample", filepath.Join(dir, "sample")).CombinedOutput(); err != nil {
		return fmt.Errorf("cannot write the sample tables: %w: %s", err, output)
	}
	if err := os.MkdirAll(r.to, 0o755); err != nil {
		return err
	}
	command := exec.Command(program, t.args...)
	command.Dir = dir
	terminal, err := terminaltest.Start(command, options)
	if err != nil {
		return err
	}
	defer terminal.Close()
	return (&user{Terminal: terminal, request: r}).play(t)
}

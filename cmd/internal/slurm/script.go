package slurm

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"rsc-tui/internal/sys/atomicfile"
)

// scriptHead holds the defaults, which the user's options and SBATCH_ variables beat. No text of the user's goes here.
const scriptHead = `#!/bin/sh
#SBATCH --job-name=rsc-sweep
#SBATCH --requeue
#SBATCH --open-mode=append

# A task trains its runs in turn, on one node. A finished run is skipped, and an
# unfinished one goes on from its checkpoint, so a task may be requeued at any time.
`

// scriptLoop outlives a signal until the trainer has saved its checkpoint, since Slurm kills what the script leaves behind.
// USR1 is the usual warning of a time limit: --signal=B:USR1@120.
// The trap reads $!, because it may run before a variable could take the trainer's id. It repeats the signal,
// because a forked shell drops one that comes before it has reset its traps.
const scriptLoop = `
finish() {
	trap '' TERM INT USR1
	while kill -TERM $! 2>/dev/null; do sleep 0.1; done
	exit 143
}
trap finish TERM INT USR1

status=0
for run do
	train "$run" &
	wait $! || status=1
done
exit "$status"
`

// prepare copies the program and writes the script, whose absolute path it returns.
func (a Array) prepare() (script string, err error) {
	dir, err := filepath.Abs(a.Dir)
	if err != nil {
		return "", err
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", err
	}
	script = filepath.Join(dir, scriptFile)
	if old, _ := os.ReadFile(script); !strings.Contains(string(old), "#SBATCH --job-name=rsc-sweep\n") {
		for _, path := range []string{script, filepath.Join(dir, jobFile)} {
			if _, err := os.Lstat(path); err == nil {
				return "", fmt.Errorf("%s was not written by rsc-tui, so it must be moved", path)
			}
		}
	}
	program, err := copyProgram(a.Program, dir)
	if err != nil {
		return "", err
	}
	var text strings.Builder
	fmt.Fprintf(&text, "%s\ntrain() { exec %s resume \"$1\"", scriptHead, quote(program))
	for _, flag := range a.Flags {
		text.WriteString(" " + quote(flag))
	}
	text.WriteString("; }\n\ncase $SLURM_ARRAY_TASK_ID in\n")
	for task, runs := range a.Tasks {
		fmt.Fprintf(&text, "%d) set --", task)
		for _, run := range runs {
			if run, err = filepath.Abs(run); err != nil {
				return "", err
			}
			text.WriteString(" \\\n\t" + quote(run))
		}
		text.WriteString(" ;;\n")
	}
	text.WriteString("*) echo \"there is no task '$SLURM_ARRAY_TASK_ID'\" >&2; exit 2 ;;\nesac\n" + scriptLoop)
	return script, atomicfile.WriteBytes(script, []byte(text.String()))
}

// quote makes text one word of the shell, in which nothing is expanded.
func quote(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }

// copyProgram gives the job a program of its own, since `go run` deletes its binary and an upgrade replaces it.
// The copy is named after its content, so a later submission never touches one that is in use.
func copyProgram(program, dir string) (string, error) {
	content, err := os.ReadFile(program)
	if err != nil {
		return "", err
	}
	path := filepath.Join(dir, fmt.Sprintf("rsc-tui-%.4x", sha256.Sum256(content)))
	if _, missing := os.Stat(path); missing != nil {
		if err := atomicfile.WriteBytes(path, content); err != nil {
			return "", err
		}
	}
	return path, os.Chmod(path, 0o755)
}

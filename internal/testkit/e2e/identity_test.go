package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"rsc-tui/internal/runlog"
	"rsc-tui/internal/sys/atomicfile"
)

func TestATrainerEndsWithItsFolderAndSparesTheNextRun(t *testing.T) {
	for how, remove := range map[string]func(w workspace) error{
		"deleted": func(w workspace) error { return os.RemoveAll(w.path("x")) },
		"moved":   func(w workspace) error { return os.Rename(w.path("x"), w.path("y")) },
		"emptied": func(w workspace) error {
			entries, err := os.ReadDir(w.path("x"))
			for _, entry := range entries {
				w.must(os.RemoveAll(w.path("x/" + entry.Name())))
			}
			return err
		},
	} {
		t.Run(how, func(t *testing.T) {
			w := newWorkspace(t)
			old := w.startEndless("x", "--checkpoint-every", "1h")
			w.succeed("pause", "x")
			w.succeed("resume", "x")
			w.awaitEpochs("x", 1)
			// The old trainer is held until the new run is whole, so that all it does can only do harm.
			old.signal(syscall.SIGSTOP)
			w.await("the folder to go", func() bool { return remove(w) == nil })
			w.succeed(training("x")...)
			_, err := w.folder("x").Send(runlog.Request{Action: runlog.ActionPause})
			w.must(err)
			files := func() (content string) {
				for _, name := range []string{runlog.CheckpointFile, runlog.SummaryFile, runlog.BestFile, runlog.HeartbeatFile, runlog.EventsFile} {
					content += w.read("x/" + name)
				}
				return content
			}
			before := files()

			old.signal(syscall.SIGCONT).wait().exits(1).notes("folder is gone")
			if files() != before || len(w.folder("x").Requests()) != 1 {
				t.Error("the old trainer touched the new run")
			}
			if how == "moved" {
				w.expectState("y", runlog.Stopped)
				last := w.history("y").LastEpoch()
				w.succeed("resume", "y", "--epochs", strconv.Itoa(last+2)).notes(fmt.Sprintf("resuming after epoch %d\n", last))
			}
		})
	}
}

func TestAHalfMadeFolderIsTakenByTrain(t *testing.T) {
	w := newWorkspace(t)
	w.write("r/events.jsonl", "")
	w.write("r/controls.jsonl", `{"type":"control","epoch":2,"set":{"lr":0.5}}`)
	w.run("resume", "r").refuses(1, "cut off", "repeat that command")
	w.succeed(training("r")...)
	if changes := w.history("r").Changes(); len(changes) > 0 {
		t.Errorf("the run replayed what another command had asked for: %s", changes[0].Set)
	}
}

func TestResumeRestoresTheSteeringThatTheLogHasLost(t *testing.T) {
	w := newWorkspace(t)
	trainer := w.startEndless("run", "--hidden", "32")
	w.succeed("set", "run", "budget=0.4", "lr=0.002")
	w.awaitEpochs("run", 2)
	trainer.signal(syscall.SIGTERM).wait()
	w.must(os.CopyFS(w.path("whole"), os.DirFS(w.path("run"))))
	last := w.history("run").LastEpoch()
	lines := strings.SplitAfter(w.read("run/events.jsonl"), "\n")
	w.write("run/events.jsonl", lines[0]+lines[1]+lines[2][:20])

	end := strconv.Itoa(last + 5)
	w.succeed("resume", "whole", "--epochs", end)
	w.succeed("resume", "run", "--epochs", end).notes("events.jsonl is damaged", fmt.Sprintf("checkpoint is of epoch %d", last), "restored")
	got, want := w.history("run"), w.history("whole")
	if a, b := got.Epochs[len(got.Epochs)-1], want.Epochs[len(want.Epochs)-1]; a.Loss != b.Loss || a.LR != 0.002 || len(got.Changes()) != 2 {
		t.Errorf("it ends with %+v after %d changes, and the run with a whole log with %+v", a, len(got.Changes()), b)
	}
}

func TestResumeNamesWhatWasEditedInTheSettings(t *testing.T) {
	w := withFormat1(t)
	edit := func(run, from, to string) {
		w.write(run+"/config.json", strings.Replace(w.read(run+"/config.json"), from, to, 1))
	}
	w.succeed(training("new")...)
	edit("new", `"seed": 0`, `"seed": 7`)
	edit("new", `"lr": 0.01`, `"lr": 0.5`)
	w.run("resume", "new", "--epochs", "22").refuses(1, `lr was "0.01" and is now "0.5"`, `seed was "0" and is now "7"`, "undo the edit")
	w.expectState("new", runlog.Finished)

	edit("new", `"seed": 7`, `"seed": 0`)
	edit("new", `"lr": 0.5`, `"lr": 0.01`)
	w.must(os.Rename(w.path("graph.npz"), w.path("moved.npz")))
	edit("new", "graph.npz", "moved.npz")
	w.succeed("resume", "new", "--epochs", "22")

	edit("sage", `"lr": 0.0`, `"lr": 0.9`) // its checkpoint has no copy of the settings
	w.run("resume", "sage").refuses(1, "lr was")
}

func TestAnExtendedRunReplays(t *testing.T) {
	w := newWorkspace(t)
	w.succeed(training("run")...)
	w.run("resume", "run", "--epochs", "19").refuses(1, "20 are done")
	w.run("resume", "run", "--epochs", "many").refuses(2, "whole number")
	w.succeed("resume", "run", "--epochs", "20").notes("already finished")
	w.succeed("resume", "run", "--epochs", "30").notes("set epochs=30 from epoch 21").prints("finished, 30 of 30 epochs")
	w.succeed("resume", "run", "--epochs", "33", "--detach")
	w.await("the end", func() bool { return w.folder("run").Status().Summary.Epochs == 33 })
	w.expectReplay("run")
}

// beatFromAfar writes the heartbeat of another host, whose clock is 40 s behind.
func (w workspace) beatFromAfar(run string) {
	text, _ := json.Marshal(runlog.Heartbeat{Host: "elsewhere", PID: 7, Time: time.Now().Add(-40 * time.Second)})
	w.must(atomicfile.WriteUnsynced(w.path(run+"/"+runlog.HeartbeatFile), text))
}

func TestAStopIsFiledForASilentHost(t *testing.T) {
	w := newWorkspace(t)
	w.queue("run")
	w.beatFromAfar("run")
	w.run("stop", "run").exits(1).notes("no sign of life from elsewhere", "filed but not confirmed")
	if requests := w.folder("run").Requests(); len(requests) != 1 || requests[0].Action != runlog.ActionStop {
		t.Errorf("the requests are %+v", requests)
	}
}

func TestAHeartbeatThatChangesIsAliveWhateverItsClock(t *testing.T) {
	w := newWorkspace(t)
	w.queue("runs/run")
	beatingThrough := func(args ...string) outcome {
		w.beatFromAfar("runs/run")
		command := w.start(args...)
		for ; !command.hasExited(); time.Sleep(20 * time.Millisecond) {
			w.beatFromAfar("runs/run")
		}
		return command.wait()
	}
	beatingThrough("runs").prints("running")
	beatingThrough("resume", "run").refuses(1, "already live")
	beatingThrough("stop", "run", "--timeout", "500ms").refuses(1, "is running", "the request stands")
}

func TestSetSaysWhenAChangeComesAfterTheSwitch(t *testing.T) {
	w := newWorkspace(t)
	w.startEndless("run", "--switch", "0")
	w.succeed("set", "run", "budget=0.3", "lr=0.02").notes("so budget=0.3 does nothing until the switch is moved")
	if result := w.succeed("set", "run", "budget=0.2", "switch=1"); result.stderr != "" {
		t.Errorf("it noted %s", result.stderr)
	}
}

func TestAJobsAndAShellsLimitsHold(t *testing.T) {
	w := newWorkspace(t)
	job := w
	job.environ = append(job.environ, "SLURM_CPUS_ON_NODE=1")
	job.succeed(training("run", "--threads", "0", "--epochs", "1")...).notes("threads: 1\n")

	w.write("huge.mtx", "%%MatrixMarket matrix coordinate pattern general\n60000000 60000000 1\n1 2\n")
	w.write("labels.csv", "1,a\n2,b\n")
	w.command = []string{"sh", "-c", `ulimit -v 3000000 && exec "$0" "$@"`, w.command[0]}
	w.run("inspect", "--edges", "huge.mtx", "--labels", "labels.csv").refuses(1, "ulimit -v")
}

func TestAnAutomaticBudgetIsSteeredKilledAndReplayed(t *testing.T) {
	w := newWorkspace(t)
	trainer := w.startEndless("run", "--checkpoint-every", "20ms")
	w.succeed("set", "run", "budget=auto").prints("budget=auto sampler=whole from epoch")
	w.awaitLog("run", "the run's own choice", func(h *runlog.History) bool { return len(h.Autos) > 0 })
	trainer.signal(syscall.SIGKILL).wait()
	w.succeed("resume", "run", "--epochs", strconv.Itoa(w.history("run").LastEpoch()+10))
	w.expectReplay("run")
}

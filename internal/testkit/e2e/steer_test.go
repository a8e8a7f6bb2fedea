package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"slices"
	"syscall"
	"testing"

	"rsc-tui/internal/runlog"
	"rsc-tui/internal/testkit/fixed"
)

func TestAHandTunedRunReplaysToTheSameNumbers(t *testing.T) {
	w := newWorkspace(t)
	trainer := w.startEndless("run", "--check-every", "7")
	answer := w.succeed("set", "run", "budget=0.3").stdout
	for _, change := range [][]string{{"twin=true"}, {"switch=0"}, {"switch=0.9", "sampler=topk"}, {"lr=0.003", "refresh=3", "allocator=uniform"}} {
		w.succeed(append([]string{"set", "run"}, change...)...)
		w.awaitEpochs("run", 3)
	}
	w.finishSoon("run")
	trainer.wait().exits(0).notes("set " + answer)

	var from int
	_, err := fmt.Sscanf(answer, "budget=0.3 from epoch %d", &from)
	w.must(err)
	if epochs := w.history("run").Epochs; epochs[from-2].Budget != 0.1 || epochs[from-1].Budget != 0.3 || !epochs[from-1].Allocated {
		t.Errorf("the budget did not change at epoch %d:\n%+v\n%+v", from, epochs[from-2], epochs[from-1])
	}
	w.expectReplay("run")
}

func TestABadSetIsRefusedAndTheRunGoesOn(t *testing.T) {
	w := newWorkspace(t)
	w.startEndless("run")
	for change, words := range map[string][]string{
		"budget=0":     {"budget cannot be 0", "above 0"},
		"budget=NaN":   {"budget cannot be NaN"},
		"budget":       {"KEY=VALUE"},
		"hidden=8":     {`"hidden" cannot change`, "budget, switch"},
		"sampler=best": {"importance, topk"},
	} {
		w.run("set", "run", "lr=0.5", change).refuses(2, words...)
	}
	w.run("set", "run", "epochs=1").refuses(1, "epochs cannot be 1", "larger number")
	w.run("set", "run", "switch-epoch=2000000").refuses(1, "from 0 to "+endless)
	w.awaitEpochs("run", 3)
	if changes := w.history("run").Changes(); len(changes) > 0 {
		t.Errorf("a refused change was taken: %s", changes[0].Set)
	}
}

func TestAGarbledRequestIsAWarning(t *testing.T) {
	w := newWorkspace(t)
	trainer := w.startEndless("run")
	requests := []string{"", "\x00\xff\x1b[2J", `{"set":{"budget":`, `{"set":{"budget":"high"}}`, `{"set":{"budget":9}}`, `{"action":"explode"}`, `[]`}
	for i, text := range requests {
		w.write("request", text)
		w.must(os.Rename(w.path("request"), w.path(fmt.Sprintf("run/requests/%d.json", i))))
	}
	w.awaitLog("run", "a warning for each request", func(h *runlog.History) bool {
		return len(slices.DeleteFunc(slices.Clone(h.Warnings), func(w runlog.Warning) bool { return w.ID == "" })) == len(requests)
	})
	w.awaitEpochs("run", 3)
	w.succeed("stop", "run")
	trainer.wait().exits(0).notes("warning: ", "garbled", "budget cannot be 9").prints("stopped")
	if h := w.history("run"); len(h.Changes()) > 0 || len(w.folder("run").Requests()) > 0 {
		t.Errorf("garbled requests were taken or left: %+v", h.Controls)
	}
}

func TestAPausedRunHoldsUntilItIsResumed(t *testing.T) {
	w := newWorkspace(t)
	trainer := w.startEndless("run")
	paused := w.succeed("pause", "run")
	w.expectState("run", runlog.Paused)
	last := w.history("run").LastEpoch()
	paused.prints(fmt.Sprintf("paused after epoch %d\n", last))
	w.succeed("pause", "run").prints("already paused")
	w.succeed("set", "run", "budget=0.5").prints(fmt.Sprintf("budget=0.5 from epoch %d\n", last+1))
	w.run("resume", "run", "--threads", "2").refuses(1, "paused", "rsc-tui stop run")
	w.succeed("resume", "run").prints(fmt.Sprintf("resumed at epoch %d\n", last+1))
	w.expectState("run", runlog.Running)
	w.awaitEpochs("run", 3)

	w.succeed("pause", "run")
	w.succeed("stop", "run").prints(fmt.Sprintf("stopped after epoch %d\n", w.history("run").LastEpoch()))
	trainer.wait().exits(0).notes("paused after epoch", "rsc-tui resume run")
	w.succeed("stop", "run").prints("already ended (stopped)")
}

// queue makes a run that no trainer has taken yet.
func (w workspace) queue(run string) {
	w.Helper()
	settings := fixed.Settings()
	settings.Out, settings.Source, settings.Hidden, settings.Epochs = w.path(run), w.path("graph.npz"), 8, 7
	_, err := runlog.Create(settings, nil)
	w.must(err)
}

func TestARequestWaitsForAQueuedRun(t *testing.T) {
	w := newWorkspace(t)
	w.queue("run")
	w.run("set", "run", "budget=0.5", "--timeout", "50ms").refuses(1, "is queued", "the request stands")
	w.succeed("resume", "run").notes("set budget=0.5 from epoch 1").prints("finished, 7 of 7 epochs")
}

func TestRunsListsEveryState(t *testing.T) {
	w := newWorkspace(t)
	w.succeed("runs").notes("no runs")
	w.queue("runs/queued")
	w.succeed(training("runs/finished")...)
	w.run(training("runs/failed", "--lr", "1e30", "--norm=none")...).exits(1)
	w.startEndless("runs/lost").signal(syscall.SIGKILL).wait()
	w.startEndless("runs/stopped").signal(syscall.SIGTERM).wait()
	w.startEndless("runs/paused")
	w.succeed("pause", "paused")
	w.startEndless("runs/running")

	table := w.succeed("runs").notes("runs/failed: the loss stopped being finite").stdout
	var listed []runlog.Overview
	w.must(json.Unmarshal([]byte(w.succeed("runs", "--json").stdout), &listed))
	if len(listed) != 7 {
		t.Fatalf("listed %d runs of 7:\n%s", len(listed), table)
	}
	for _, run := range listed {
		if run.Run != "runs/"+string(run.State) || !regexp.MustCompile(run.Run+` +`+string(run.State)+` +\d+/\d+ `).MatchString(table) {
			t.Errorf("%s is listed as %s:\n%s", run.Run, run.State, table)
		}
	}
	summary, err := w.folder("runs/finished").Summary()
	w.must(err)
	expectText(t, "the table", table, "20/20", fmt.Sprintf("%.2f%%  %.2f%%", 100*summary.Val.Value, 100*summary.Test.Value))
}

package e2e

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
)

func TestTrainSendsProgressToStderrAndTheResultToStdout(t *testing.T) {
	w := newWorkspace(t)
	result := w.succeed(training("run")...).
		notes("300 nodes", "gcn 3x16", "epoch  1/20", "epoch 20/20  exact").
		prints("finished, 20 of 20 epochs", "accuracy", "speed-up")
	if strings.ContainsAny(result.stdout+result.stderr, "\x1b\r") {
		t.Errorf("off a terminal the output must be plain lines:\n%q", result.stderr)
	}
	for _, name := range []string{"config.json", "events.jsonl", "heartbeat.json", "summary.json", "best.safetensors", "checkpoint.safetensors"} {
		if w.read("run/"+name) == "" {
			t.Errorf("%s is empty", name)
		}
	}
	if log := w.read("run/trainer.log"); log != "" {
		t.Errorf("a run that went well has errors in trainer.log: %s", log)
	}
}

func TestJSONIsTheSummaryAndResumeLeavesAFinishedRunAlone(t *testing.T) {
	w := newWorkspace(t)
	result := w.succeed(training("run", "--json", "--quiet")...)
	if summary := w.read("run/summary.json"); result.stdout != summary || result.stderr != "" {
		t.Errorf("got\n%s%s\nwant only\n%s", result.stdout, result.stderr, summary)
	}
	log := w.read("run/events.jsonl")
	w.succeed("resume", "run", "--json").prints(result.stdout).notes("already finished")
	if w.read("run/events.jsonl") != log {
		t.Error("resume wrote to a finished run")
	}
}

func TestOffATerminalTheBareCommandTrainsInFoldersOfItsOwn(t *testing.T) {
	w := newWorkspace(t)
	var trainers []*process
	for range 3 {
		trainers = append(trainers, w.start("--data", "graph.npz", "--model", "sage", "--hidden", "8", "--epochs", "5"))
	}
	for _, trainer := range trainers {
		trainer.wait().exits(0).prints("finished, 5 of 5 epochs", "runs/")
	}
	folders := runlog.List(w.path("runs"))
	if len(folders) != len(trainers) {
		t.Fatalf("%d runs made %d folders", len(trainers), len(folders))
	}
	for _, folder := range folders {
		if !regexp.MustCompile(`^\d{8}-\d{6}-graph-sage(-\d)?$`).MatchString(folder.Name()) {
			t.Errorf("a run is called %s", folder.Name())
		}
	}
}

func TestAFlagBeatsConfigWhichBeatsAPreset(t *testing.T) {
	w := newWorkspace(t)
	w.write("mine.json", `{"hidden": 8, "epochs": 9, "out": "elsewhere", "device": "cuda:7"}`)
	w.succeed("train", "--preset", "proteins-gcnii", "--config", "mine.json", "--epochs", "3", "--data", "graph.npz", "--out", "run")
	want, err := config.FromPreset("proteins-gcnii")
	w.must(err)
	got := w.history("run").Config
	want.Hidden, want.Epochs, want.Out, want.Source = 8, 3, "run", got.Source
	if got != want || !strings.HasSuffix(got.Source, "/graph.npz") {
		t.Errorf("config.json has\n%+v, want\n%+v", got, want)
	}
	for _, preset := range config.Presets() {
		w.succeed("presets").prints("\n" + preset.Name + " ")
	}
}

func TestADetachedRunGoesOnAndIsResumedInTheBackground(t *testing.T) {
	w := newWorkspace(t)
	const run = "it's a run"
	if result := w.succeed(training(run, "--epochs", endless, "--detach")...); result.stdout != run+"\n" || result.stderr != "" {
		t.Errorf("--detach must print just the folder, not %q and %q", result.stdout, result.stderr)
	}
	w.expectState(run, runlog.Running)
	w.awaitEpochs(run, 3)
	w.succeed("stop", run).prints("stopped after epoch")
	w.run("set", run, "budget=0.3").refuses(1, "not live (stopped)", `rsc-tui resume 'it'\''s a run'`)

	w.environ = append(w.environ, "SLURM_JOB_ID=4711")
	w.succeed("resume", run, "--detach", "--threads", "2").prints(run).notes("does not outlive Slurm job 4711")
	w.expectState(run, runlog.Running)
	w.awaitEpochs(run, 3)
	if threads := w.history(run).Device().Threads; threads != 2 {
		t.Errorf("the resumed trainer has %d threads, want 2", threads)
	}
}

func TestALossThatIsNotFiniteFailsTheRun(t *testing.T) {
	w := newWorkspace(t)
	result := w.run(training("run", "--lr", "1e30", "--norm=none", "--json")...).exits(1).notes("rsc-tui: ", "finite")
	var summary runlog.Summary
	w.must(json.Unmarshal([]byte(result.stdout), &summary))
	if summary.State != runlog.Failed {
		t.Errorf("the summary says %s", summary.State)
	}
	expectText(t, "trainer.log", w.read("run/trainer.log"), summary.Error)
}

package cmd

import (
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/testkit/fixed"
)

func TestProgressTellsOnlyWhatIsNewAndSpacesTheEpochs(t *testing.T) {
	settings := fixed.Settings()
	settings.Out, settings.Epochs = t.TempDir(), 30
	folder, err := runlog.Create(settings, nil)
	if err != nil {
		t.Fatal(err)
	}
	writer, err := folder.Acquire()
	if err != nil {
		t.Fatal(err)
	}
	defer writer.Release()
	log := func(events ...runlog.Event) {
		for _, event := range events {
			if err := writer.Log(event); err != nil {
				t.Fatal(err)
			}
		}
	}
	logEpochs := func(first, last int, mode string) {
		for number := first; number <= last; number++ {
			epoch := runlog.Epoch{Epoch: number, Mode: mode, Loss: runlog.Num(1 / float64(number)), Seconds: float64(number) / 8, Ms: runlog.Times{Step: 120}}
			if number%5 == 0 {
				epoch.Val, epoch.Test = runlog.Num(0.5), runlog.Num(0.25)
			}
			log(epoch)
		}
	}
	device := runlog.Device{Kind: "cpu", Kernels: "go", Threads: 2}
	log(runlog.Start{Format: 1, Graph: runlog.Graph{Name: "g\x1b[2J", Synthetic: true, Nodes: 1200, Edges: 5, Features: 3, Classes: 2, Metric: "roc_auc"}})
	log(runlog.Control{Epoch: 1, Set: config.Change{Budget: new(0.2)}}, runlog.Warning{Message: "old news"})
	logEpochs(1, 9, runlog.ModeSampled)

	var stderr strings.Builder
	n := newNarrator(&environment{stderr: &stderr}, folder)
	log(runlog.Warning{Epoch: 4, Message: "other kernels"})
	if n.tell(false); stderr.Len() > 0 {
		t.Fatalf("before training begins it printed %q", stderr.String())
	}
	log(runlog.Resume{Epoch: 4, Device: device})
	logEpochs(5, 11, runlog.ModeSampled)
	n.tell(false)
	log(runlog.Control{Epoch: 12, Set: config.Change{Epochs: new(28)}})
	log(runlog.Check{Epoch: 13, NoiseRatio: runlog.Num(1.52), ExtraLoss: runlog.Num(0.0031)})
	logEpochs(12, 22, runlog.ModeSampled)
	log(runlog.Auto{Epoch: 23, Set: config.Change{SwitchEpoch: new(22)}, Reason: runlog.ReasonPatience})
	logEpochs(23, 24, runlog.ModeExact)
	n.tell(false)
	n.tell(true)

	want := "run     " + folder.Dir + `
graph   g\x1b[2J (synthetic): 1,200 nodes, 5 edges, 3 features, 2 classes, scored by roc_auc
model   gcn 3x256, importance sampling at budget 0.2 up to epoch 24
device  cpu, go kernels, threads: 2
resuming after epoch 4
warning: other kernels
epoch  5/30  sampled  loss 0.2000  val 50.00%  test 25.00%  step 120.0 ms
set epochs=28 from epoch 12
epoch 15/28  sampled  loss 0.0667  val 50.00%  test 25.00%  step 120.0 ms  noise 1.5  extra loss 0.0031  eta 0:02
the validation score stopped improving, so the rest is exact
epoch 23/28  exact    loss 0.0435  val -       test -       step 120.0 ms  eta 0:01
epoch 24/28  exact    loss 0.0417  val -       test -       step 120.0 ms  eta 0:01
`
	if stderr.String() != want {
		t.Errorf("got\n%s\nwant\n%s", stderr.String(), want)
	}
}

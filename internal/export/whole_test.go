package export

import (
	"bytes"
	"slices"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/export/figure"
	"rsc-tui/internal/runlog"
)

// autoRun has an automatic budget that moved at epoch 3, a change by hand at epoch 2, a head and a twin.
func autoRun(t *testing.T) runlog.Folder {
	folder, writer := liveRun(t, t.TempDir(), 2, 1)
	epoch := madeUpEpoch(3, []int{1})
	epoch.AutoBudget, epoch.ClockSpeedup = true, runlog.Num(1.125)
	epoch.OtherSites = []runlog.Layer{{Name: "head", K: 77}}
	for _, event := range []runlog.Event{
		runlog.Control{Epoch: 2, Set: config.Change{Budget: new(0.3)}},
		runlog.Auto{Epoch: 3, Set: config.Change{Budget: new(0.45), AutoBudget: new(true)}, Reason: runlog.ReasonNoise},
		epoch,
		runlog.Check{Epoch: 3, Layers: []runlog.LayerCheck{{Layer: 1}}, NoiseRatio: runlog.Num(2.5), ExtraLoss: runlog.Num(0.004)},
		runlog.Twin{Epoch: 3, Loss: epoch.Loss},
	} {
		must(t, writer.Log(event))
	}
	return folder
}

func TestEveryFormatHasTheFiguresOfSamplerWhole(t *testing.T) {
	folder := autoRun(t)
	wantCells(t, csvRows(t, folder)[2], map[string]string{
		"clock_speedup": "1.125", "auto_budget": "true", "noise_ratio": "2.5", "extra_loss": "0.004", "k_head": "77", "k_1": "103",
	})
	events := exported(t, "tensorboard", folder)
	for _, tag := range []string{"run/clock_speedup", "rsc/noise_ratio", "loss/extra", "k/head", "automatic_changes"} {
		if !bytes.Contains(events, []byte(tag)) {
			t.Errorf("TensorBoard has no %s", tag)
		}
	}
	parseMarkup(t, exported(t, "html", folder), true).want(t, "By the clock|1.12×", "Noise ratio", "Extra training loss", "head|0|77")
}

func TestARunsOwnChangesAreMarkedApartFromThoseByHand(t *testing.T) {
	timeline := sceneOf(t, autoRun(t)).cache()
	for style, want := range map[figure.Style]figure.Point{changeStyle: {X: 2, Y: -3, Label: "budget=0.3"}, autoStyle: {X: 3, Y: -4}} {
		at := slices.IndexFunc(timeline.Series, func(s figure.Series) bool { return s.Style == style })
		if at < 0 || !slices.Equal(timeline.Series[at].Points, []figure.Point{want}) {
			t.Errorf("no series has just %v: %+v", want, timeline.Series)
		}
	}
}

func TestTheTwinIsDrawnOverTheRun(t *testing.T) {
	for _, s := range []scene{sceneOf(t, autoRun(t)), sceneOf(t, autoRun(t), autoRun(t))} {
		series := s.loss().Series
		if run, twin := series[len(series)/2-1].Style, series[len(series)-1].Style; twin.Dash == 0 || run.Dash != 0 || twin.Color == run.Color {
			t.Errorf("of %d runs, %+v lies under %+v", len(s.runs), run, twin)
		}
	}
}

package export

import (
	"path/filepath"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
)

func TestATableOfAnyRunsPoolsSeedsAndKeepsSteeredRunsApart(t *testing.T) {
	made := func(flags config.Overrides, val float64, state runlog.State, events ...runlog.Event) runlog.Folder {
		settings := config.Default()
		must(t, settings.Override(flags))
		settings.Out = filepath.Join(t.TempDir(), "run")
		folder, err := runlog.Create(settings, nil)
		must(t, err)
		log, err := folder.Acquire()
		must(t, err)
		defer log.Release()
		must(t, log.Begin(runlog.Start{Format: runlog.Format, Graph: runlog.Graph{Name: "a_b", Metric: "accuracy"}}))
		for _, event := range append(events, runlog.Epoch{Epoch: 3, Val: runlog.Num(val), Test: runlog.Num(1 - val), Seconds: 2}) {
			must(t, log.Log(event))
		}
		must(t, log.End(runlog.Summary{State: state}))
		return folder
	}
	runs := []runlog.Folder{
		made(config.Overrides{"seed": "1"}, 0.5, runlog.Finished),
		made(config.Overrides{"seed": "2", "threads": "3"}, 0.6, runlog.Finished),
		made(nil, 0.9, runlog.Finished, runlog.Control{Epoch: 2, Set: config.Change{Budget: new(0.3)}}),
		made(config.Overrides{"model": "gat", "heads": "2", "lr": "0.1"}, 0.2, runlog.Stopped),
	}
	want := `| Model | Learning rate | State | Runs | Validation | Test | Time (s) |
| :-- | :-- | :-- | --: | --: | --: | --: |
| GCN | 0.03 | finished | 2 | 55.00 ± 7.07 | 45.00 ± 7.07 | 2.0 |
| **GCN †1** | **0.03** | **finished** | **1** | **90.00** | **10.00** | **2.0** |
| GAT | 0.1 | stopped at epoch 3 | 1 | 20.00 | 80.00 | 2.0 |

Accuracy (%) on a\_b,`
	got := string(exported(t, formatMarkdown, runs...))
	if !strings.HasPrefix(got, want) || !strings.Contains(got, "†1 was changed by hand: budget=0.3 at epoch 2.") {
		t.Errorf("the table is\n%s", got)
	}
	if got := string(exported(t, formatLaTeX, runs...)); !strings.Contains(got, `GCN & 0.03 & finished & 2 & 55.00 $\pm$ 7.07`) {
		t.Errorf("the table is\n%s", got)
	}
	if got := string(exported(t, formatMarkdown, runs[0], made(config.Overrides{"split": "1"}, 0.9, runlog.Finished))); strings.Contains(got, "**") {
		t.Errorf("scores on two splits were compared:\n%s", got)
	}
}

package sweep

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/testkit/fixed"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func tryPlan(base config.Overrides, seeds int, vary ...string) (*Plan, error) {
	axes, err := ParseAxes(vary)
	if err != nil {
		return nil, err
	}
	return NewPlan(axes, seeds, func(point config.Overrides) (config.Config, config.Overrides, error) {
		settings, typed := fixed.Settings(), config.Overrides{}
		maps.Copy(typed, base)
		maps.Copy(typed, point)
		err := settings.Override(typed)
		return settings, typed, errors.Join(err, settings.Validate())
	})
}

func planOf(t *testing.T, base config.Overrides, seeds int, vary ...string) *Plan {
	t.Helper()
	plan, err := tryPlan(base, seeds, vary...)
	must(t, err)
	plan.Dir = t.TempDir()
	return plan
}

func TestEachVariantFollowsItsOwnExactRun(t *testing.T) {
	for vary, want := range map[string]string{
		"":                                   "exact rsc",
		"budget=0.10,1,.3":                   "exact budget=0.1 budget=0.3",
		"sampler=topk model=gcn,sage":        "model=gcn,exact sampler=topk,model=gcn | model=sage,exact sampler=topk,model=sage",
		"weight_decay=0,5e-4":                "weight-decay=0,exact weight-decay=0 | weight-decay=0.0005,exact weight-decay=0.0005",
		"twin=on,off approximate=both":       "exact twin=true,approximate=both twin=false,approximate=both",
		"budget=auto,0.1 sampler=topk,whole": "exact budget=auto,sampler=whole budget=0.1,sampler=topk budget=0.1,sampler=whole",
		"threads=1,2 budget=1":               "threads=1,exact | threads=2,exact",
		"init=../a/w.safetensors seed=4,40":  "init=w.safetensors-" + Digest("../a/w.safetensors") + ",exact init=w.safetensors-" + Digest("../a/w.safetensors"),
	} {
		var groups []string
		for _, group := range planOf(t, nil, 0, strings.Fields(vary)...).Groups {
			var names []string
			for _, variant := range group {
				names = append(names, variant.Name)
			}
			groups = append(groups, strings.Join(names, " "))
		}
		if got := strings.Join(groups, " | "); got != want {
			t.Errorf("%q gives %s, want %s", vary, got, want)
		}
	}
}

func TestAnExactRunDiffersOnlyInSamplingAndWatching(t *testing.T) {
	own := strings.Fields("budget auto-budget switch sampler allocator refresh alloc-every alloc-step approximate twin twin-from-start check-every")
	plan := planOf(t, config.Overrides{"twin": "true", "seed": "7", "lr": "0.5"}, 2, "budget=0.2,0.3", "hidden=8,9", "split=0,1")
	if got := plan.batches(); len(got) != 8 || !slices.Equal(plan.Seeds, []int64{7, 8}) {
		t.Fatalf("%d batches with the seeds %v", len(got), plan.Seeds)
	}
	for _, batch := range plan.batches() {
		exact := batch[0].Settings
		if len(batch) != 3 || exact.Budget != 1 || exact.Twin {
			t.Fatalf("%s leads %d runs, with %+v", batch[0].Name, len(batch), exact)
		}
		for _, key := range config.Keys() {
			if shapes := (Axis{Key: key}).shapesExactRun(); shapes == slices.Contains(own, key) {
				t.Errorf("%s shapes the exact run: %v", key, shapes)
			} else if shapes && key != "out" && batch[2].Settings.Get(key) != exact.Get(key) {
				t.Errorf("%s and %s differ in %s", batch[2].Name, batch[0].Name, key)
			}
		}
	}
}

func TestAnExactRunIsExactAndValidUnderTheNewSettings(t *testing.T) {
	plan := planOf(t, nil, 1, "budget=auto,0.1", "model=gcn,gat,mlp")
	for _, group := range plan.Groups {
		exact := group[0].Settings
		if err := exact.Validate(); err != nil || exact.Get("budget") != "1" || len(group) != 3 || group[1].Exact() {
			t.Errorf("%s has the budget %s and %d variants: %v", group[0].Name, exact.Get("budget"), len(group)-1, err)
		}
	}
}

func TestMistakesInTheGridAreNamed(t *testing.T) {
	many := "=" + strings.Join(strings.Fields("1 2 3 4 5 6 7 8 9 10 11"), ",")
	for vary, want := range map[string]string{
		"budget":                "such as budget=0.1,0.3",
		"budget=0.1,":           "a value is empty",
		"budget=0.1,0.10":       "listed twice",
		"budget=0.1 budget=0.2": "varied twice",
		"budget=0.1,2":          "budget cannot be 2",
		"norm=layer,group":      `norm cannot be "group"`,
		"bugdet=1":              `no setting "bugdet"`,
		"out=a,b":               "--out",
		"seed=1,2":              "both --seeds and --vary seed",
		"layers" + many + " hidden" + many + " refresh" + many + " epochs" + many: "more than 10000 runs",
	} {
		if _, err := tryPlan(nil, 2, strings.Fields(vary)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives the error %v, want %q in it", vary, err, want)
		}
	}
}

func TestTheDefaultFolderOutlastsMoreValuesAndSeeds(t *testing.T) {
	name := planOf(t, nil, 2, "budget=0.1").DefaultName("cora", nil)
	if grown := planOf(t, nil, 5, "budget=0.3,0.1").DefaultName("cora", config.Overrides{"seed": "5"}); grown != name || !strings.HasPrefix(name, "sweep-cora-budget-") {
		t.Errorf("%s became %s", name, grown)
	}
	if auto := planOf(t, nil, 2, "budget=auto,0.1").DefaultName("cora", nil); auto != name {
		t.Errorf("with auto, %s became %s", name, auto)
	}
	for _, key := range []string{"epochs", "refresh", "threads"} {
		if other := planOf(t, nil, 2, "budget=0.1").DefaultName("cora", config.Overrides{key: "7"}); other == name {
			t.Errorf("another %s has the same folder", key)
		}
	}
}

func TestAFolderWithOtherSettingsIsRefusedUntouched(t *testing.T) {
	first := planOf(t, nil, 1, "budget=0.1")
	must(t, first.Create())
	other := planOf(t, config.Overrides{"refresh": "5"}, 1, "budget=0.3,0.1")
	other.Dir = first.Dir
	if err := other.Create(); err == nil || !strings.Contains(err.Error(), `refresh "10", and this sweep has "5"`) {
		t.Errorf("the error is %v", err)
	}
	if _, err := os.Stat(filepath.Join(first.Dir, "budget=0.3")); err == nil {
		t.Error("the refused sweep made a folder")
	}
	elsewhere := planOf(t, config.Overrides{"threads": "1"}, 2, "budget=0.1")
	elsewhere.Dir = first.Dir
	must(t, elsewhere.Create())
}

func TestTrainingSkipsTheFinishedAndOutlastsAFailure(t *testing.T) {
	plan := planOf(t, nil, 2, "budget=0.1")
	must(t, plan.Create())
	runs := plan.Runs()
	finish(t, runs[1], outcome{})
	monitor := plan.Monitor()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var trained, failed []string
	err := plan.Train(ctx, []Worker{{Train: func(_ context.Context, run Run) error {
		if trained = append(trained, run.Name); len(trained) == 1 {
			return errors.New("no room")
		}
		finish(t, run, outcome{})
		cancel()
		return nil
	}}}, func(run Run, _ error) { failed = append(failed, run.Name) })
	if !errors.Is(err, context.Canceled) || !slices.Equal(trained, []string{"exact/seed-0", "exact/seed-1"}) || !slices.Equal(failed, trained[:1]) {
		t.Errorf("trained %v, of which %v failed; the error is %v", trained, failed, err)
	}
	if got, want := plan.Unfinished(), [][]string{{runs[0].Folder.Dir}, {runs[3].Folder.Dir}}; !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("%v are unfinished, want %v", got, want)
	}

	writer, err := runs[3].Folder.Acquire()
	must(t, err)
	defer writer.Release()
	must(t, errors.Join(writer.Begin(runlog.Start{}), writer.Log(runlog.Epoch{Epoch: 9})))
	if progress := monitor.Poll(); progress.String() != "2/4 runs finished; budget=0.1/seed-1 epoch 9/400" || len(progress.JustFinished) != 1 {
		t.Errorf("the progress is %q, with %v just finished", progress, progress.JustFinished)
	}
}

func TestASettingThatDoesNothingMakesNoRunOfItsOwn(t *testing.T) {
	if variants := planOf(t, nil, 1, "sampler=topk,whole", "allocator=greedy,uniform").Groups[0]; len(variants) != 4 {
		t.Errorf("there are %d variants, want exact, two of topk and one of whole", len(variants))
	}
	if _, err := tryPlan(nil, 1, "roots=5,10"); err == nil || !strings.Contains(err.Error(), "roots would do nothing") {
		t.Errorf("varying roots under gcn gave %v", err)
	}
	for _, v := range planOf(t, config.Overrides{"sampler": "topk"}, 1, "refresh=20,50").Groups[0][1:] {
		if v.Settings.AllocEvery != v.Settings.Refresh {
			t.Errorf("%s allocates, and so refreshes, every %d steps", v.Name, v.Settings.AllocEvery)
		}
	}
}

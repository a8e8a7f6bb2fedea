package search

import (
	"context"
	"errors"
	"math"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/runlog"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// formula is a Trainer whose runs climb to a known score, and whose test scores rank them the other way round.
type formula struct {
	metric metric.Metric
	fail   func(config.Config) error
}

func (f formula) graph() runlog.Graph { return runlog.Graph{Val: 1, Metric: f.metric.Name} }

// quality is highest for a GraphSAGE of 6 layers with dropout 0.8, which no starter is.
func quality(s config.Config) float64 {
	byModel := map[string]float64{config.ModelSAGE: 0.1, config.ModelMLP: -0.2}
	return 0.7 + byModel[s.Kind] - 0.03*math.Abs(float64(s.Layers-6)) + 0.1*s.Dropout + 0.001*float64(s.Seed%trialSeedStep)
}

func (f formula) Load(context.Context, config.Data) (runlog.Graph, error) { return f.graph(), nil }
func (formula) HasFingerprint(context.Context, config.Data, string) bool  { return true }
func (formula) Blame(error) Blame                                         { return Unknown }

func (f formula) Train(ctx context.Context, folder runlog.Folder, scored func(int, float64)) (runlog.State, error) {
	settings, _ := folder.Config()
	log, err := folder.Acquire()
	if err != nil {
		return "", err
	}
	defer log.Release()
	if f.fail != nil && f.fail(settings) != nil {
		return runlog.Failed, errors.Join(f.fail(settings), log.End(runlog.Summary{State: runlog.Failed, Error: "no luck"}))
	}
	err = log.Begin(runlog.Start{Format: runlog.Format, Graph: f.graph()})
	summary := runlog.Summary{State: runlog.Finished, Test: runlog.Num(1 - quality(settings))}
	for epoch := 10; epoch <= 80; epoch += 10 {
		if ctx.Err() != nil {
			summary.State = runlog.Stopped
			break
		}
		val := quality(settings) - 0.1/float64(epoch)
		err = errors.Join(err, log.Log(runlog.Epoch{Epoch: epoch, Val: runlog.Num(val), Test: summary.Test}))
		scored(epoch, val)
	}
	return summary.State, errors.Join(err, log.End(summary))
}

var byAccuracy = formula{metric: metric.Accuracy}

// planOf takes typed settings and axes as KEY=A or KEY=A,B.
func planOf(t *testing.T, trials int, flags string) *Plan {
	base, typed := config.Default(), config.Overrides{}
	var axes []Axis
	for flag := range strings.FieldsSeq(flags) {
		if key, values, _ := strings.Cut(flag, "="); strings.Contains(values, ",") {
			axes = append(axes, Axis{key, strings.Split(values, ",")})
		} else {
			typed[key] = values
		}
	}
	must(t, base.Override(typed))
	p := NewPlan(base, typed)
	p.Dir, p.Time, p.MostTrials, p.Seeds = t.TempDir(), 0, trials, 2
	for _, axis := range axes {
		must(t, p.Vary(axis))
	}
	must(t, p.Save())
	return p
}

func boardOf(t *testing.T, p *Plan) *Board {
	t.Helper()
	b, err := Follow(p.Dir).Read()
	must(t, err)
	return b
}

const onlyThree = "hidden=8 norm=none residual=true head=true input-dropout=0 optimizer=adam lr=0.1 weight-decay=0 patience=9"

func TestASearchClimbsByValidationScoresAlone(t *testing.T) {
	p := planOf(t, 30, onlyThree)
	must(t, p.Work(t.Context(), byAccuracy))
	b := boardOf(t, p)
	first, err := runlog.Folder{Dir: p.path("trial-001")}.Config()
	if must(t, err); recipeOf(first) != p.Base {
		t.Errorf("the first trial differs from the base in %v", first.Differences(p.Base))
	}
	winner, s := b.Winner(), b.Summary()
	for _, starter := range p.starters() {
		if quality(starter) >= quality(winner.Settings) {
			t.Errorf("the winner, %s, is no better than a starter", b.Describe(winner.Trial))
		}
	}
	if want := 1 - quality(winner.Settings) - 0.0015; s.State != runlog.Finished || s.Trials != 30 || math.Abs(s.Test.Value-want) > 1e-9 {
		t.Errorf("the summary is %+v, and seeds 1 and 2 give a test score of %v", s, want)
	}
	if s.GraphBeatMLP == nil || *s.GraphBeatMLP {
		t.Errorf("the MLP has the better test score, and the verdict is %q", b.verdict(s))
	}
	if !strings.HasPrefix(s.BestRun, winner.Name) || len(b.where(func(t Trial) bool { return t.Outcome == Pruned && t.Epochs < 80 })) == 0 {
		t.Errorf("the best run is %s, of %+v", s.BestRun, s.Leaderboard)
	}
}

func TestWorkersShareTheTrialsUntilTheSpaceIsUsedUp(t *testing.T) {
	p := planOf(t, 100, onlyThree+" model=gcn layers=2,3 dropout=0,0.5")
	var workers sync.WaitGroup
	for range 3 {
		workers.Go(func() {
			if err := p.Work(t.Context(), byAccuracy); err != nil {
				t.Error(err)
			}
		})
	}
	workers.Wait()
	b, distinct := boardOf(t, p), map[config.Config]bool{}
	for _, trial := range b.Runs() {
		history, err := trial.Folder.History()
		if must(t, err); len(trial.spans) != 1 || len(history.Epochs) != trial.Epochs/10 {
			t.Errorf("%s was trained more than once", trial.Name)
		}
		if trial.Settings.Kind == config.ModelGCN && !trial.isRepeat() {
			distinct[trial.Settings] = true
		}
	}
	if s := b.Summary(); len(distinct) != 4 || s.Settings["model"] != config.ModelGCN || s.MLP == nil {
		t.Errorf("%d of the 4 points were tried, with the result %+v", len(distinct), s)
	}
}

func TestAFailureEndsTheSearchOnlyIfNothingHasWorked(t *testing.T) {
	p, broken := planOf(t, 6, ""), errors.New("no luck")
	if err := p.Work(t.Context(), formula{metric.Accuracy, func(config.Config) error { return broken }}); !errors.Is(err, broken) {
		t.Fatalf("it ended with %v", err)
	}
	must(t, p.Work(t.Context(), formula{metric.Accuracy, func(s config.Config) error {
		return map[string]error{config.ModelSAGE: broken}[s.Kind]
	}}))
	b := boardOf(t, p)
	if failed := b.where(func(t Trial) bool { return t.Outcome == Failed }); len(failed) != 1 || b.Summary().State != runlog.Finished {
		t.Errorf("the search ended as %+v", b.Summary())
	}
}

func TestOnlyATrialThatIsBehindAndSlowIsPruned(t *testing.T) {
	for _, by := range []metric.Metric{metric.Accuracy, {LowerIsBetter: true}} {
		curveOf := func(scores ...float64) (c curve) {
			for i, score := range scores {
				c.add(10*(i+1), by.Gain(score), by)
			}
			return c
		}
		var peers []Trial
		for _, score := range []float64{0.6, 0.7, 0.8} {
			peers = append(peers, Trial{Outcome: Finished, Epochs: 30, curve: curveOf(score, score, score+0.05)})
		}
		for name, test := range map[string]struct {
			curve curve
			peers int
			want  bool
		}{
			"behind and flat":    {curveOf(0.5, 0.55), 3, true},
			"behind but quick":   {curveOf(0.2, 0.55), 3, false},
			"above the median":   {curveOf(0.71, 0.71), 3, false},
			"with too few peers": {curveOf(0.5, 0.55), 2, false},
			"between two rungs":  {curveOf(0.2, 0.55, 0.55), 3, false},
		} {
			if test.curve.hopeless(peers[:test.peers]) != test.want {
				t.Errorf("%s, %+v: want %v", name, by, test.want)
			}
		}
	}
}

func TestTheTrialsLeaveTimeForTheFinals(t *testing.T) {
	p := planOf(t, 0, "")
	b, now := &Board{Plan: p, Metric: metric.Accuracy}, time.Now()
	for i, settings := range p.starters()[:3] { // 10 s each, with pauses of an hour
		from := now.Add(time.Duration(i) * time.Hour)
		b.Trials = append(b.Trials, Trial{
			Name: trialName(i + 1), Settings: settings, Outcome: Finished, Val: runlog.Num(0.5),
			Seconds: 10, spans: []span{{from, from.Add(10 * time.Second)}},
		})
	}
	// 30 s are spent, and two seeds of the leader and of the MLP will take 40 s.
	for limit, want := range map[time.Duration]string{71: "trial-004", 70: "trial-001-seed-1"} {
		if p.Time = config.Duration(limit * time.Second); b.due(nil)[0].Name != want {
			t.Errorf("with %v, %s is next", p.Time, b.due(nil)[0].Name)
		}
	}
}

func TestTheSpaceIsChecked(t *testing.T) {
	for flags, want := range map[string]string{
		"":                             "",
		"heads=4":                      "",
		"sampler=topk":                 "",
		"weighted=true":                "",
		"gcnii-alpha=0.1,0.3":          "",
		"roots=9":                      "roots would do nothing in any trial",
		"model=gcn heads=2,4":          "heads would do nothing in any trial",
		"dropout=0.5,7":                "dropout cannot be 7",
		"model=gcn,transformer":        `model cannot be "transformer"`,
		"sampler=topk model=gat,saint": "sampler topk caches slices",
	} {
		if err := planOf(t, 1, flags).Check(); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", flags, err, want)
		}
	}
	for _, key := range []string{"seed", "split", "metric", "device", "preset"} {
		if planOf(t, 1, "").Vary(Axis{key, []string{"1"}}) == nil {
			t.Errorf("%s can be varied", key)
		}
	}
	if starters := planOf(t, 1, "weighted=true").starters(); !slices.ContainsFunc(starters, isMLP) {
		t.Error("a weighted graph has no MLP to compare with")
	}
}

func TestAFolderOfAnotherKindIsLeftAlone(t *testing.T) {
	for _, name := range []string{runlog.SummaryFile, runlog.EventsFile, "trial-001"} {
		p := planOf(t, 1, "")
		p.Dir = t.TempDir()
		must(t, os.WriteFile(p.path(name), []byte("mine"), 0o644))
		if err := p.Save(); err == nil || Is(p.Dir) {
			t.Errorf("it took a folder with %s, with %v", name, err)
		}
	}
}

func TestTheFinalsTakeDistinctTrialsAStarterAndARival(t *testing.T) {
	b := &Board{Plan: planOf(t, 0, ""), Metric: metric.Accuracy}
	for i, entry := range []struct {
		model string
		val   float64
	}{{"gcn", .9}, {"gcn", .9}, {"gcn", .8}, {"gcn", .7}, {"mlp", .6}, {"sage", .5}, {"gat", .4}, {"gcn", .3}} {
		trial := Trial{Name: trialName(16 - i), Settings: b.Base, Outcome: Finished, Val: runlog.Num(entry.val), valLoss: runlog.Num(1)}
		trial.Settings.Kind = entry.model
		b.Trials = append(b.Trials, trial)
	}
	var order []string
	for _, trial := range b.candidates() {
		order = append(order, strings.TrimPrefix(trial.Name, "trial-0"))
	}
	if got := strings.Join(order, " "); got != "16 09 11 14 13 12 10" {
		t.Errorf("the trials enter in the order %s", got)
	}
}

func TestSettingsThatTrainAlikeAreTriedOnce(t *testing.T) {
	for flags, distinct := range map[string]int{"": 1, "patience=60,300": 2} {
		b := &Board{Plan: planOf(t, 0, flags), autoNorm: config.NormBatch}
		batch, patient := b.Base, b.Base
		batch.Norm, patient.Patience = config.NormBatch, 300
		seen := map[config.Config]bool{b.essence(b.Base): true}
		if seen[b.essence(batch)], seen[b.essence(patient)] = true, true; len(seen) != distinct {
			t.Errorf("with %q, they are %d trials, want %d", flags, len(seen), distinct)
		}
	}
}

func TestALongSearchChangesItsSeedAndForgetsItsOldestTrials(t *testing.T) {
	b := &Board{Plan: planOf(t, 0, ""), Metric: metric.Accuracy}
	for number := 1; number <= generation+1; number++ {
		next, _ := b.nextTrial(nil)
		if want := int64(number / (generation + 1) * trialSeedStep); next.Settings.Seed != want {
			t.Fatalf("%s has the seed %d, want %d", next.Name, next.Settings.Seed, want)
		}
		b.Trials = append(b.Trials, next)
	}
	if parents := latest(b.Trials); len(parents) != generation || parents[0].Name != trialName(2) {
		t.Errorf("%d trials may be parents, from %s on", len(parents), parents[0].Name)
	}
}

package sweep

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"rsc-tui/internal/testkit/standin"
)

func TestASweepUsesEveryFreeCardAndOutlastsOneThatFails(t *testing.T) {
	w := newWorkplace(t)
	w.write("edges.csv", "a,b\nb,c\nc,d\nd,e\ne,f\nf,g\ng,h\n")
	w.write("labels.csv", "a,x\nb,x\nc,x\nd,x\ne,y\nf,y\ng,y\nh,y\n")
	// Exclusive makes a second run on a card fail.
	w.env = standin.Env(t, standin.GPUs(4), standin.Exclusive(t), standin.Busy(0, 4000), standin.Failing(1, 1))
	_, stderr := w.run(0, strings.Fields("sweep --edges edges.csv --labels labels.csv --layers 2 --hidden 4 --epochs 2 --seeds 3 --out s")...)
	var cards []string
	for seed := range 3 {
		exact, sampled := w.history(fmt.Sprint("s/exact/seed-", seed)).Device(), w.history(fmt.Sprint("s/rsc/seed-", seed)).Device()
		if exact.Name != sampled.Name {
			t.Errorf("seed %d was trained on %s and on %s", seed, exact.Name, sampled.Name)
		}
		cards = append(cards, strings.Fields(exact.Name)[1])
	}
	slices.Sort(cards)
	if !slices.Equal(slices.Compact(cards), []string{"2", "3"}) || strings.Count(stderr, " failed: ") != 1 || !strings.Contains(stderr, "cuda:1 takes no more runs") {
		t.Errorf("the seeds went to the cards %v:\n%s", cards, stderr)
	}
}

func TestTheSweepEndsWhenEveryCardHasFailed(t *testing.T) {
	plan := planOf(t, nil, 5)
	must(t, plan.Create())
	broken := func(context.Context, Run) error { return ErrCardFailed }
	var mutex sync.Mutex
	failures := 0
	must(t, plan.Train(t.Context(), []Worker{{"a", broken}, {"a", broken}, {"b", broken}}, func(Run, error) {
		mutex.Lock()
		defer mutex.Unlock()
		failures++
	}))
	if failures != 3 {
		t.Errorf("3 cards failed %d times", failures)
	}
}

func TestARunThatACardHasNoRoomForGoesToAnother(t *testing.T) {
	w := newWorkplace(t)
	w.write("edges.csv", "a,b\nb,c\nc,d\nd,e\ne,f\nf,g\ng,h\n")
	w.write("labels.csv", "a,x\nb,x\nc,x\nd,x\ne,y\nf,y\ng,y\nh,y\n")
	w.env = standin.Env(t, "STANDIN_MEMORY_MB_0=200")
	const flags = "--edges edges.csv --labels labels.csv --layers 2 --hidden 4 --epochs 2 --seeds 2 --out "
	if _, stderr := w.run(0, strings.Fields("sweep --budget 1 "+flags+"s")...); strings.Contains(stderr, "failed") {
		t.Errorf("it printed\n%s", stderr)
	}
	for _, run := range []string{"s/exact/seed-0", "s/exact/seed-1"} {
		if card := w.history(run).Device().Name; !strings.Contains(card, " 1 ") {
			t.Errorf("%s was trained on %s", run, card)
		}
	}
}

func TestARunFailsOnceWhenNoCardHasRoom(t *testing.T) {
	plan := planOf(t, nil, 3)
	must(t, plan.Create())
	var tries, failures atomic.Int32
	small := func(context.Context, Run) error {
		tries.Add(1)
		return ErrCardTooSmall
	}
	must(t, plan.Train(t.Context(), []Worker{{"a", small}, {"b", small}}, func(Run, error) { failures.Add(1) }))
	if runs := int32(len(plan.Runs())); failures.Load() != runs || tries.Load() != 2*runs {
		t.Errorf("%d runs were tried %d times, and failed %d times", runs, tries.Load(), failures.Load())
	}
}

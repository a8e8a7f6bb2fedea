package cmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"rsc-tui/cmd/internal/slurm"
	"rsc-tui/cmd/internal/sweep"
	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/migrate"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/search"
	"rsc-tui/trainer"
)

// The hidden flags of `resume` by which a search starts its own processes.
const (
	workerFlag    = "--worker"
	smallCardFlag = "--small-card"
)

// searchSession is one command's time with a search.
type searchSession struct {
	reportFlags
	env      *environment
	plan     *search.Plan
	hardware config.Overrides
	// background says that another command started this one.
	background bool
	// ofCard says that this process works for one of several GPUs, and smallCard that another has more memory.
	ofCard, smallCard bool
}

// run works on the search, here or in the background, and prints the result.
func (s searchSession) run(ctx context.Context) error {
	if s.Detach {
		if err := s.launch(ctx); err != nil {
			return err
		}
		warnOfJobEnd(s.env, s.folder())
		return s.printFolder(s.env, s.folder())
	}
	outliveTerminal()
	leave, err := s.plan.Attend()
	if err != nil {
		return err
	}
	defer leave()
	view := s.view()
	stop := view.follow(500 * time.Millisecond)
	err = s.work(ctx, view)
	if stop(); s.ofCard && errors.Is(err, search.ErrStopped) {
		return nil
	} else if s.ofCard {
		return asCardError(err)
	}
	return s.conclude(ctx, err)
}

// folder lets the search's folder be launched and named as a run's is.
func (s searchSession) folder() runlog.Folder { return runlog.Folder{Dir: s.plan.Dir} }

// launch starts a process that works on the search, and waits until that trains or is busy with a slow graph.
func (s searchSession) launch(ctx context.Context) error {
	child, err := startTrainer(s.env, s.folder(), trainer.Options{Hardware: s.hardware}, workerFlag)
	if err != nil {
		return err
	}
	reader := search.Follow(s.plan.Dir)
	training := func(t search.Trial) bool { return t.Live() && t.Epochs > 0 }
	err = child.await(ctx, func(patient bool) bool {
		board, err := reader.Read()
		return err == nil && board.Live && (!patient || slices.ContainsFunc(board.Runs(), training))
	})
	if err != nil {
		s.plan.Discard()
	}
	return err
}

// work uses each of several GPUs from a process of its own, or else trains in this one.
func (s searchSession) work(ctx context.Context, view *progressView) error {
	chosen := cmp.Or(s.hardware["device"], s.plan.Base.Device)
	cards := cardsFor(chosen, view)
	if len(cards) > 1 {
		view.notef("Training on %d GPUs, one trial on each at a time.", len(cards))
		return s.workOnCards(ctx, view, cards)
	}
	local := &trialTrainer{session: s, report: view.line.report}
	g, err := local.Load(ctx, s.plan.Base.Data)
	if err != nil {
		return err
	}
	if len(cards) == 1 {
		chosen = cards[0].Flag
	}
	workers, ctx := errgroup.WithContext(ctx)
	for range local.share(chosen, g) {
		workers.Go(func() error { return s.plan.Work(ctx, local) })
	}
	return workers.Wait()
}

// workOnCards goes on while any card does. A card's failure is the search's only if it leaves that unfinished.
func (s searchSession) workOnCards(ctx context.Context, view *progressView, cards []trainer.Device) error {
	largest := slices.MaxFunc(cards, func(a, b trainer.Device) int { return cmp.Compare(a.Memory, b.Memory) })
	failures := make([]error, len(cards))
	var working sync.WaitGroup
	for i, card := range cards {
		flags := append(s.hardware.Flags(), workerFlag)
		if card.Memory < largest.Memory {
			flags = append(flags, smallCardFlag)
		}
		working.Go(func() {
			failures[i] = resumeOnCard(ctx, card, len(cards), s.folder(), flags)
			if ctx.Err() == nil && (errors.Is(failures[i], sweep.ErrCardFailed) || errors.Is(failures[i], sweep.ErrCardTooSmall)) {
				view.warnf("%v", failures[i])
			}
		})
	}
	working.Wait()
	if slices.Contains(failures, nil) {
		return ctx.Err()
	}
	return cmp.Or(ctx.Err(), failures[0])
}

// onSlurm submits tasks that each work on the search until it has finished.
func (s searchSession) onSlurm(ctx context.Context, flags slurmFlags) error {
	view := s.view()
	array := slurm.Array{Dir: slurmDir(s.plan.Dir), Flags: append(s.hardware.Flags(), workerFlag)}
	if !view.update() {
		array.Tasks = slices.Repeat([][]string{{s.plan.Dir}}, cmp.Or(flags.MaxTasks, defaultTasks))
	}
	work := slurmWork{array: array, shape: "tasks that share the trials", needsGPU: asksForGPU(s.plan.Base), detach: s.Detach}
	err := flags.trainOnSlurm(ctx, view, work)
	switch {
	case err != nil || slurm.TestOnly(flags.Sbatch):
		return err
	case s.Detach:
		return s.printFolder(s.env, s.folder())
	case !view.update():
		err = fmt.Errorf("the job ended before the search did: see its logs in %s; the same command submits another", array.Dir)
	}
	return s.conclude(ctx, err)
}

// trialTrainer implements search.Trainer in this process.
type trialTrainer struct {
	session searchSession
	report  func(graph.Progress)
	graphs  trainer.SharedGraphs
}

// share decides how many trials train at a time on a device, and gives each its part of that. A small graph keeps
// neither many threads nor a GPU busy, and trials side by side do. Under --trials alone they go one by one, so that
// the search repeats.
func (t *trialTrainer) share(chosen string, g runlog.Graph) (jobs int) {
	const (
		nodesPerThread, mostOnCPU = 10_000, 8
		nodesPerGPU, mostOnGPU    = 100_000, 4 // on an H100, four trained twice the epochs of one
	)
	plan, hardware := t.session.plan, config.Overrides{}
	maps.Copy(hardware, t.session.hardware)
	typed, _ := strconv.Atoi(hardware["threads"])
	threads, gpus := cmp.Or(typed, plan.Base.Threads, runtime.GOMAXPROCS(0)), (&config.Run{Device: chosen}).GPUs()
	switch {
	case chosen == config.Auto || chosen == device.KindCPU:
		jobs = min(threads/max(g.Nodes/nodesPerThread, 1), mostOnCPU)
	case len(gpus) == 1:
		jobs, hardware["device"] = min(threads, nodesPerGPU/g.Nodes, mostOnGPU), chosen
	default:
		return 1
	}
	if plan.Jobs > 0 || plan.Time == 0 {
		jobs = plan.Jobs
	}
	if jobs > 1 {
		hardware["threads"], t.session.hardware = strconv.Itoa(max(threads/jobs, 1)), hardware
	}
	return max(jobs, 1)
}

// Load implements search.Trainer.
func (t *trialTrainer) Load(ctx context.Context, from config.Data) (runlog.Graph, error) {
	g, err := t.graphs.Read(ctx, from, t.report)
	if err != nil {
		return runlog.Graph{}, err
	}
	return runlog.Describe(g), nil
}

// HasFingerprint implements search.Trainer.
func (t *trialTrainer) HasFingerprint(ctx context.Context, from config.Data, fingerprint string) bool {
	g, err := t.graphs.Read(ctx, from, t.report)
	return err == nil && migrate.HasFingerprint(g, fingerprint)
}

// Train implements search.Trainer.
func (t *trialTrainer) Train(ctx context.Context, folder runlog.Folder, scored func(int, float64)) (runlog.State, error) {
	summary, err := trainAmongOthers(ctx, folder, trainer.Options{Hardware: t.session.hardware, Graphs: &t.graphs, Scored: scored})
	return summary.State, err
}

// Blame implements search.Trainer.
func (t *trialTrainer) Blame(err error) search.Blame {
	_, fault := errors.AsType[*device.Fault](err)
	_, unwritten := errors.AsType[*os.PathError](err)
	switch tooLarge := errors.Is(err, trainer.ErrTooLarge); {
	case fault || unwritten || tooLarge && t.session.smallCard:
		return search.WorkersFault
	case tooLarge || errors.Is(err, trainer.ErrDiverged):
		return search.TrialsFault
	}
	return search.Unknown
}

package sweep

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"rsc-tui/internal/config"
	"rsc-tui/internal/output"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/sys/atomicfile"
)

// Run is one variant with one seed.
type Run struct {
	Name     string // its folder within the sweep's
	Folder   runlog.Folder
	Settings config.Config
}

func (p *Plan) run(v Variant, seed int64) Run {
	run := Run{Name: fmt.Sprintf("%s/seed-%d", v.Name, seed), Settings: v.Settings}
	run.Folder.Dir = filepath.Join(p.Dir, run.Name)
	run.Settings.Seed, run.Settings.Out = seed, run.Folder.Dir
	return run
}

// Finished reports whether nothing is left to train.
func (r Run) Finished() bool { return r.Folder.Status().State == runlog.Finished }

// batches lists the runs whose times are compared: an exact run and its variants, with one seed.
// Seeds come in order, so a sweep that is cut short has some result for every variant.
func (p *Plan) batches() (batches [][]Run) {
	for _, seed := range p.Seeds {
		for _, group := range p.Groups {
			var batch []Run
			for _, variant := range group {
				batch = append(batch, p.run(variant, seed))
			}
			batches = append(batches, batch)
		}
	}
	return batches
}

// Unfinished gives the folders of the runs that are left to train, for each batch that has any.
func (p *Plan) Unfinished() (batches [][]string) {
	for _, batch := range p.batches() {
		var dirs []string
		for _, run := range slices.DeleteFunc(batch, Run.Finished) {
			dirs = append(dirs, run.Folder.Dir)
		}
		if len(dirs) > 0 {
			batches = append(batches, dirs)
		}
	}
	return batches
}

// Runs lists every run, in the order of training.
func (p *Plan) Runs() []Run { return slices.Concat(p.batches()...) }

// Create makes the run folders that are missing. It makes none if a folder holds a run with other settings.
func (p *Plan) Create() error {
	if _, err := os.Stat(filepath.Join(p.Dir, runlog.EventsFile)); err == nil {
		return fmt.Errorf("%s is a run, not a sweep: choose another --out", p.Dir)
	}
	var missing []Run
	for _, run := range p.Runs() {
		if _, err := os.Stat(run.Folder.Path(runlog.ConfigFile)); err != nil || run.Folder.FailedToStart() {
			missing = append(missing, run)
		} else if err := p.checkSettings(run); err != nil {
			return err
		}
	}
	stored, unreadable := Open(p.Dir)
	if unreadable != nil && len(missing) == len(p.Runs()) { // beside its runs, it is only damaged
		return fmt.Errorf("%s is not a sweep's plan: move it, or choose another --out", filepath.Join(p.Dir, planFile))
	}
	if err := p.checkResults(); err != nil {
		return err
	}
	for _, run := range missing {
		if _, err := runlog.Create(run.Settings, nil); err != nil {
			return err
		}
	}
	if stored == nil && unreadable == nil {
		if err := output.StartLedger(p.Dir); err != nil {
			return fmt.Errorf("%w: free some space, or choose another --out", err)
		}
	}
	return p.save()
}

// planFile lets `export` draw up the table of a sweep whose command it does not know.
const planFile = output.SweepFile

func (p *Plan) save() error {
	text, err := json.Marshal(p)
	if err != nil {
		return err
	}
	if err := atomicfile.WriteBytes(filepath.Join(p.Dir, planFile), append(text, '\n')); err != nil {
		return fmt.Errorf("%w: free some space, or choose another --out", err)
	}
	return nil
}

// Open returns the plan of the latest sweep in dir, or nil if dir has none.
func Open(dir string) (*Plan, error) {
	path := filepath.Join(dir, planFile)
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	p := &Plan{Dir: dir}
	if err == nil {
		err = json.Unmarshal(text, p)
	}
	if err == nil && !p.wellFormed() {
		err = errors.New("it is not a sweep's plan")
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read %s (%w): repeat the sweep's command, or delete the file", path, err)
	}
	return p, nil
}

func (p *Plan) wellFormed() bool {
	misfit := func(v Variant) bool { return len(v.Labels) != len(p.Axes) }
	return len(p.Seeds) > 0 && len(p.Groups) > 0 &&
		!slices.ContainsFunc(p.Groups, func(g Group) bool { return len(g) == 0 || slices.ContainsFunc(g, misfit) })
}

// checkSettings lets the settings of where a run executes differ, unless they are varied.
func (p *Plan) checkSettings(run Run) error {
	found, err := run.Folder.Config()
	if err != nil {
		return err
	}
	excused := found
	excused.Run = run.Settings.Run
	if found.IsExact() && run.Settings.IsExact() {
		excused.RSC, excused.Watching = run.Settings.RSC, run.Settings.Watching
		found.RSC, found.Watching = excused.RSC, excused.Watching
	}
	for _, key := range config.Keys() {
		want := run.Settings.Get(key)
		if !run.Settings.Uses(key) {
			continue
		}
		if excused.Get(key) != want || p.axis(key) >= 0 && found.Get(key) != want {
			return fmt.Errorf("%s was made with %s %q, and this sweep has %q: choose another --out, or give the same settings",
				run.Folder.Dir, key, found.Get(key), want)
		}
	}
	return nil
}

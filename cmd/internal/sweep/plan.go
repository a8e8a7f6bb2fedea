// Package sweep runs a grid of settings against exact runs with the same seeds, and compares them.
// Its run folders hold all its progress, so starting it again continues it.
package sweep

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"rsc-tui/internal/config"
	"rsc-tui/internal/migrate"
)

const (
	// DefaultTolerance is in points of validation score.
	DefaultTolerance = 0.5

	defaultSeeds = 3
	mostRuns     = 10_000 // more is taken for a slip of the hand
	exactName    = "exact"
)

// Plan is every run of a sweep.
type Plan struct {
	Dir    string  `json:"-"`
	Axes   []Axis  `json:"axes"` // without the seed
	Seeds  []int64 `json:"seeds"`
	Groups []Group `json:"groups"`
	// Tolerance is the loss of validation score, in points, that a recommended variant may have.
	Tolerance float64 `json:"tolerance"`
	// Skipped says why each point of the grid that is left out cannot be trained.
	Skipped []string `json:"-"`
}

// Group is the variants that share an exact run. That run comes first.
type Group []Variant

// Variant is a point of the grid, to be run with each seed.
type Variant struct {
	Name     string        `json:"name"`   // its folder's
	Labels   []string      `json:"labels"` // its value on each axis; empty where an exact run has none
	Settings config.Config `json:"settings"`
}

// UnmarshalJSON reads a variant that any release stored.
func (v *Variant) UnmarshalJSON(text []byte) (err error) {
	var stored struct {
		Name     string
		Labels   []string
		Settings json.RawMessage
	}
	if err := json.Unmarshal(text, &stored); err != nil {
		return err
	}
	v.Name, v.Labels = stored.Name, stored.Labels
	v.Settings, err = migrate.Settings(stored.Settings)
	return err
}

// DefaultsAt returns what a point's flags are laid over. A stored sweep keeps the settings that it began with,
// whatever the defaults have become since. p may be nil.
func (p *Plan) DefaultsAt(point config.Overrides) config.Config {
	if p == nil {
		return config.Default()
	}
	var nearest Variant
	most := -1
	for _, v := range slices.Concat(p.Groups...) {
		shared := 0
		for i, axis := range p.Axes {
			if v.Labels[i] == axis.label(point[axis.Key]) {
				shared += 2
			}
		}
		if !v.Exact() {
			shared++
		}
		if shared > most {
			nearest, most = v, shared
		}
	}
	nearest.Settings.Run, nearest.Settings.Seed = config.Default().Run, p.Seeds[0]
	return nearest.Settings
}

// Exact reports whether the variant samples nothing.
func (v Variant) Exact() bool { return v.Settings.IsExact() }

// exactOf keeps every setting that bears on an exact run's score or time.
func exactOf(settings config.Config) config.Config {
	settings.RSC, settings.Watching = config.Default().RSC, config.Default().Watching
	_ = settings.Set("model", settings.Kind) // brings back the sampler that the model requires, if any
	settings.SetBudget(1)
	return settings
}

// Resolver gives the checked settings of a point of the grid, and those of them that the user typed.
type Resolver func(point config.Overrides) (settings config.Config, typed config.Overrides, err error)

// NewPlan crosses the axes. The runs have `seeds` seeds (0 is the default) from the settings' own, unless an axis lists them.
func NewPlan(axes []Axis, seeds int, resolve Resolver) (*Plan, error) {
	p := &Plan{Tolerance: DefaultTolerance}
	size := max(seeds, 1)
	for _, axis := range axes {
		size = min(size, mostRuns+1) * len(axis.Values)
		if axis.Key != keySeed {
			p.Axes = append(p.Axes, axis)
			continue
		}
		for _, value := range axis.Values {
			seed, _ := strconv.ParseInt(value, 10, 64) // ParseAxes has checked it
			p.Seeds = append(p.Seeds, seed)
		}
	}
	if size > mostRuns {
		return nil, GridError{fmt.Errorf("the sweep has more than %d runs: vary fewer values or seeds", mostRuns)}
	}
	if seeds > 0 && len(p.Seeds) > 0 {
		return nil, GridError{errors.New("both --seeds and --vary seed choose the seeds: give only one of them")}
	}
	return p, p.fill(cmp.Or(seeds, defaultSeeds), resolve)
}

// fill adds the points of the grid. It leaves out one whose values do not go together,
// such as budget auto with sampler topk, as long as each of them has a place at some other point.
func (p *Plan) fill(seeds int, resolve Resolver) error {
	type refusal struct {
		pairs []string
		why   error
	}
	var refusals []refusal
	placed, uses := map[string]bool{}, usage{}
	for _, values := range cross(p.Axes) {
		point, pairs := config.Overrides{}, make([]string, len(values))
		for i, axis := range p.Axes {
			point[axis.Key], pairs[i] = values[i], axis.Key+"="+values[i]
		}
		settings, typed, err := resolve(point)
		if err == nil {
			settings, err = uses.dropUnused(settings, typed)
		}
		if err != nil {
			refusals = append(refusals, refusal{pairs, err})
			continue
		}
		for _, pair := range pairs {
			placed[pair] = true
		}
		if len(p.Seeds) == 0 {
			for i := range seeds {
				p.Seeds = append(p.Seeds, settings.Seed+int64(i))
			}
		}
		settings.Seed, settings.Out = 0, ""
		p.add(values, settings)
	}
	for _, r := range refusals {
		if len(p.Groups) == 0 || slices.ContainsFunc(r.pairs, func(pair string) bool { return !placed[pair] }) {
			return r.why
		}
		cause, _, _ := strings.Cut(r.why.Error(), ": ")
		p.Skipped = append(p.Skipped, strings.Join(r.pairs, ",")+": "+cause)
	}
	for _, key := range slices.Sorted(maps.Keys(uses)) {
		if uses[key] != nil {
			return GridError{uses[key]}
		}
	}
	return nil
}

// usage has, for each setting that was typed, nil once some point has used it, and until then why none has.
type usage map[string]error

// dropUnused returns a point's settings without those that do nothing there, so that equal runs look equal.
func (u usage) dropUnused(settings config.Config, typed config.Overrides) (config.Config, error) {
	used := config.Overrides{}
	for key, value := range typed {
		if settings.Uses(key) {
			u[key], used[key] = nil, value
			continue
		}
		if _, met := u[key]; !met {
			u[key] = settings.CheckUsed(config.Overrides{key: value})
		}
		settings.Drop(key)
	}
	return settings, settings.CheckUsed(used)
}

// GridError is a mistake in the shape of the grid.
type GridError struct{ error }

// cross lists every choice of one value an axis. The last axis changes fastest.
func cross(axes []Axis) [][]string {
	points := [][]string{nil}
	for _, axis := range axes {
		var longer [][]string
		for _, point := range points {
			for _, value := range axis.Values {
				longer = append(longer, append(slices.Clone(point), value))
			}
		}
		points = longer
	}
	return points
}

// add files a point under its exact run. A point with a budget of 1 is that run.
func (p *Plan) add(values []string, settings config.Config) {
	exact := exactOf(settings)
	at := slices.IndexFunc(p.Groups, func(g Group) bool { return g[0].Settings == exact })
	if at < 0 {
		at, p.Groups = len(p.Groups), append(p.Groups, Group{p.variant(values, exact)})
	}
	repeated := slices.ContainsFunc(p.Groups[at], func(v Variant) bool { return v.Settings == settings })
	if variant := p.variant(values, settings); !variant.Exact() && !repeated {
		p.Groups[at] = append(p.Groups[at], variant)
	}
}

func (p *Plan) variant(values []string, settings config.Config) Variant {
	v := Variant{Settings: settings, Labels: make([]string, len(p.Axes))}
	var parts []string
	for i, axis := range p.Axes {
		if !v.Exact() || axis.shapesExactRun() {
			v.Labels[i], parts = axis.label(values[i]), append(parts, axis.Key+"="+inName(values[i]))
		}
	}
	if v.Exact() {
		parts = append(parts, exactName)
	}
	const longest = 200 // file systems allow 255 bytes
	if v.Name = cmp.Or(strings.Join(parts, ","), "rsc"); len(v.Name) > longest {
		v.Name = v.Name[:longest] + "-" + Digest(v.Name)
	}
	return v
}

// DefaultName is a folder name that stays the same when values or seeds are added, and changes with any other flag.
func (p *Plan) DefaultName(dataName string, typed config.Overrides) string {
	parts := []string{"sweep"}
	if dataName != "" {
		parts = append(parts, dataName)
	}
	fixed := config.Overrides{}
	maps.Copy(fixed, typed)
	delete(fixed, keySeed)
	delete(fixed, "checkpoint-every")
	delete(fixed, "ignore-memory")
	for i, axis := range p.Axes {
		if fixed[axis.Key] = "varied"; i < 4 {
			parts = append(parts, axis.Key)
		}
	}
	return strings.Join(append(parts, Digest(fixed.Flags()...)), "-")
}

// axis returns the index of the axis of a key, or -1.
func (p *Plan) axis(key string) int {
	return slices.IndexFunc(p.Axes, func(a Axis) bool { return a.Key == key })
}

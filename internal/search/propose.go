package search

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"rsc-tui/internal/config"
)

// recipes are the first trials, as changes to the base. Each is far from the others, and good on some kind of graph.
var recipes = []string{
	"",
	"model=mlp layers=2",
	// Few labels, and edges that can be trusted: smooth far, and hold the weights down.
	"model=gcnii layers=8 norm=none input-dropout=0.7 dropout=0.2 optimizer=adam lr=0.01 weight-decay=0.01 patience=150",
	// Many labels: more depth, and more time.
	"layers=5 patience=150",
	// Many words that each say little.
	"layers=2 residual=false input-dropout=0.85 lr=0.01",
	"model=sage layers=4 dropout=0.35",
	"layers=2 norm=none residual=false head=false input-dropout=0.5 optimizer=adam lr=0.01 weight-decay=0.0005",
	"model=gat layers=2 norm=layer input-dropout=0.2 lr=0.01",
	"model=mlp layers=2 norm=none input-dropout=0.5 optimizer=adam lr=0.01 weight-decay=0.0005",
}

// starters lists the distinct trials that the recipes come to in this space.
func (p *Plan) starters() (starters []config.Config) {
	for _, recipe := range recipes {
		changes := config.Overrides{}
		for pair := range strings.FieldsSeq(recipe) {
			key, value, _ := strings.Cut(pair, "=")
			changes[key] = value
		}
		point := p.snap(changes)
		if recipe == "" { // the defaults, as they suit the data
			maps.DeleteFunc(point, func(key, _ string) bool { return p.Base.IsLeftToData(key) })
		}
		if settings, err := p.settings(point); err == nil && !slices.Contains(starters, settings) {
			starters = append(starters, settings)
		}
	}
	return starters
}

const (
	// underdogEvery is how often a trial goes to the MLP or, if that leads, to the graph models. So both are tuned.
	// As many go to the rival.
	underdogEvery = 8
	// nearTries is how many proposals near the leaders may be known already, before any point will do.
	nearTries, allTries = 100, 2000

	nextParentChance = 0.5  // of passing over a trial for the one below it
	crossoverChance  = 0.3  // of taking a setting from the second parent
	moreMovesChance  = 0.55 // of moving one more setting
	longMoveChance   = 0.25 // of moving a number by two places
	otherModelChance = 0.25 // of going through with a move of the model, which loses most of what was tuned
)

// propose returns the settings of the trial with a number, or false if it finds none that has not been tried.
// It crosses two leaders and moves a few settings. Its draws depend only on the seed and the number.
func (b *Board) propose(number int) (config.Config, bool) {
	tried := map[config.Config]bool{}
	for _, t := range b.Trials {
		tried[b.essence(t.Settings)] = true
	}
	starters := b.starters()
	if number <= len(starters) && !tried[b.essence(starters[number-1])] {
		return starters[number-1], true
	}
	draw := rand.New(rand.NewPCG(uint64(b.Base.Seed), uint64(number)))
	parents := latest(b.parents(number))
	for try := 0; try < allTries && len(b.Axes) > 0; try++ {
		point := config.Overrides{}
		if try < nearTries && len(parents) > 0 {
			point = b.child(parents, draw)
		} else {
			for _, axis := range b.Axes {
				point[axis.Key] = axis.Values[draw.IntN(len(axis.Values))]
			}
		}
		if settings, err := b.settings(point); err == nil && !tried[b.essence(settings)] {
			return settings, true
		}
	}
	return config.Config{}, false
}

// essence is the same for settings that would train alike. More patience only adds epochs at the end, so it makes
// no trial of its own unless the user varies it.
func (b *Board) essence(settings config.Config) config.Config {
	if settings.Norm == config.Auto {
		settings.Norm = cmp.Or(b.autoNorm, config.Auto)
	}
	if at := b.axis(keyPatience); at >= 0 && b.isDefault(b.Axes[at]) {
		settings.Patience = 0
	}
	settings.LeftToData, settings.Seed = "", 0
	return settings
}

// parents lists, best first, the trials whose turn it is: those of the leading family, of the other, or of the rival.
func (b *Board) parents(number int) []Trial {
	leaders := b.contenders()
	if len(leaders) == 0 {
		return nil
	}
	if rivals := rivalsAmong(leaders); number%underdogEvery == underdogEvery/2 && len(rivals) > 0 {
		return rivals
	}
	wantMLP := isMLP(leaders[0].Settings) != (number%underdogEvery == 0)
	if family := b.family(wantMLP); len(family) > 0 {
		return family
	}
	return leaders
}

// latest keeps a generation's worth of the youngest trials, in their order.
// So a score that was luck is forgotten, unless children repeat it.
func latest(trials []Trial) []Trial {
	if len(trials) <= generation {
		return trials
	}
	byAge := slices.SortedFunc(slices.Values(trials), func(x, y Trial) int { return y.number() - x.number() })
	return slices.DeleteFunc(trials, func(t Trial) bool { return t.number() <= byAge[generation].number() })
}

// rivalsAmong lists the trials of the graph model that comes second. With hundreds of trials, the lead may be luck.
func rivalsAmong(leaders []Trial) (rivals []Trial) {
	for _, t := range leaders {
		isOtherModel := t.Settings.Kind != leaders[0].Settings.Kind && !isMLP(t.Settings)
		if isOtherModel && (rivals == nil || t.Settings.Kind == rivals[0].Settings.Kind) {
			rivals = append(rivals, t)
		}
	}
	return rivals
}

// child stays in its parents' family.
func (b *Board) child(parents []Trial, draw *rand.Rand) config.Overrides {
	pick := func() config.Overrides {
		rank := 0
		for rank < len(parents)-1 && draw.Float64() < nextParentChance {
			rank++
		}
		return b.pointOf(parents[rank])
	}
	point, other := pick(), pick()
	for _, axis := range b.Axes {
		if draw.Float64() < crossoverChance {
			point[axis.Key] = other[axis.Key]
		}
	}
	for more := true; more; more = draw.Float64() < moreMovesChance {
		axis := b.Axes[draw.IntN(len(b.Axes))]
		moved := axis.move(point[axis.Key], draw)
		staysInFamily := moved != config.ModelMLP && point[keyModel] != config.ModelMLP
		if axis.Key != keyModel || staysInFamily && draw.Float64() < otherModelChance {
			point[axis.Key] = moved
		}
	}
	return point
}

// move returns a number near the given one, or any other word.
func (a Axis) move(from string, draw *rand.Rand) string {
	at, count := slices.Index(a.Values, from), len(a.Values)
	if count == 1 {
		return a.Values[0]
	}
	if !a.numeric() {
		return a.Values[(at+1+draw.IntN(count-1))%count]
	}
	step := 2*draw.IntN(2) - 1
	if draw.Float64() < longMoveChance {
		step *= 2
	}
	return a.Values[min(max(at+step, 0), count-1)]
}

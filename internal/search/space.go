package search

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
)

const keyModel, keyPatience = "model", "patience"

// Axis is a setting and the values that it may take. Numbers are in order.
type Axis struct {
	Key    string   `json:"key"`
	Values []string `json:"values"`
}

// defaultAxes is the space that a search begins with. The largest decay is for Muon, whose decay is decoupled.
var defaultAxes = []Axis{
	{keyModel, strings.Fields("gcn sage gcnii gat mlp")},
	{"layers", strings.Fields("1 2 3 4 5 6 8 12")},
	{"hidden", strings.Fields("32 64 128 256")},
	{"norm", strings.Fields("auto batch layer none")},
	{"residual", strings.Fields("true false")},
	{"head", strings.Fields("true false")},
	{"dropout", strings.Fields("0 0.2 0.35 0.5 0.65 0.8")},
	{"input-dropout", strings.Fields("0 0.2 0.5 0.7 0.85")},
	{"optimizer", strings.Fields("muon adam")},
	{"lr", strings.Fields("0.003 0.01 0.03 0.06")},
	{"weight-decay", strings.Fields("0 0.0005 0.005 0.01 0.02 0.1")},
	{keyPatience, strings.Fields("60 150")},
}

// shapeKeys must stay as they are for starting weights to fit.
var shapeKeys = []string{keyModel, "layers", "hidden", "norm", "residual", "head"}

// NewPlan returns a search around base, in the default space without the settings that were typed.
func NewPlan(base config.Config, typed config.Overrides) *Plan {
	p := &Plan{Base: base, Fixed: config.Overrides{}, Time: config.Duration(DefaultTime), Seeds: DefaultSeeds}
	for _, axis := range defaultAxes {
		if base.Init != "" && slices.Contains(shapeKeys, axis.Key) {
			continue
		}
		values := slices.Clone(axis.Values)
		if own := base.Get(axis.Key); !slices.Contains(values, own) {
			values = append(values, own)
		}
		if axis.Key == keyModel && base.Weighted {
			values = slices.DeleteFunc(values, func(model string) bool { return model == config.ModelGAT })
		}
		p.Axes = append(p.Axes, inOrder(Axis{axis.Key, values}))
	}
	p.Fix(typed)
	return p
}

// Fix takes typed settings out of the space. The base must have their values.
func (p *Plan) Fix(typed config.Overrides) {
	maps.Copy(p.Fixed, typed.In(config.GroupModel, config.GroupTraining, config.GroupRSC, config.GroupWatching))
	delete(p.Fixed, "init") // the base has its absolute path
	p.Axes = slices.DeleteFunc(p.Axes, func(axis Axis) bool { return typed[axis.Key] != "" })
}

// Vary puts an axis in the place of the one with its key, or adds it.
func (p *Plan) Vary(axis Axis) error {
	if why := whyNotVaried(axis.Key); why != "" {
		return fmt.Errorf("a search cannot vary %s, since %s", axis.Key, why)
	}
	delete(p.Fixed, axis.Key)
	p.Base.Settle(axis.Key)
	if at := p.axis(axis.Key); at >= 0 {
		p.Axes[at] = inOrder(axis)
	} else {
		p.Axes = append(p.Axes, inOrder(axis))
	}
	return nil
}

func whyNotVaried(key string) string {
	setting, known := config.Lookup(key)
	switch {
	case !known || key == "init":
		return "it chooses many settings at once: compare those with `rsc-tui sweep`"
	case key == "seed":
		return "the luckiest seed is no better a setting: --seeds says how many fresh ones the finalists get"
	case setting.Group == config.GroupHardware || setting.Group == config.GroupRun:
		return "it does not change a score: give it one value"
	case slices.Contains(config.ProblemKeys(), key):
		return "the scores would not compare: start a search for each value"
	}
	return ""
}

func (p *Plan) axis(key string) int {
	return slices.IndexFunc(p.Axes, func(a Axis) bool { return a.Key == key })
}

// Check refuses a value that has no place in the space, and a typed setting that no trial would use.
func (p *Plan) Check() error {
	centre := p.snap(config.Overrides{})
	var models []config.Overrides
	for _, model := range p.models() {
		models = append(models, with(centre, keyModel, model))
	}
	for _, axis := range p.Axes {
		for _, value := range axis.Values {
			points := append([]config.Overrides{with(centre, axis.Key, value)}, p.neighbours(centre, axis.Key, value)...)
			if err := p.checkUsed(axis.Key, points); err != nil && !p.isDefault(axis) {
				return err
			}
		}
	}
	for _, key := range slices.Sorted(maps.Keys(p.Fixed)) {
		if err := p.checkUsed(key, append(models, p.neighbours(centre, key, p.Fixed[key])...)); err != nil {
			return err
		}
	}
	if len(p.starters()) == 0 {
		_, err := p.settings(centre)
		return err
	}
	return nil
}

// isDefault reports whether an axis still has all its default values. Those need not all suit the user's settings.
func (p *Plan) isDefault(axis Axis) bool {
	at := slices.IndexFunc(defaultAxes, func(a Axis) bool { return a.Key == axis.Key })
	return at >= 0 && !slices.ContainsFunc(axis.Values, func(value string) bool {
		return !slices.Contains(defaultAxes[at].Values, value) && value != p.Base.Get(axis.Key)
	})
}

// neighbours lists the points that have a value, and differ from the centre on one other axis at most.
func (p *Plan) neighbours(centre config.Overrides, key, value string) (points []config.Overrides) {
	for _, axis := range p.Axes {
		for _, other := range axis.Values {
			points = append(points, with(with(centre, axis.Key, other), key, value))
		}
	}
	return points
}

// checkUsed returns nil if a setting has a use at any of the points, and otherwise why it has none at the first.
func (p *Plan) checkUsed(key string, points []config.Overrides) (first error) {
	for _, point := range points {
		settings, err := p.settings(point)
		if err == nil && settings.Uses(key) {
			return nil
		} else if err == nil {
			err = fmt.Errorf("%s would do nothing in any trial: leave it out, or add a model or sampler that uses it", key)
		}
		first = cmp.Or(first, err)
	}
	return first
}

// models lists those that may win.
func (p *Plan) models() []string {
	if at := p.axis(keyModel); at >= 0 {
		return p.Axes[at].Values
	}
	return []string{p.Base.Kind}
}

// settings returns those of a point of the space, without the ones that do nothing there.
func (p *Plan) settings(point config.Overrides) (config.Config, error) {
	settings, given := p.Base, config.Overrides{}
	maps.Copy(given, p.Fixed)
	maps.Copy(given, point)
	if err := settings.Override(given); err != nil {
		return settings, err
	}
	for key := range given {
		if !settings.Uses(key) {
			settings.Drop(key)
		}
	}
	if isMLP(settings) {
		settings.Weighted, settings.WeightColumn = false, ""
	}
	return recipeOf(settings), settings.Validate()
}

// recipeOf leaves out where a run executes, so that equal trials look equal.
func recipeOf(settings config.Config) config.Config {
	settings.Run = config.Default().Run
	return settings
}

func isMLP(settings config.Config) bool { return settings.Kind == config.ModelMLP }

// snap returns the point of the space that is nearest to the base with some changes.
func (p *Plan) snap(changes config.Overrides) config.Overrides {
	point := config.Overrides{}
	for _, axis := range p.Axes {
		point[axis.Key] = axis.nearest(cmp.Or(changes[axis.Key], p.Base.Get(axis.Key)))
	}
	if changes[keyModel] == config.ModelMLP { // the baseline, which is tried even where it may not win
		point[keyModel] = config.ModelMLP
	}
	return point
}

// pointOf returns where a trial lies in the space.
func (p *Plan) pointOf(t Trial) config.Overrides { return p.snap(p.varied(t)) }

// varied returns a trial's model, and its value on each axis that has a use there.
func (p *Plan) varied(t Trial) config.Overrides {
	values := config.Overrides{keyModel: t.Settings.Kind}
	for _, axis := range p.Axes {
		if t.Settings.Uses(axis.Key) {
			values[axis.Key] = t.Settings.Get(axis.Key)
		}
	}
	return values
}

func with(point config.Overrides, key, value string) config.Overrides {
	changed := maps.Clone(point)
	changed[key] = value
	return changed
}

func (a Axis) numeric() bool {
	return !slices.ContainsFunc(a.Values, func(value string) bool { return math.IsNaN(plain.NumberIn(value)) })
}

func inOrder(axis Axis) Axis {
	if axis.numeric() {
		slices.SortFunc(axis.Values, func(a, b string) int { return cmp.Compare(plain.NumberIn(a), plain.NumberIn(b)) })
	}
	return axis
}

// nearest returns the value itself if the axis has it, else the closest number, else the first value.
func (a Axis) nearest(value string) string {
	if slices.Contains(a.Values, value) {
		return value
	}
	distance := func(other string) float64 { return math.Abs(plain.NumberIn(other) - plain.NumberIn(value)) }
	if !a.numeric() {
		return a.Values[0]
	}
	return slices.MinFunc(a.Values, func(x, y string) int { return cmp.Compare(distance(x), distance(y)) })
}

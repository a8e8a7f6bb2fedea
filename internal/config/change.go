package config

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
)

// Change is new values for settings that may move while a run trains. A nil field stays as it is.
type Change struct {
	Budget      *float64 `json:"budget,omitempty"`
	AutoBudget  *bool    `json:"auto-budget,omitempty"`
	Switch      *float64 `json:"switch,omitempty"`
	SwitchEpoch *int     `json:"switch-epoch,omitempty"` // the last sampled epoch
	Sampler     *string  `json:"sampler,omitempty"`
	Allocator   *string  `json:"allocator,omitempty"`
	Refresh     *int     `json:"refresh,omitempty"`
	AllocEvery  *int     `json:"alloc-every,omitempty"`
	LR          *float64 `json:"lr,omitempty"`
	Epochs      *int     `json:"epochs,omitempty"`
	Twin        *bool    `json:"twin,omitempty"`
	// TwinFromStart, when true, replaces any twin with one that begins at epoch 1 and catches up.
	TwinFromStart *bool `json:"twin-from-start,omitempty"`
	Patience      *int  `json:"patience,omitempty"`
}

// LiveKeys lists the keys of a Change.
func LiveKeys() (keys []string) {
	for field := range reflect.TypeFor[Change]().Fields() {
		keys = append(keys, keyOf(field))
	}
	return keys
}

// Set parses text into the live setting called key. Config.With checks its range.
func (c *Change) Set(key, text string) error {
	if key == "budget" && text == Auto {
		c.Budget, c.AutoBudget = nil, new(true)
		return nil
	}
	at := slices.Index(LiveKeys(), strings.ReplaceAll(key, "_", "-"))
	if at < 0 {
		return fmt.Errorf("%q cannot change while a run trains: use one of %s", key, strings.Join(LiveKeys(), ", "))
	}
	field := reflect.ValueOf(c).Elem().Field(at)
	value := reflect.New(field.Type().Elem())
	if err := parseInto(value.Elem(), key, text); err != nil {
		return err
	}
	field.Set(value)
	return nil
}

// IsZero reports whether the change sets nothing.
func (c Change) IsZero() bool { return c == Change{} }

// String gives the change as `set` takes it: "budget=0.3 switch=0.9".
func (c Change) String() string {
	var pairs []string
	for field, value := range reflect.ValueOf(c).Fields() {
		switch {
		case value.IsNil():
		case keyOf(field) == "auto-budget" && *c.AutoBudget:
			pairs = append(pairs, "budget="+Auto)
		default:
			pairs = append(pairs, keyOf(field)+"="+fmt.Sprint(value.Elem()))
		}
	}
	return strings.Join(pairs, " ")
}

// Validate refuses a change that no run could take. With judges it for one run.
func (c Change) Validate() error {
	longest := Default()
	longest.Epochs = maxEpochs
	longest.SetBudget(1)
	_, err := longest.With(c)
	return err
}

// With returns the settings after the change, or the old ones and why it is refused.
func (c *Config) With(change Change) (Config, error) {
	next := *c
	if change.AutoBudget != nil && *change.AutoBudget && !c.AutoBudget {
		next.SetAutoBudget()
	}
	if change.Budget != nil {
		next.AutoBudget = false
	}
	if change.TwinFromStart != nil && *change.TwinFromStart {
		next.Twin = true
	}
	for field, value := range reflect.ValueOf(change).Fields() {
		if key := keyOf(field); !value.IsNil() && fieldIndex[key] != nil {
			next.field(key).Set(value.Elem())
		}
	}
	if change.Twin != nil && !next.Twin {
		next.TwinFromStart = false
	}
	if err := next.Validate(); err != nil {
		return *c, err
	}
	if change.SwitchEpoch != nil {
		bounds := Setting{Key: "switch-epoch", limits: wholeNumber(0, next.Epochs)}
		if err := bounds.check(reflect.ValueOf(*change.SwitchEpoch)); err != nil {
			return *c, err
		}
		next.Switch = float64(*change.SwitchEpoch) / float64(next.Epochs)
		if next.SwitchEpoch() < *change.SwitchEpoch { // the quotient of a very long run was rounded down
			next.Switch = math.Nextafter(next.Switch, 1)
		}
	}
	return next, nil
}

// Complete adds to a user's change the settings that must move with it, and refuses one that would do nothing.
// A run logs the completed change, so that With, which replays the log, needs no such rules.
func (c *Config) Complete(change Change) (Change, error) {
	typed := Overrides{}
	for pair := range strings.FieldsSeq(change.String()) {
		if key, value, _ := strings.Cut(pair, "="); fieldIndex[key] != nil {
			typed[key] = value
		}
	}
	next := *c
	if err := next.give(typed); err != nil {
		return change, err
	}
	for key, value := range next.Differences(*c).In(GroupRSC, GroupTraining) {
		if !typed.has(key) {
			_ = change.Set(key, value) // what is not live stays
		}
	}
	return change, next.CheckUsed(typed)
}

// OfSampling returns the part of the change that only a sampled epoch uses.
func (c Change) OfSampling() Change {
	return Change{
		Budget: c.Budget, AutoBudget: c.AutoBudget, Sampler: c.Sampler,
		Allocator: c.Allocator, Refresh: c.Refresh, AllocEvery: c.AllocEvery,
	}
}

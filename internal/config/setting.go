package config

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Group is a heading under which help and the manual list settings.
type Group string

// The groups.
const (
	GroupData     Group = "Data"
	GroupReading  Group = "Reading files"
	GroupModel    Group = "Model"
	GroupTraining Group = "Training"
	GroupRSC      Group = "RSC"
	GroupWatching Group = "Watching"
	GroupRun      Group = "Run"
	GroupHardware Group = "Hardware"
)

// Setting declares the field of Config whose JSON name is Key.
type Setting struct {
	Key     string
	Group   Group  // set by Settings
	Value   string // what help shows for the value, such as N. A setting without one is true or false
	Default string // as it would be typed; empty for the zero value
	Help    string // a setting without help has no flag
	Choices []string

	limits limits
	// alsoAllows tests a value that is not among the Choices.
	alsoAllows func(value string) bool
	// unused says why the setting would do nothing beside the others in c, and what to do. It returns "" if it has a use.
	unused func(c *Config) string
	// follow brings the setting into line with those that were given. It is not called if this one was given too.
	follow func(c *Config, given Overrides)
}

// Settings lists every setting, each after those that it follows.
var Settings = slices.Concat(
	inGroup(GroupData, dataSettings),
	inGroup(GroupReading, readingSettings),
	inGroup(GroupModel, modelSettings),
	inGroup(GroupTraining, trainingSettings),
	inGroup(GroupRSC, samplingSettings),
	inGroup(GroupWatching, watchingSettings),
	inGroup(GroupRun, runSettings),
	inGroup(GroupHardware, hardwareSettings),
)

func inGroup(group Group, settings []Setting) []Setting {
	for i := range settings {
		settings[i].Group = group
	}
	return settings
}

// Lookup finds a setting by its key, which may be spelled with underscores.
func Lookup(key string) (Setting, bool) {
	key = strings.ReplaceAll(key, "_", "-")
	at := slices.IndexFunc(Settings, func(s Setting) bool { return s.Key == key })
	if at < 0 {
		return Setting{}, false
	}
	return Settings[at], true
}

// Keys lists the keys of the given groups or, with none, of every setting.
func Keys(groups ...Group) (keys []string) {
	for _, s := range Settings {
		if len(groups) == 0 || slices.Contains(groups, s.Group) {
			keys = append(keys, s.Key)
		}
	}
	return keys
}

// FlagKeys is Keys without the settings that have no flag.
func FlagKeys(groups ...Group) []string {
	return slices.DeleteFunc(Keys(groups...), func(key string) bool {
		s, _ := Lookup(key)
		return s.Help == ""
	})
}

// IsToggle reports whether the setting is true or false.
func (s Setting) IsToggle() bool { return s.Value == "" }

// IsLive reports whether the setting may change while a run trains, which it may if Change has a field for it.
func (s Setting) IsLive() bool { return slices.Contains(LiveKeys(), s.Key) }

// fieldIndex finds a field of Config by its key.
var fieldIndex = func() map[string][]int {
	index := map[string][]int{}
	for _, field := range reflect.VisibleFields(reflect.TypeFor[Config]()) {
		if !field.Anonymous {
			index[keyOf(field)] = field.Index
		}
	}
	return index
}()

func keyOf(field reflect.StructField) string {
	key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
	return key
}

func (c *Config) field(key string) reflect.Value {
	return reflect.ValueOf(c).Elem().FieldByIndex(fieldIndex[key])
}

// Get returns the setting called key as Set would take it, or "" for an unknown key.
func (c *Config) Get(key string) string {
	switch key = strings.ReplaceAll(key, "_", "-"); {
	case fieldIndex[key] == nil:
		return ""
	case key == "budget" && c.AutoBudget:
		return Auto
	}
	return fmt.Sprint(c.field(key))
}

// assign parses text into one setting, and moves no other.
func (c *Config) assign(key, text string) error {
	if key == "budget" {
		if c.AutoBudget = text == Auto; c.AutoBudget {
			c.Budget = AutoBudgetStart
			return nil
		}
	}
	return parseInto(c.field(key), key, text)
}

func parseInto(field reflect.Value, key, text string) error {
	wrong := func(allowed string) error { return fmt.Errorf("%s cannot be %q: use %s", key, text, allowed) }
	switch {
	case field.Type() == reflect.TypeFor[Duration]():
		value, err := time.ParseDuration(text)
		if err != nil {
			return wrong("a duration, such as 60s or 5m")
		}
		field.SetInt(int64(value))
	case field.CanInt():
		value, err := strconv.ParseInt(text, 10, 64)
		if err != nil {
			return wrong("a whole number")
		}
		field.SetInt(value)
	case field.CanFloat():
		value, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return wrong("a number, such as 0.1")
		}
		field.SetFloat(value)
	case field.Kind() == reflect.Bool:
		switch strings.ToLower(text) {
		case "true", "on", "yes", "1":
			field.SetBool(true)
		case "false", "off", "no", "0":
			field.SetBool(false)
		default:
			return wrong("true or false")
		}
	default:
		field.SetString(text)
	}
	return nil
}

// limits is the numbers that a setting may be, as a test and in words.
type limits struct {
	allow func(value float64) bool
	words string
}

func wholeNumber(low, high int) limits {
	allow := func(value float64) bool { return value >= float64(low) && value <= float64(high) }
	return limits{allow, fmt.Sprintf("a whole number from %d to %d", low, high)}
}

var (
	chance   = limits{func(p float64) bool { return p >= 0 && p < 1 }, "a number at least 0 and below 1, such as 0.5"}
	fraction = limits{func(x float64) bool { return x >= 0 && x <= 1 }, "a number from 0 to 1"}
	positive = limits{func(x float64) bool { return x > 0 }, "a number above 0"}
)

// check refuses a value outside the setting's limits or choices. A choice that has no default may be left empty.
func (s Setting) check(field reflect.Value) error {
	if s.limits.allow != nil {
		value := field.Convert(reflect.TypeFor[float64]()).Float()
		if math.IsInf(value, 0) || !s.limits.allow(value) {
			return fmt.Errorf("%s cannot be %v: use %s", s.Key, field, s.limits.words)
		}
	}
	if s.alsoAllows != nil && s.alsoAllows(field.String()) {
		return nil
	}
	if s.Choices != nil && (field.String() != "" || s.Default != "") {
		return oneOf(s.Key, field.String(), s.Choices...)
	}
	return nil
}

func oneOf(key, value string, choices ...string) error {
	if slices.Contains(choices, value) {
		return nil
	}
	return fmt.Errorf("%s cannot be %q: use %s", key, value, alternatives(choices))
}

// alternatives gives "a, b or c".
func alternatives(choices []string) string {
	last := len(choices) - 1
	if last == 0 {
		return choices[0]
	}
	return strings.Join(choices[:last], ", ") + " or " + choices[last]
}

package sweep

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
)

// The keys that a sweep treats apart. The first two are not settings, but choose many of them.
const (
	keyPreset  = "preset"
	keyConfig  = "config"
	keySeed    = "seed"
	keySplit   = "split"
	keyBudget  = "budget"
	keySampler = "sampler"
)

// Axis is a setting and the values that it takes.
type Axis struct {
	Key    string   `json:"key"`
	Values []string `json:"values"`
}

// ParseAxes reads arguments of the form KEY=A,B,... It spells each value as config.json would.
func ParseAxes(arguments []string) ([]Axis, error) {
	var axes []Axis
	for _, argument := range arguments {
		axis, err := parseAxis(argument)
		if err != nil {
			return nil, fmt.Errorf("--vary %s: %w", argument, err)
		}
		if slices.ContainsFunc(axes, func(other Axis) bool { return other.Key == axis.Key }) {
			return nil, fmt.Errorf("%s is varied twice: list all its values in one --vary", axis.Key)
		}
		axes = append(axes, axis)
	}
	return axes, nil
}

func parseAxis(argument string) (Axis, error) {
	key, list, ok := strings.Cut(argument, "=")
	axis := Axis{Key: strings.ReplaceAll(strings.TrimLeft(key, "-"), "_", "-")}
	if !ok {
		return axis, errors.New("write a setting and its values, such as budget=0.1,0.3")
	}
	if axis.Key == "out" {
		return axis, errors.New("the sweep names its runs' folders itself: --out names the folder that holds them")
	}
	for value := range strings.SplitSeq(list, ",") {
		if value = strings.TrimSpace(value); value == "" {
			return axis, errors.New("a value is empty: put one comma, and no space, between values")
		}
		if axis.Key != keyPreset && axis.Key != keyConfig {
			var settings config.Config
			if err := settings.Set(axis.Key, value); err != nil {
				return axis, err
			}
			// A word stays as it was typed, to be judged with the other settings.
			if spelled := settings.Get(axis.Key); isTruth(spelled) || strings.ContainsAny(value, "0123456789") {
				value = spelled
			}
		}
		if slices.Contains(axis.Values, value) {
			return axis, fmt.Errorf("%s is listed twice: give each value once", value)
		}
		axis.Values = append(axis.Values, value)
	}
	return axis, nil
}

// shapesExactRun reports whether the axis bears on an exact run too, as all but RSC's settings and the watching do.
func (a Axis) shapesExactRun() bool {
	return !a.belongsTo(config.GroupRSC, config.GroupWatching)
}

// changesTask reports whether the axis may change what a score means, so that its values' scores do not compare.
func (a Axis) changesTask() bool {
	return a.Key == keyPreset || a.Key == keyConfig || a.belongsTo(config.GroupData, config.GroupReading)
}

func (a Axis) belongsTo(groups ...config.Group) bool {
	return slices.Contains(config.Keys(groups...), a.Key)
}

// numeric reports whether the values are numbers, but for a word such as auto.
func (a Axis) numeric() bool { return slices.ContainsFunc(a.Values, isNumber) }

func isNumber(text string) bool { return !math.IsNaN(plain.NumberIn(text)) }

func isTruth(text string) bool { return text == "true" || text == "false" }

// label shortens a path to as few of its last parts as tell the values apart.
func (a Axis) label(value string) string {
	parts := strings.Split(filepath.Clean(value), "/")
	for from := len(parts) - 1; from > 0; from-- {
		tail := "/" + strings.Join(parts[from:], "/")
		if !slices.ContainsFunc(a.Values, func(other string) bool { return other != value && strings.HasSuffix("/"+other, tail) }) {
			return tail[1:]
		}
	}
	return value
}

// title is a label as a paper prints it.
func (a Axis) title(label string) string {
	switch a.Key {
	case "model":
		return cmp.Or((&config.Model{Kind: label}).ModelKind().Title, label)
	case keySampler:
		return cmp.Or((&config.RSC{Sampler: label}).SamplerKind().Title, label)
	}
	return label
}

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9._+-]+`)

// inName is a value as part of a folder's name. What had to be changed gets a hash, and so stays distinct.
func inName(value string) string {
	const longest = 32
	name := unsafeInName.ReplaceAllString(filepath.Base(value), "_")
	if name = name[:min(len(name), longest)]; name != value {
		return name + "-" + Digest(value)
	}
	return name
}

// Digest is a short hash of some words, for a folder's name.
func Digest(words ...string) string {
	return fmt.Sprintf("%.3x", sha256.Sum256([]byte(strings.Join(words, " "))))
}

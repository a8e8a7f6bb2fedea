// Package config defines a run's settings.
//
// A setting is a field of Config and an entry in Settings, side by side in the file of its group. The entry has
// its default, help and limits, and says which models or samplers use it. Flags, the start screen, `set`, `--vary`
// and the manual's table all read that list, so a setting has one name everywhere. It may change while a run trains
// if Change has a field for it.
//
// Settings come in layers: the defaults, a preset, a settings file, and what the user typed. Override adds a layer,
// and moves the settings that depend on it. CheckUsed refuses what was typed in vain, and Validate judges the result.
// A few defaults follow the data, which Suit applies once it is read.
// Stored settings are read by package migrate, and never take today's defaults.
package config

import (
	"cmp"
	"math"
	"slices"
	"sync"
)

// The words that several settings take.
const (
	Auto = "auto"
	None = "none"
)

// Config is every setting of a run. Its JSON form is flat.
type Config struct {
	Data
	Model
	Training
	RSC
	Watching
	Run
}

// Default returns the settings of a run with no flags.
func Default() Config { return defaults() }

var defaults = sync.OnceValue(func() (c Config) {
	for _, s := range Settings {
		if s.Default != "" {
			_ = c.assign(s.Key, s.Default) // a test parses every default
		}
	}
	return c
})

// SwitchEpoch is the last epoch that may be sampled: ⌊switch × epochs⌋.
func (c *Config) SwitchEpoch() int { return int(math.Floor(c.Switch*float64(c.Epochs) + 1e-9)) }

// Validate returns the first setting that is wrong, with what it may be.
func (c *Config) Validate() error {
	return cmp.Or(
		c.Data.Validate(),
		c.checkGroups(GroupModel, GroupTraining, GroupRSC, GroupWatching),
		c.Run.Validate(),
		c.checkModel(),
		c.checkTraining(),
		c.checkSampling(),
	)
}

func (c *Config) checkGroups(groups ...Group) error {
	for _, s := range Settings {
		if !slices.Contains(groups, s.Group) {
			continue
		}
		if err := s.check(c.field(s.Key)); err != nil {
			return err
		}
	}
	return nil
}

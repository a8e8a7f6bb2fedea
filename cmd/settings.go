package cmd

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"

	"rsc-tui/internal/config"
	"rsc-tui/internal/migrate"
	"rsc-tui/internal/runlog"
)

// The settings that several commands take.
var (
	allKeys      = config.Keys()
	dataKeys     = config.Keys(config.GroupData, config.GroupReading)
	hardwareKeys = config.Keys(config.GroupHardware)
)

// settingsFlags are every setting of a run but its folder. Their method settings returns the result.
type settingsFlags struct {
	typedSettings
	Preset string `group:"Run:" placeholder:"NAME" help:"Start from a preset. 'rsc-tui presets' lists them."`
	Config string `group:"Run:" placeholder:"FILE" help:"Take settings from a run's config.json, or a file with some of its keys. It beats --preset, and a flag beats both."`
}

// over returns base with what was typed, checked.
func (t typedSettings) over(base config.Config) (config.Config, error) {
	if err := base.Override(t.typed); err != nil {
		return base, usage(err)
	}
	return base, usage(cmp.Or(base.Validate(), base.CheckUsed(t.typed)))
}

// hardware returns the default device, threads and kernels, with the flags that were given.
func (t typedSettings) hardware() (config.Run, error) {
	settings, err := typedSettings{t.typed.In(config.GroupHardware)}.over(config.Default())
	return settings.Run, err
}

// settings returns the flags over --config over --preset over the defaults, checked,
// with --init made absolute. The data is as typed: data.Resolve comes next.
func (f settingsFlags) settings() (config.Config, error) {
	settings, typed, err := f.layOver(config.Default())
	if err != nil {
		return settings, err
	}
	return settings, usage(settings.CheckUsed(typed))
}

// layOver is settings from other defaults. It leaves to its caller whether all that the user typed has a use.
func (f settingsFlags) layOver(defaults config.Config) (settings config.Config, typed config.Overrides, err error) {
	settings, typed = defaults, config.Overrides{}
	if f.Preset != "" {
		if settings, err = config.FromPreset(f.Preset); err != nil {
			return settings, nil, usage(err)
		}
	}
	if f.Config != "" {
		if typed, err = overrideFromFile(&settings, fileOfRun(f.Config, runlog.ConfigFile)); err != nil {
			return settings, nil, err
		}
	}
	if f.typed["model"] != "" || f.typed["sampler"] != "" { // the file was written for another
		clear(typed)
	}
	maps.Copy(typed, f.typed)
	if err := cmp.Or(settings.Override(f.typed), settings.Validate()); err != nil {
		return settings, typed, usage(err)
	}
	if settings.PartitionFile() != "" {
		if _, err := os.Stat(settings.Partition); err != nil {
			return settings, nil, usagef("partition cannot be %q: use auto, metis, communities or a file", settings.Partition)
		}
		settings.Partition, err = filepath.Abs(settings.Partition)
	}
	if err != nil || settings.Init == "" {
		return settings, typed, err
	}
	settings.Init = fileOfRun(settings.Init, runlog.BestFile)
	if _, err := os.Stat(settings.Init); err != nil {
		return settings, nil, fmt.Errorf("cannot read the starting weights %s (%w): "+
			"give --init a safetensors file, such as a run's %s", settings.Init, errors.Unwrap(err), runlog.BestFile)
	}
	settings.Init, err = filepath.Abs(settings.Init)
	return settings, typed, err
}

// overrideFromFile returns the settings that a person wrote in the file. A run's own file has none of those.
func overrideFromFile(settings *config.Config, path string) (typed config.Overrides, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the settings in %s (%w): give --config a JSON file, such as a run's %s",
			path, errors.Unwrap(err), runlog.ConfigFile)
	}
	typed, ofRun, err := migrate.SettingsFile(text)
	if err == nil {
		err = settings.Override(typed)
	}
	if err != nil {
		return nil, usagef("%s: %w", path, err)
	}
	if ofRun {
		clear(typed)
	}
	return typed, nil
}

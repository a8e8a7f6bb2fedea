package config

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Overrides are settings that beat earlier ones: each key with its value as Set takes it.
type Overrides map[string]string

func (o Overrides) has(key string) bool {
	_, found := o[key]
	return found
}

// Flags spells the overrides for a command line.
func (o Overrides) Flags() (flags []string) {
	for _, key := range slices.Sorted(maps.Keys(o)) {
		flags = append(flags, "--"+key+"="+o[key])
	}
	return flags
}

// In returns the overrides of some groups.
func (o Overrides) In(groups ...Group) Overrides {
	part := Overrides{}
	for _, key := range Keys(groups...) {
		if o.has(key) {
			part[key] = o[key]
		}
	}
	return part
}

// Set parses text into the setting called key, and moves those that depend on it. Validate checks its range.
func (c *Config) Set(key, text string) error { return c.give(Overrides{key: text}) }

// Override is Set for several keys, of which none moves another. Naming a graph in one way forgets an earlier one
// named in the other, so that --edges replaces a preset's data, and --data replaces a config's files.
func (c *Config) Override(overrides Overrides) error {
	c.forgetOtherGraph(overrides)
	return c.give(overrides)
}

func (c *Config) give(overrides Overrides) error {
	given := Overrides{}
	for _, key := range slices.Sorted(maps.Keys(overrides)) {
		s, known := Lookup(key)
		if !known {
			return fmt.Errorf("there is no setting %q: `rsc-tui train --help-all` lists them", key)
		}
		if err := c.assign(s.Key, overrides[key]); err != nil {
			return err
		}
		given[s.Key] = overrides[key]
	}
	for _, s := range Settings {
		switch {
		case given.has(s.Key):
		case s.Group == GroupModel && given.has("model") && !c.Uses(s.Key):
			c.Drop(s.Key)
		case s.follow != nil:
			s.follow(c, given)
		}
	}
	return nil
}

// Drop turns off, or back to its default, a setting that has no use.
func (c *Config) Drop(key string) {
	s, _ := Lookup(key)
	c.field(s.Key).SetZero()
	if !s.IsToggle() && s.Default != "" {
		_ = c.assign(s.Key, s.Default) // a test parses every default
	}
}

// Uses reports whether a setting does anything with the chosen model and sampler.
func (c *Config) Uses(key string) bool {
	s, _ := Lookup(key)
	return s.unused == nil || s.unused(c) == ""
}

// CheckUsed refuses a setting that was typed and would do nothing. Turning off what is absent anyway is no mistake.
func (c *Config) CheckUsed(typed Overrides) error {
	for _, key := range slices.Sorted(maps.Keys(typed)) {
		if s, _ := Lookup(key); !c.Uses(key) && c.Get(key) != "false" {
			return fmt.Errorf("%s would do nothing, since %s", key, s.unused(c))
		}
	}
	if typed.has("refresh") && c.SamplerKind().Slices && c.Refresh > c.AllocEvery {
		return fmt.Errorf("refresh %d would do nothing, since every allocation refreshes, and alloc-every is %d: "+
			"raise alloc-every, or leave it out", c.Refresh, c.AllocEvery)
	}
	return nil
}

// Differences returns the settings in which c differs from base, as they would be typed.
func (c *Config) Differences(base Config) Overrides {
	differences := Overrides{}
	for _, key := range Keys() {
		if key != "auto-budget" && c.Get(key) != base.Get(key) {
			differences[key] = c.Get(key)
		}
	}
	return differences
}

// ParseOverrides reads a JSON object of settings.
func ParseOverrides(text []byte) (Overrides, error) {
	var values map[string]json.RawMessage
	text = bytes.TrimPrefix(text, []byte("\ufeff"))
	if err := json.Unmarshal(text, &values); err != nil || values == nil {
		cause := "it is not a JSON object"
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			cause = fmt.Sprintf("line %d is not JSON (%v)", 1+bytes.Count(text[:max(syntax.Offset-1, 0)], []byte("\n")), err)
		}
		return nil, fmt.Errorf(`%s: give a run's config.json, or write one like {"budget": 0.3, "model": "sage"}`, cause)
	}
	overrides := Overrides{}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		value := string(values[key])
		if strings.ContainsAny(value[:1], "[{n") {
			return nil, fmt.Errorf("%q holds a list, an object or null: give each setting one number, word, true or false", key)
		}
		_ = json.Unmarshal(values[key], &value) // unquotes a string, and leaves the rest as written
		overrides[key] = value
	}
	if overrides["auto-budget"] == "true" {
		overrides["budget"] = Auto
	}
	delete(overrides, "auto-budget")
	return overrides, nil
}

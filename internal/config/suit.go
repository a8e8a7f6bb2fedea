package config

import (
	"slices"
	"strings"
)

// keyLeftToData lists the settings that nobody has given, and whose defaults the data may therefore move.
const keyLeftToData = "left-to-data"

var leftToDataSetting = Setting{
	Key: keyLeftToData, Default: "dropout,input-dropout,weight-decay,patience",
	follow: func(c *Config, given Overrides) {
		for key := range given {
			c.Settle(key)
		}
	},
}

// IsLeftToData reports whether Suit may move a setting.
func (c *Config) IsLeftToData(key string) bool {
	usual := Default()
	return slices.Contains(strings.Split(c.LeftToData, ","), key) && c.Get(key) == usual.Get(key)
}

// Settle keeps a setting at its present value, whatever the data.
func (c *Config) Settle(key string) {
	others := slices.DeleteFunc(strings.Split(c.LeftToData, ","), func(other string) bool { return other == key })
	c.LeftToData = strings.Join(others, ",")
}

// Suit takes the values that suit the data for the settings that are left to it, and returns those that it took.
func (c *Config) Suit(suited Overrides) (taken Overrides) {
	taken = Overrides{}
	for key, value := range suited {
		if c.IsLeftToData(key) && c.assign(key, value) == nil {
			taken[key] = value
		}
	}
	return taken
}

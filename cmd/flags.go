package cmd

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"rsc-tui/internal/config"
)

// typedSettings is embedded in a command whose commandSpec lists settings. It holds those that the user gave.
type typedSettings struct{ typed config.Overrides }

func (t *typedSettings) take(typed config.Overrides) { t.typed = typed }

// settingFlags is a flag for each of some settings, as a struct that kong fills in.
type settingFlags struct{ fields reflect.Value }

// newSettingFlags makes the flags of the given keys. With withDefaults, their help ends with the default.
func newSettingFlags(keys []string, withDefaults bool) settingFlags {
	var fields []reflect.StructField
	for _, s := range config.Settings {
		if s.Help == "" || !slices.Contains(keys, s.Key) {
			continue
		}
		help, kind := s.Help, reflect.TypeFor[valueFlag]()
		if withDefaults && s.Default != "" {
			help += " Default: " + s.Default + "."
		}
		if s.IsToggle() {
			kind = reflect.TypeFor[toggleFlag]()
		} else if s.Key == "data" || slices.Contains(config.Tables, s.Key) {
			kind = reflect.TypeFor[pathsFlag]()
		}
		tag := fmt.Sprintf(`name:%q group:%q placeholder:%q help:%q`, s.Key, s.Group+":", s.Value, help)
		fields = append(fields, reflect.StructField{
			Name: "Flag_" + strings.ReplaceAll(s.Key, "-", "_"), Type: kind, Tag: reflect.StructTag(tag),
		})
	}
	return settingFlags{reflect.New(reflect.StructOf(fields))}
}

// typed returns the settings that were given.
func (f settingFlags) typed() config.Overrides {
	typed := config.Overrides{}
	for field, flag := range f.fields.Elem().Fields() {
		if text := flag.String(); text != "" {
			typed[field.Tag.Get("name")] = text
		}
	}
	return typed
}

// valueFlag is a setting as it was typed, and empty if it was not. A toggleFlag means true when it stands alone.
// A pathsFlag keeps every value that it is given.
type (
	pathsFlag  string
	valueFlag  string
	toggleFlag string
)

// Decode implements kong.MapperValue. Unlike kong's own, it takes a negative number for a value.
func (v *valueFlag) Decode(ctx *kong.DecodeContext) error {
	token := ctx.Scan.Peek()
	if token.IsEOL() || token.InferredType() == kong.FlagToken || token.String() == "" {
		return errors.New("it needs a value")
	}
	*v = valueFlag(ctx.Scan.Pop().String())
	return nil
}

// Decode implements kong.MapperValue.
func (p *pathsFlag) Decode(ctx *kong.DecodeContext) error {
	var path valueFlag
	err := path.Decode(ctx)
	*p = pathsFlag(config.JoinPaths(append(config.Paths(string(*p)), string(path))...))
	return err
}

// Decode implements kong.MapperValue. It takes --twin, --twin=false and --twin false.
func (t *toggleFlag) Decode(ctx *kong.DecodeContext) error {
	if token := ctx.Scan.Peek(); token.Type == kong.FlagValueToken || token.Value == "true" || token.Value == "false" {
		return (*valueFlag)(t).Decode(ctx)
	}
	*t = "true"
	return nil
}

// IsBool implements kong.BoolMapperValue.
func (*toggleFlag) IsBool() bool { return true }

// lookFlags say how the console is drawn.
type lookFlags struct {
	Theme string `group:"Watching:" placeholder:"NAME|FILE" help:"The console's colours: a built-in theme or your own file. Default: dark or light, to suit the terminal."`
	ASCII bool   `group:"Watching:" help:"Draw the console with ASCII characters only."`
}

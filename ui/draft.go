package ui

import (
	"cmp"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
)

// Draft is the flags of a run that has yet to start.
type Draft struct {
	Preset   string
	Settings config.Overrides
}

var (
	tableKeys = []string{"edges", "labels", "features", "splits"}
	dataKeys  = config.FlagKeys(config.GroupData, config.GroupReading)
	pathKeys  = slices.Concat(tableKeys, []string{"data", "init"})
)

// flagSettings lists the settings that have a flag.
func flagSettings() []config.Setting {
	return slices.DeleteFunc(slices.Clone(config.Settings), func(s config.Setting) bool { return s.Help == "" })
}

// DraftOf returns the fewest flags that give those settings, in a folder of its own.
func DraftOf(settings config.Config) *Draft {
	d := Draft{Settings: config.Overrides{}}
	for _, s := range flagSettings() {
		if settings.Uses(s.Key) && !settings.IsLeftToData(s.Key) {
			d.set(s.Key, settings.Get(s.Key))
		}
	}
	if settings.Edges == "" {
		d.set("data", cmp.Or(settings.Source, "demo"))
	}
	return new(d.shortest())
}

// set gives a flag its value, or with none removes it.
func (d Draft) set(key, value string) {
	if slices.Contains(pathKeys, key) {
		value = relativePath(value)
	}
	d.Settings[key] = value
	if value == "" {
		delete(d.Settings, key)
	}
}

// relativePath shortens a path that lies under the working folder.
func relativePath(path string) string {
	if first, rest, several := strings.Cut(path, "\n"); several {
		return config.JoinPaths(relativePath(first), relativePath(rest))
	}
	here, err := os.Getwd()
	rest, under := strings.CutPrefix(path, here+string(filepath.Separator))
	switch {
	case err != nil || !under:
		return path
	case !strings.ContainsAny(rest, "./"):
		return "./" + rest // or it could be taken for the name of a built-in graph
	}
	return rest
}

// withRelativePaths is an error's text without the working folder, which would take most of a narrow pane.
func withRelativePaths(err error) string {
	here, unknown := os.Getwd()
	if unknown != nil || here == string(filepath.Separator) {
		return err.Error()
	}
	return strings.ReplaceAll(" "+err.Error(), " "+here+string(filepath.Separator), " ")[1:]
}

// config returns the settings, and the first thing that is wrong with them. It skips a value that it cannot parse.
func (d Draft) config() (config.Config, error) {
	base := config.Default()
	var firstErr error
	if d.Preset != "" {
		base, firstErr = config.FromPreset(d.Preset)
	}
	parsed := config.Overrides{}
	for _, key := range slices.Sorted(maps.Keys(d.Settings)) {
		trial := base
		if err := trial.Set(key, d.Settings[key]); err != nil {
			firstErr = cmp.Or(firstErr, err)
			continue
		}
		parsed[key] = d.Settings[key]
	}
	if err := base.Override(parsed); err != nil {
		return base, err
	}
	return base, cmp.Or(firstErr, base.Validate(), base.CheckUsed(parsed))
}

// shortest leaves out each flag that changes nothing.
func (d Draft) shortest() Draft {
	full, err := d.config()
	short := Draft{d.Preset, maps.Clone(d.Settings)}
	if err != nil {
		return short
	}
	for _, key := range slices.Sorted(maps.Keys(d.Settings)) {
		delete(short.Settings, key)
		if without, err := short.config(); err != nil || without != full {
			short.Settings[key] = d.Settings[key]
		}
	}
	return short
}

// arguments spells the draft for a command line: a list of words for each flag.
func (d Draft) arguments() [][]string {
	var flags [][]string
	if d.Preset != "" {
		flags = append(flags, []string{"--preset", d.Preset})
	}
	settings := d.shortest().Settings
	for _, key := range config.Keys() {
		switch value := settings[key]; {
		case value == "":
		case isToggle(key) && value == "true":
			flags = append(flags, []string{"--" + key})
		case isToggle(key) || strings.HasPrefix(value, "-"):
			flags = append(flags, []string{"--" + key + "=" + value})
		default:
			for _, each := range config.Paths(value) { // a flag of files comes once for each
				flags = append(flags, []string{"--" + key, each})
			}
		}
	}
	return flags
}

func isToggle(key string) bool {
	s, known := config.Lookup(key)
	return known && s.IsToggle()
}

// Command spells the draft as one line of a shell, with one of our commands.
func (d Draft) Command(name string) string {
	return commandLines(append([][]string{{name}}, d.arguments()...), math.MaxInt)[0]
}

// commandLines is the command with those arguments. It breaks between flags, as a shell allows.
func commandLines(arguments [][]string, width int) []string {
	const continued = ` \`
	lines := []string{"rsc-tui"}
	for _, words := range arguments {
		flag := ""
		for _, word := range words {
			name, value, joined := strings.Cut(word, "=")
			if joined && strings.HasPrefix(word, "--") {
				flag += " " + name + "=" + plain.ShellWord(value)
			} else {
				flag += " " + plain.ShellWord(word)
			}
		}
		last := len(lines) - 1
		if len(lines[last]+flag+continued) <= width {
			lines[last] += flag
		} else {
			lines[last] += continued
			lines = append(lines, " "+flag)
		}
	}
	return lines
}

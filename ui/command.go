package ui

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"rsc-tui/internal/config"
	"rsc-tui/internal/export"
	"rsc-tui/internal/runlog"
)

// command is a word of the command line.
type command struct {
	name    string
	usage   string
	choices []string // for its first argument
	// do gets the rest of the line. It is nil for a setting, which becomes a request.
	do func(m *model, rest string)
}

func (m *model) commandTable() []command {
	action := func(name string) func(*model, string) {
		return just(func(m *model) { m.send(m.run, runlog.Request{Action: name}) })
	}
	table := append(settingCommands(), []command{
		{name: "export", usage: "FORMAT [PATH]", choices: export.Formats, do: (*model).exportCommand},
		{name: "goto", usage: "the epoch to put the cursor on", do: (*model).gotoCommand},
		{name: "theme", usage: "NAME or FILE", choices: m.themeNames(), do: (*model).themeCommand},
		{name: "pause", usage: "hold the run after this step", do: action(runlog.ActionPause)},
		{name: "resume", usage: "go on after a pause", do: action(runlog.ActionResume)},
		{name: "stop", usage: "save a checkpoint and end the run", do: action(runlog.ActionStop)},
		{name: "detach", usage: "leave, and let the run train", do: just((*model).close)},
		{name: "help", usage: "explain the pane, the keys and the words", do: just((*model).openHelp)},
		{name: "quit", usage: "leave: stop or detach", do: just((*model).quit)},
	}...)
	if m.options.Actions != nil {
		table = append(table,
			command{name: "predict", usage: "[PATH] of a .csv or .npy file", do: (*model).predict},
			command{name: "new", usage: "start another run", do: just((*model).newRun)},
		)
	}
	return table
}

// settingCommands has a command for each live setting.
func settingCommands() (commands []command) {
	for _, s := range flagSettings() {
		if !s.IsLive() {
			continue
		}
		c := command{name: s.Key, usage: s.Help, choices: s.Choices}
		switch s.Key {
		case "budget":
			for _, budget := range config.BudgetLadder {
				c.choices = append(c.choices, strconv.FormatFloat(budget, 'g', -1, 64))
			}
			c.choices = append(c.choices, config.Auto)
		case "twin":
			c.choices = []string{"on", "off", twinFromStart}
		}
		commands = append(commands, c)
	}
	return append(commands, command{name: "switch-epoch", usage: "the last epoch to sample"})
}

// twinFromStart is the value of `twin` that stands for the setting twin-from-start.
const twinFromStart = "from-start"

// commandsBeginning lists the commands that a word may be short for.
func commandsBeginning(word string, table []command) []command {
	return slices.DeleteFunc(slices.Clone(table), func(c command) bool { return !strings.HasPrefix(c.name, word) })
}

// execute runs a line. A command may be cut short as long as only one begins that way.
func (m *model) execute(line string, table []command) {
	line = strings.TrimPrefix(strings.TrimSpace(line), "set ")
	name, rest := cutWord(line)
	if name == "" {
		return
	}
	matches := commandsBeginning(name, table)
	switch {
	case len(matches) > 1 && matches[0].name != name:
		m.notify(kindWarning, "%q could be %s or %s: type more of it", name, matches[0].name, matches[1].name)
	case len(matches) == 0:
		m.notify(kindWarning, "there is no command %q: tab after : lists them", name)
	case matches[0].do != nil:
		matches[0].do(m, rest)
	case rest == "":
		m.notify(kindWarning, "%s needs a value: %s", matches[0].name, matches[0].usage)
	default:
		m.setCommand(matches[0].name + " " + rest)
	}
}

// cutWord splits off the first word, which a space or an equals sign ends.
func cutWord(line string) (word, rest string) {
	line = strings.TrimSpace(line)
	if end := strings.IndexAny(line, " ="); end >= 0 {
		return line[:end], strings.TrimLeft(line[end:], " =")
	}
	return line, ""
}

// setCommand sends pairs of a key and a value as one request.
func (m *model) setCommand(pairs string) {
	var change config.Change
	for pairs != "" {
		var key, value string
		key, pairs = cutWord(pairs)
		value, pairs = cutWord(pairs)
		if digits, inPercent := strings.CutSuffix(value, "%"); inPercent {
			value = digits + "e-2"
		}
		if key == "twin" && value == twinFromStart {
			key, value = "twin-from-start", "on"
		}
		if err := change.Set(key, strings.Replace(value, "top-k", config.SamplerTopK, 1)); err != nil {
			m.notify(kindWarning, "%v", err)
			return
		}
	}
	m.change(change)
}

func (m *model) exportCommand(rest string) {
	format, path := cutWord(rest)
	if format == "" {
		format = export.Formats[0]
	}
	m.export(format, expandHome(path))
}

func (m *model) themeCommand(name string) { m.setTheme(expandHome(name)) }

func (m *model) gotoCommand(rest string) {
	epoch, err := strconv.Atoi(strings.ReplaceAll(rest, ",", ""))
	if last := m.run.history.LastEpoch(); err != nil || epoch < 1 || epoch > last {
		m.notify(kindWarning, "there is no epoch %q: %d have run", rest, last)
	} else {
		m.placeCursor(indexOf(m.run.history.Epochs, epoch))
	}
}

func expandHome(path string) string {
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return home + string(filepath.Separator) + rest
		}
	}
	return path
}

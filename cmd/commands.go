package cmd

import (
	"cmp"
	"context"
	"os"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"rsc-tui/internal/config"
	"rsc-tui/internal/sys/version"
)

// command is a struct of flags and arguments, tagged for kong.
// A run that returns context.Canceled exits silently as interrupted.
type command interface {
	run(ctx context.Context, env *environment) error
}

// section groups the commands in the help.
type section int

const (
	sectionTrain section = iota
	sectionSteer
	sectionResults
	sectionAbout
)

var sectionTitles = []string{"Train", "Watch and steer", "Use the results", "Look around"}

// commandSpec describes a command to the parser and the help.
type commandSpec struct {
	name     string // empty for the command that runs when none is named
	section  section
	summary  string   // a line of at most 64 columns
	detail   string   // optional paragraphs for the command's own help
	examples []string // whole command lines
	// settings has the keys that it takes as flags. Its command then embeds typedSettings.
	settings []string
	// ofStoredRun says that a setting which is not given stays as a run has it, and takes no default.
	ofStoredRun bool
	new         func() command
}

var commands = map[string]commandSpec{}

// register adds a command. Call it from the init of the command's file.
func register(spec commandSpec) { commands[spec.name] = spec }

// namedCommands lists the commands in the order of the help.
func namedCommands() []commandSpec {
	var specs []commandSpec
	for name, spec := range commands {
		if name != "" {
			specs = append(specs, spec)
		}
	}
	slices.SortFunc(specs, func(a, b commandSpec) int {
		return cmp.Or(cmp.Compare(a.section, b.section), cmp.Compare(a.name, b.name))
	})
	return specs
}

// parse returns the command with its flags filled in, or nil when it has shown the help or the version.
func parse(env *environment, args []string) (command, error) {
	name := ""
	if len(args) > 0 && args[0] == "help" {
		args = slices.Concat(args[1:], []string{"--help"})
	}
	helpAll := slices.Index(args, helpAllFlag)
	if helpAll >= 0 {
		args = slices.Replace(slices.Clone(args), helpAll, helpAll+1, "--help")
	}
	if len(args) > 0 && args[0] != "" && !strings.HasPrefix(args[0], "-") {
		name, args = args[0], args[1:]
	}
	if name == "version" || (len(args) > 0 && args[0] == "--version") {
		return nil, env.printf("rsc-tui %s", version.String())
	}
	spec, ok := commands[name]
	if !ok {
		return nil, unknownCommand(name)
	}
	chosen, helped := spec.new(), false
	flags := newSettingFlags(spec.settings, !spec.ofStoredRun)
	program := strings.TrimSpace("rsc-tui " + name)
	parser, err := kong.New(chosen,
		kong.Name(program),
		kong.Writers(env.stdout, env.stderr),
		kong.Exit(func(int) { helped = true }),
		kong.ConfigureHelp(kong.HelpOptions{NoAppDescFormat: true, WrapUpperBound: 110}),
		kong.Embed(flags.fields.Interface()),
		kong.Help(spec.helpPrinter(helpAll >= 0)),
	)
	if err != nil {
		return nil, err
	}
	if _, err := parser.Parse(args); helped {
		return nil, nil
	} else if err != nil {
		if late := strings.TrimPrefix(err.Error(), "unexpected argument "); name == "" && commands[late].name != "" {
			return nil, usagef("the command comes before its flags: write `rsc-tui %s ...`", late)
		}
		return nil, usagef("%w (see `%s --help`)", err, program)
	}
	if taker, ok := chosen.(interface{ take(config.Overrides) }); ok {
		taker.take(flags.typed())
	}
	return chosen, nil
}

func unknownCommand(name string) error {
	if _, err := os.Stat(name); err == nil {
		return usagef("%q is a path, not a command: train on a graph with --data PATH, or open a run with `rsc-tui attach PATH`", name)
	}
	var names []string
	for _, spec := range namedCommands() {
		names = append(names, spec.name)
	}
	return usagef("there is no command %q: use one of %s", name, strings.Join(names, ", "))
}

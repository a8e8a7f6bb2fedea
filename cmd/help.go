package cmd

import (
	"fmt"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// helpAllFlag asks for a command's help with every setting in it.
const helpAllFlag = "--help-all"

// mainSettings are those that a command's help lists when it takes more than mostSettingsListed.
var mainSettings = []string{
	"data", "edges", "labels", "features", "label-column", "task", "model", "hidden", "epochs", "budget", "twin", "device",
	"out",
}

const mostSettingsListed = 20

// helpPrinter puts the examples above kong's list of flags. The first page lists the commands in place of flags.
func (s commandSpec) helpPrinter(all bool) kong.HelpPrinter {
	return func(options kong.HelpOptions, ctx *kong.Context) error {
		text := s.summary + "."
		if s.detail != "" {
			text += "\n\n" + s.detail
		}
		text += "\n\nExamples:\n  " + strings.Join(s.examples, "\n  ")
		if s.name == "" {
			text += commandList()
		}
		if s.name == "" && !all {
			_, err := fmt.Fprintf(ctx.Stdout, "Usage: rsc-tui [COMMAND] [flags]\n\n%s\n", text)
			return err
		}
		ctx.Model.Help, ctx.Model.HelpFlag.Help = text, "Show this help."
		if all || len(s.settings) <= mostSettingsListed {
			return kong.DefaultHelpPrinter(options, ctx)
		}
		for _, flag := range ctx.Model.Flags {
			if slices.Contains(s.settings, flag.Name) && !slices.Contains(mainSettings, flag.Name) {
				flag.Hidden = true
			}
		}
		if err := kong.DefaultHelpPrinter(options, ctx); err != nil {
			return err
		}
		_, err := fmt.Fprintf(ctx.Stdout, "\n`rsc-tui %s %s` lists every setting.\n", s.name, helpAllFlag)
		return err
	}
}

func commandList() string {
	var text strings.Builder
	last := section(-1)
	for _, spec := range namedCommands() {
		if spec.section != last {
			last = spec.section
			fmt.Fprintf(&text, "\n\n%s:", sectionTitles[last])
		}
		fmt.Fprintf(&text, "\n  %-9s %s", spec.name, spec.summary)
	}
	text.WriteString("\n\n`rsc-tui COMMAND --help` explains a command; " + helpAllFlag + " lists every setting.")
	text.WriteString("\n`rsc-tui --version` names the build. The manual is in docs/.")
	text.WriteString("\nExit status: 0 done, 1 failed, 2 wrong usage, 130 interrupted.")
	return text.String()
}

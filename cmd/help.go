package cmd

import (
	"fmt"
	"strings"

	"github.com/alecthomas/kong"
)

// printHelp puts the examples, and on the first page the commands, above kong's list of flags.
func (s commandSpec) printHelp(options kong.HelpOptions, ctx *kong.Context) error {
	var text strings.Builder
	text.WriteString(s.summary + ".")
	if s.detail != "" {
		text.WriteString("\n\n" + s.detail)
	}
	text.WriteString("\n\nExamples:")
	for _, example := range s.examples {
		text.WriteString("\n  " + example)
	}
	if s.name == "" {
		text.WriteString(commandList())
	}
	ctx.Model.Help = text.String()
	ctx.Model.HelpFlag.Help = "Show this help."
	return kong.DefaultHelpPrinter(options, ctx)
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
	text.WriteString("\n\n`rsc-tui COMMAND --help` explains a command. `rsc-tui --version` names the build.")
	text.WriteString("\nExit status: 0 done, 1 failed, 2 wrong usage, 130 interrupted.")
	return text.String()
}

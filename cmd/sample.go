package cmd

import (
	"context"
	"io"
	"path/filepath"

	"rsc-tui/internal/graph/synth"
	"rsc-tui/internal/output"
)

func init() {
	register(commandSpec{
		name:     "sample",
		section:  sectionAbout,
		summary:  "Write two small tables to try things on",
		detail:   "They are a generated graph: citations.csv has the edges, and papers.csv each\npaper's topic, venue and features. A tenth of the topics are left to predict.",
		examples: []string{"rsc-tui sample", "rsc-tui sample /tmp/tables"},
		new:      func() command { return &sampleCommand{} },
	})
}

// samplePapers is few enough to train on in seconds.
const samplePapers = 3000

type sampleCommand struct {
	Folder string `arg:"" default:"sample" help:"Where to write them. Default: sample."`
}

func (c *sampleCommand) run(ctx context.Context, env *environment) error {
	table := func(name, text string) output.File {
		return output.File{Path: filepath.Join(c.Folder, name), Fill: func(w io.Writer) error {
			_, err := io.WriteString(w, text)
			return err
		}}
	}
	citations, papers := synth.Papers(samplePapers)
	written, err := output.Saver{Flag: "folder"}.Save(ctx, table("citations.csv", citations), table("papers.csv", papers))
	if err != nil {
		return err
	}
	for _, path := range written {
		if err := env.printf("%s", path); err != nil {
			return err
		}
	}
	env.notef("Train on them with `rsc-tui new`, and choose \"Your own tables\".")
	return nil
}

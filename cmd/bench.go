package cmd

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"

	"rsc-tui/data"
	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/pygfile"
	"rsc-tui/internal/graph/synth"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/sys/machine"
	"rsc-tui/trainer"
)

func init() {
	register(commandSpec{
		name:    "bench",
		section: sectionAbout,
		summary: "Time the kernels, and exact and sampled steps",
		detail:  "It uses the demo graph, the data that you name, or a block model of --nodes. Run it while the machine is idle.",
		examples: []string{
			"rsc-tui bench",
			"rsc-tui bench --nodes 60000 --degree 100 --width 602 --model sage",
			"rsc-tui bench --data reddit2 --device cuda --json",
		},
		settings: slices.Concat(dataKeys, hardwareKeys, config.Keys(config.GroupModel, config.GroupRSC),
			[]string{"optimizer", "precision"}),
		new: func() command { return &benchCommand{} },
	})
}

type benchCommand struct {
	Parts    []string `enum:"kernels,exact,sampled" default:"kernels,exact,sampled" help:"What to time: kernels, exact, sampled."`
	Repeats  int      `default:"10" placeholder:"N" help:"Timings of each. Sampled steps are rounded up to whole allocation periods."`
	Samplers []string `placeholder:"NAME" help:"The samplers to time. Default: all that suit the model."`
	JSON     bool     `help:"Print the figures as JSON."`
	Save     string   `placeholder:"FILE.npz" help:"Write the graph under PyTorch Geometric's names instead of timing it."`

	Nodes   int     `group:"Block model:" placeholder:"N" help:"Generate a graph of this many nodes, with log-normal degrees."`
	Degree  float64 `group:"Block model:" default:"100" placeholder:"D" help:"Its mean degree."`
	Width   int     `group:"Block model:" default:"602" placeholder:"N" help:"Its features."`
	Density float64 `group:"Block model:" default:"1" placeholder:"X" help:"The share of its features that are not zero."`
	Classes int     `group:"Block model:" default:"41" placeholder:"N" help:"Its classes."`

	settingsFlags
}

func (c *benchCommand) run(ctx context.Context, env *environment) error {
	settings, err := c.settings()
	if err != nil {
		return err
	}
	if c.Repeats < 1 || c.Repeats > 1e6 {
		return usagef("repeats cannot be %d: use a whole number from 1 to 1000000", c.Repeats)
	}
	for _, name := range c.Samplers {
		if _, err := (typedSettings{config.Overrides{"sampler": name}}).over(settings); err != nil {
			return err
		}
	}
	progress := env.progress()
	defer progress.clear()
	if c.Save != "" {
		return c.save(ctx, settings, progress)
	}
	var g *graph.Graph
	load := func() (_ *graph.Graph, err error) {
		g, err = c.graph(ctx, settings, progress)
		return g, err
	}
	options := trainer.BenchOptions{Parts: c.Parts, Samplers: c.Samplers, Repeats: c.Repeats, Progress: progress.report}
	report, err := trainer.Bench(ctx, settings, load, options)
	if progress.clear(); err != nil {
		return err
	}
	if c.JSON {
		return printJSON(env, report)
	}
	return printBench(env, g.Name, settings, report)
}

func (c *benchCommand) save(ctx context.Context, settings config.Config, progress *progressLine) error {
	if _, err := os.Lstat(c.Save); err == nil {
		return fmt.Errorf("%s exists already: remove it, or give --save another name", c.Save)
	}
	g, err := c.graph(ctx, settings, progress)
	if err != nil {
		return err
	}
	if err := pygfile.Save(g, c.Save); err != nil {
		return fmt.Errorf("cannot write %s (%w): give --save a writable path", c.Save, err)
	}
	return nil
}

func (c *benchCommand) graph(ctx context.Context, settings config.Config, progress *progressLine) (*graph.Graph, error) {
	if c.Nodes == 0 {
		return data.Read(ctx, settings.Data, data.Options{Report: progress.report})
	}
	if settings.Source != "" || settings.Edges != "" {
		return nil, usagef("both --nodes and the data flags name a graph: give only one of them")
	}
	if fits := c.Classes >= 2 && c.Nodes >= c.Classes && c.Width >= 1 && c.Degree >= 0 && c.Degree <= float64(c.Nodes)/4; !fits {
		return nil, usagef("no block model has those sizes: use 2 or more --classes, at least as many --nodes, a --width of 1 or more, and a --degree up to a quarter of the nodes")
	}
	if !(c.Density > 0 && c.Density <= 1) {
		return nil, usagef("density cannot be %v: use a number above 0 and at most 1, such as 0.004", c.Density)
	}
	if available, limitedBy := machine.AvailableMemory(); float64(c.Nodes)*(4*float64(c.Width)+16*c.Degree+64) > float64(available) || c.Nodes > 1<<30 {
		return nil, fmt.Errorf("that graph needs more than the %s available, limited by %s: lower --nodes, --degree or --width", plain.Bytes(available), limitedBy)
	}
	progress.show("generating the graph...")
	if c.Density == 1 {
		return synth.Generate(synth.Default(c.Nodes, c.Degree, c.Width, c.Classes)), nil
	}
	g := synth.Generate(synth.Default(c.Nodes, c.Degree, 1, c.Classes))
	synth.GiveWords(g, c.Width, c.Density)
	return g, nil
}

func printBench(env *environment, name string, settings config.Config, r *trainer.BenchReport) error {
	on := fmt.Sprintf("%s, %s, %d threads", r.Device.Name, r.Device.Kernels, r.Device.Threads)
	memory, decimals := plain.Bytes(r.PeakBytes), 1
	if r.Device.Kind == device.KindCUDA {
		on = fmt.Sprintf("%s, %s GEMM", r.Device.Name, r.Device.Kernels)
		memory, decimals = fmt.Sprintf("%s on the host; %s held on the GPU", memory, plain.Bytes(r.DeviceBytes)), 2
	}
	if r.Device.Note != "" {
		env.notef("timing the CPU, since %s", r.Device.Note)
	}
	err := env.printf("%s: %s nodes, %s entries, %d features; %s %dx%d on %s", name,
		plain.Count(r.Nodes), plain.Count(r.Entries), r.Features, settings.Kind, settings.Layers, settings.Hidden, on)

	kernels := [][]string{{}, {"KERNEL", "IN", "OUT", "MS", "GFLOP/S"}}
	for _, k := range r.Kernels {
		kernels = append(kernels, []string{k.Name, fmt.Sprint(k.In), fmt.Sprint(k.Out), fmt.Sprintf("%.*f", decimals+1, k.Ms), fmt.Sprintf("%.0f", k.GFLOPS)})
	}
	steps := [][]string{{}, {"STEP", "MS", "FORWARD", "(SPARSE)", "BACKWARD", "(SPARSE)", "(RSC)", "AGAINST EXACT"}}
	addStep := func(name string, ms runlog.Times, remark string) {
		row := []string{name}
		for _, value := range []float64{ms.Step, ms.Forward, ms.ForwardSpMM, ms.Backward, ms.BackwardSpMM, ms.RSC} {
			row = append(row, fmt.Sprintf("%.*f", decimals, value))
		}
		steps = append(steps, append(row, remark))
	}
	if r.Exact != nil {
		addStep("exact", *r.Exact, fmt.Sprintf("evaluation takes %.*f ms", decimals, r.Exact.Eval))
	}
	for _, s := range r.Sampled {
		remark := fmt.Sprintf("%.2fx, backward pass %.1fx", s.ExactMs.Step/s.Ms.Step, s.ExactMs.Backward/s.Ms.Backward)
		addStep(fmt.Sprintf("%s %g", s.Sampler, s.Budget), s.Ms, remark)
	}
	for _, table := range [][][]string{kernels, steps} {
		if len(table) > 2 {
			err = cmp.Or(err, env.printTable(table))
		}
	}
	return cmp.Or(err, env.printf(""), env.printf("Peak memory %s", memory))
}

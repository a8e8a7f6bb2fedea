package migrate

import "rsc-tui/internal/graph/synth"

// firstDemo is the name that stored settings get for the graph which they call demo.
const firstDemo = "first-demo"

// DemoGraphs has the generated graphs that stored runs were trained on, by the value of --data that takes them.
var DemoGraphs = map[string]synth.Params{
	firstDemo: {
		Name: "demo", Seed: 1, Nodes: 15_000, MeanDegree: 400, Features: 128, Classes: 16,
		DegreeSigma: 1.1, Inside: 0.6, Signal: 0.01, LabelNoise: 0.05, TrainShare: 0.66,
	},
	"console-demo": {
		Name: "console-demo", Seed: 1, Nodes: 96_000, MeanDegree: 40, Features: 4, Classes: 16, Communities: 640,
		DegreeSigma: 0.6, Inside: 0.9, Signal: 1, TrainShare: 0.7,
	},
}

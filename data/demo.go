package data

import (
	"os"

	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/synth"
	"rsc-tui/internal/migrate"
)

// demo has 8 communities in each class, scattered among the others in four features, so a model has to learn them
// one by one. They are large, so a fifth of the nodes represents them, and a hundredth does not. With twice as many,
// sampling gained less. With 60% of the edges inside them, when a run ended was more a matter of chance.
// Stored runs know the graph by its fingerprint, so a change here adds the old values to package migrate.
var demo = synth.Params{
	Name:        demoName,
	Seed:        1,
	Nodes:       48_000,
	MeanDegree:  40,
	Features:    4,
	Classes:     16,
	Communities: 128,
	DegreeSigma: 0.6,
	Inside:      0.75,
	Signal:      1,
	TrainShare:  0.7,
}

// demoCalled returns the generated graph of that name. A user's own file beats one that only stored runs name.
func demoCalled(name string) (source, bool) {
	if name == "" || name == demoName {
		return generated(demo), true
	}
	params, retired := migrate.DemoGraphs[name]
	_, err := os.Stat(name)
	return generated(params), retired && err != nil
}

func generated(params synth.Params) source {
	return source{name: params.Name, read: func(l *loader) (*graph.Graph, error) {
		l.Progress("generating the demo graph", 0, 0)
		return synth.Generate(params), nil
	}}
}

package synth

import (
	"fmt"
	"strings"
)

// Papers returns a made-up citation graph as a user would have it: a CSV table of citations, and one of papers.
// A paper has a topic, which is missing in every tenth, a venue and eight numbers.
func Papers(count int) (citations, papers string) {
	const features, unlabelledEvery = 8, 10
	topics := []string{"biology", "chemistry", "physics", "maths"}
	venues := []string{"journal", "conference", "workshop", "preprint", "thesis", "book"}
	params := Default(count, 30, features, len(topics))
	params.Communities, params.Signal = count/100, 0.5
	g := Generate(params)

	var edges, nodes strings.Builder
	edges.WriteString("source,target\n")
	nodes.WriteString("id,topic,venue")
	for j := range features {
		fmt.Fprintf(&nodes, ",x%d", j+1)
	}
	for i := range count {
		topic := topics[g.Class[i]]
		if (i+1)%unlabelledEvery == 0 {
			topic = ""
		}
		fmt.Fprintf(&nodes, "\np%d,%s,%s", i, topic, venues[i%len(venues)])
		for _, x := range g.Features[i*features:][:features] {
			fmt.Fprintf(&nodes, ",%.3f", x)
		}
		for _, j := range g.Adjacency.Row(i) {
			if int(j) > i {
				fmt.Fprintf(&edges, "p%d,p%d\n", i, j)
			}
		}
	}
	return edges.String(), nodes.String() + "\n"
}

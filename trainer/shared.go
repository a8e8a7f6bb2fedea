package trainer

import (
	"context"
	"sync"

	"rsc-tui/data"
	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// SharedGraphs lets the runs of one process read each graph once. Its zero value is ready, for any goroutines.
type SharedGraphs struct {
	mutex sync.Mutex
	held  map[config.Data]*graph.Graph
}

// Read returns a graph whose features the caller may take away. Its arrays are shared, and must not be written to.
func (s *SharedGraphs) Read(ctx context.Context, from config.Data, report func(graph.Progress)) (*graph.Graph, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.held[from] == nil {
		g, err := data.Read(ctx, from, data.Options{Report: report})
		if err != nil {
			return nil, err
		}
		if g.Compact(); s.held == nil {
			s.held = map[config.Data]*graph.Graph{}
		}
		s.held[from] = g
	}
	return new(*s.held[from]), nil
}

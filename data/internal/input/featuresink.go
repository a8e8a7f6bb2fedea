package input

import (
	"fmt"

	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
)

// FeatureSink collects features in any order. It holds them sparse for as long as they may be mostly zero.
type FeatureSink struct {
	loader       *Loader
	where        string
	nodes, width int
	entries      sparse.Triples
	dense        []float32 // nil while they are sparse
	rows         int       // given to setRow
	Repeats      int
}

func (l *Loader) NewFeatureSink(where string, nodes int, width int64) (*FeatureSink, error) {
	s := &FeatureSink{loader: l, where: where, nodes: nodes, width: int(width)}
	if width > MaxFeatures || !graph.MostlyZero(0, nodes, s.width) {
		return s, s.turnDense()
	}
	return s, nil
}

func (s *FeatureSink) turnDense() (err error) {
	if s.dense, err = s.loader.newFeatures(s.where, s.nodes, int64(s.width)); err != nil {
		return err
	}
	s.entries.Each(func(node, column int32, value float32) { s.addDense(int(node), int(column), value) })
	s.entries = sparse.Triples{}
	return nil
}

func (s *FeatureSink) addDense(node, column int, value float32) {
	if feature := &s.dense[node*s.width+column]; *feature == 0 {
		*feature = value
	} else {
		*feature += value
		s.Repeats++
	}
}

// Add adds to one feature.
func (s *FeatureSink) Add(node, column int, value float32) error {
	if value == 0 {
		return nil
	}
	return s.put(node, column, value)
}

// put is add for a value that may be -0, which a dense source keeps.
func (s *FeatureSink) put(node, column int, value float32) error {
	if s.dense != nil {
		s.addDense(node, column, value)
		return nil
	}
	s.entries.Add(int32(node), int32(column), value)
	count := s.entries.Len()
	if !graph.MostlyZero(count, s.nodes, s.width) {
		return s.turnDense()
	} else if count%(1<<22) == 0 {
		return s.loader.Reserve(int64(count)*sparse.BytesPerTriple, s.where+": "+plain.Count(count)+" feature values")
	}
	return nil
}

// SetRow gives a node its features from the first on. The first rows tell early on if the rest will be dense.
func (s *FeatureSink) SetRow(node, first int, values []float32) error {
	const enoughRows = 256
	if s.rows++; s.dense == nil && s.rows == enoughRows && !graph.MostlyZero(s.entries.Len()/3, s.rows, s.width) {
		if err := s.turnDense(); err != nil {
			return err
		}
	}
	if s.dense != nil {
		copy(s.dense[node*s.width+first:], values)
		return nil
	}
	for column, value := range values {
		if !graph.Stored(value) {
			continue
		}
		if err := s.put(node, first+column, value); err != nil {
			return err
		}
	}
	return nil
}

// GiveTo makes the features g's.
func (s *FeatureSink) GiveTo(g *graph.Graph) error {
	g.Features, g.SparseFeatures, g.FeatureCount = s.dense, nil, s.width
	if s.dense == nil {
		g.SparseFeatures, s.Repeats = s.entries.Build(s.nodes)
		g.SparseFeatures.Width = s.width
	}
	return s.loader.CheckFinite(s.where, g)
}

// newFeatures returns dense features of zeros.
func (l *Loader) newFeatures(where string, nodes int, columns int64) ([]float32, error) {
	if l.FeatureRoom != nil && columns <= MaxFeatures {
		return l.FeatureRoom(nodes * int(columns))
	}
	if err := l.CheckFeatures(where, nodes, columns); err != nil {
		return nil, err
	}
	return make([]float32, nodes*int(columns)), nil
}

// CheckFeatures refuses dense features that cannot be held.
func (l *Loader) CheckFeatures(where string, nodes int, columns int64) error {
	if columns > MaxFeatures {
		return fmt.Errorf("%s has %s features: the limit is %s, so number or select them anew",
			where, plain.Count(columns), plain.Count(MaxFeatures))
	}
	what := fmt.Sprintf("%s: %s × %s features", where, plain.Count(nodes), plain.Count(columns))
	return l.Reserve(4*int64(nodes)*columns, what)
}

// Expand makes g's features dense.
func (l *Loader) Expand(g *graph.Graph) error {
	if g.SparseFeatures == nil {
		return nil
	}
	if err := l.CheckFeatures(g.Name, g.Nodes(), int64(g.FeatureCount)); err != nil {
		return err
	}
	g.Expand()
	return nil
}

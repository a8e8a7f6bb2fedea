// Package pygfile writes a graph under PyTorch Geometric's names.
package pygfile

import (
	"io"
	"math"
	"slices"

	"rsc-tui/internal/format/npy"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/sys/atomicfile"
)

// Save writes g as an npz with PyG's names, so that another trainer can be timed on the same graph.
func Save(g *graph.Graph, path string) error {
	dense := *g
	dense.Expand()
	return atomicfile.Write(path, func(w io.Writer) error {
		z := npy.NewArchiveWriter(w)
		for _, add := range []func(*npy.ArchiveWriter, *graph.Graph) error{addFeatures, addEdges, addLabels, addMasks} {
			if err := add(z, &dense); err != nil {
				return err
			}
		}
		return z.Close()
	})
}

func addFeatures(z *npy.ArchiveWriter, g *graph.Graph) error {
	return npy.Add(z, "x", g.Features, g.Nodes(), g.FeatureCount)
}

func addEdges(z *npy.ArchiveWriter, g *graph.Graph) error {
	a := g.Adjacency
	edges := slices.Grow(slices.Clone(a.Col), a.Entries()) // sources, then targets
	for i := range a.Rows() {
		for range a.Degree(i) {
			edges = append(edges, int32(i))
		}
	}
	if err := npy.Add(z, "edge_index", edges, 2, a.Entries()); err != nil || a.Values == nil {
		return err
	}
	return npy.Add(z, "edge_weight", a.Values, a.Entries())
}

func addLabels(z *npy.ArchiveWriter, g *graph.Graph) error {
	if g.Values != nil {
		values := make([]float32, len(g.Values))
		for i, value := range g.Values {
			values[i] = float32(value)
		}
		return npy.Add(z, "y", values, g.Nodes(), g.Classes)
	}
	if !g.Multilabel() {
		return npy.Add(z, "y", g.Class, g.Nodes())
	}
	values := make([]float32, len(g.Labels))
	for i, label := range g.Labels {
		values[i] = [...]float32{0, 1, graph.UnknownLabel: float32(math.NaN())}[label]
	}
	return npy.Add(z, "y", values, g.Nodes(), g.Classes)
}

func addMasks(z *npy.ArchiveWriter, g *graph.Graph) error {
	for i, key := range []string{"train_mask", "val_mask", "test_mask"} {
		mask := make([]bool, g.Nodes())
		for node, role := range g.Roles {
			mask[node] = role == graph.Train+graph.Role(i)
		}
		if err := npy.Add(z, key, mask, g.Nodes()); err != nil {
			return err
		}
	}
	return nil
}

package migrate

import (
	"strings"

	"rsc-tui/internal/graph"
)

// Fingerprint returns g's fingerprint in the form of a stored one, or in today's if none is stored.
// Earlier releases hashed all features as a dense matrix, and a run that they began keeps that form.
func Fingerprint(g *graph.Graph, stored string) string {
	if stored == "" || isSparse(stored) {
		return g.Fingerprint()
	}
	return g.DenseFingerprint()
}

// HasFingerprint reports whether g is the graph of a stored fingerprint.
func HasFingerprint(g *graph.Graph, stored string) bool { return Fingerprint(g, stored) == stored }

// OtherGraphs reports whether two stored fingerprints show different graphs. Those of different forms show nothing.
func OtherGraphs(a, b string) bool { return a != b && isSparse(a) == isSparse(b) }

func isSparse(fingerprint string) bool { return strings.HasPrefix(fingerprint, graph.SparseMark) }

package graph

import (
	"crypto/sha256"
	"fmt"
	"hash"
	"math"

	"rsc-tui/internal/format/rawbytes"
)

// SparseMark begins the fingerprint of a graph whose features are mostly zero.
const SparseMark = "s"

// Fingerprint identifies everything in the graph that training reads. Run folders store it, so it must never change.
// Features that are mostly zero count by their other values alone, however they are held, so the time is in
// proportion to those. Compare a stored fingerprint through package migrate, which knows the earlier form too.
func (g *Graph) Fingerprint() string {
	count, few := g.StoredFeatures()
	if few && MostlyZero(count, g.Nodes(), g.FeatureCount) {
		return SparseMark + g.hashWith(g.writeSparseFeatures)
	}
	return g.DenseFingerprint()
}

// DenseFingerprint is the fingerprint that takes every feature of every node, zero or not.
func (g *Graph) DenseFingerprint() string { return g.hashWith(g.writeDenseFeatures) }

// hashWith hashes the values where they lie: every supported processor is little-endian.
func (g *Graph) hashWith(writeFeatures func(hash.Hash)) string {
	h := sha256.New()
	h.Write(rawbytes.Of([]int64{int64(g.Nodes()), int64(g.FeatureCount), int64(g.Classes)}))
	h.Write(rawbytes.Of(g.Adjacency.Ptr))
	h.Write(rawbytes.Of(g.Adjacency.Col))
	h.Write(rawbytes.Of(g.Adjacency.Values))
	writeFeatures(h)
	h.Write(rawbytes.Of(g.Class))
	h.Write(g.Labels)
	h.Write(rawbytes.Of(g.Values))
	for _, scale := range g.Scales {
		fmt.Fprint(h, scale.Log)
	}
	h.Write(rawbytes.Of(g.Roles))
	for role := Val; role <= Test && g.Links != nil; role++ {
		h.Write(rawbytes.Of(g.Links.Edges[role]))
		h.Write(rawbytes.Of(g.Links.NonEdges[role]))
	}
	return fmt.Sprintf("%x", h.Sum(nil)[:12])
}

func (g *Graph) writeDenseFeatures(h hash.Hash) {
	if g.SparseFeatures == nil {
		h.Write(rawbytes.Of(g.Features))
		return
	}
	row := make([]float32, g.FeatureCount)
	for i := range g.Nodes() {
		g.FeatureRow(row, i)
		h.Write(rawbytes.Of(row))
	}
}

// writeSparseFeatures writes, for each node, how many values it has, and then the column and the bits of each.
func (g *Graph) writeSparseFeatures(h hash.Hash) {
	var words []uint32
	for i := range g.Nodes() {
		values, columns := g.HeldFeatures(i)
		words = append(words[:0], 0)
		for j, value := range values {
			if columns != nil {
				j = int(columns[j])
			}
			if Stored(value) {
				words = append(words, uint32(j), math.Float32bits(value))
				words[0]++
			}
		}
		h.Write(rawbytes.Of(words))
	}
}

// Package partition cuts a graph into a part for each rank, and keeps the parts in a file.
//
// The nodes are numbered anew, so that each rank owns a range. A part holds its nodes' old numbers, their rows of
// the adjacency matrix and of its transpose, and their features. What is small, such as the targets, is kept whole.
package partition

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
	"rsc-tui/internal/graph"
	"rsc-tui/internal/graph/sparse"
)

// rowWeight is a node's work beside its entries', in entries. The dense products of a hidden layer come to about that.
const rowWeight = 64

// Assignment says which rank owns each node.
type Assignment struct {
	Method string // for people
	// Order lists the nodes rank by rank, and within a rank by community, so that rows near each other read the same.
	Order []int32
	// Bounds has the place in Order at which each rank begins, and then the number of nodes.
	Bounds []int
}

// Assign shares out the nodes. method is a value of --partition.
func Assign(ctx context.Context, g *graph.Graph, ranks int, method string) (*Assignment, error) {
	if g.Nodes() < ranks {
		return nil, fmt.Errorf("%s has %d nodes, too few for %d ranks: use fewer", g.Name, g.Nodes(), ranks)
	}
	var owners []int32
	var err error
	name := "METIS"
	switch method {
	case config.PartitionCommunities:
	case config.PartitionMETIS, config.Auto:
		owners, err = byMETIS(ctx, g, ranks)
		if _, unusable := errors.AsType[unusableError](err); unusable && method == config.Auto {
			err = nil
		}
	default:
		name = method
		owners, err = readOwners(method, g.Nodes(), ranks)
	}
	if err != nil {
		return nil, err
	}
	order := g.Adjacency.CommunityOrder()
	if owners == nil {
		return &Assignment{Method: "communities", Order: order, Bounds: cutEvenly(g.Adjacency, order, ranks)}, nil
	}
	a := &Assignment{Method: name, Order: make([]int32, len(order)), Bounds: make([]int, ranks+1)}
	for rank, count := range countNodes(owners, ranks) {
		a.Bounds[rank+1] = a.Bounds[rank] + count
	}
	next := slices.Clone(a.Bounds)
	for _, node := range order {
		a.Order[next[owners[node]]] = node
		next[owners[node]]++
	}
	return a, nil
}

func countNodes(owners []int32, ranks int) []int {
	counts := make([]int, ranks)
	for _, owner := range owners {
		counts[owner]++
	}
	return counts
}

// cutEvenly cuts a list of the nodes into ranges of equal work, none of them empty.
func cutEvenly(a *sparse.CSR, order []int32, ranks int) []int {
	bounds, total, before := []int{0}, a.Entries()+rowWeight*a.Rows(), 0
	for place, node := range order {
		ranksLeft := ranks - len(bounds)
		if ranksLeft > 0 && (before*ranks >= total*len(bounds) || len(order)-place == ranksLeft) {
			bounds = append(bounds, place)
		}
		before += a.Degree(int(node)) + rowWeight
	}
	return append(bounds, len(order))
}

// readOwners reads a rank for each node, one on a line, as gpmetis writes them.
func readOwners(path string, nodes, ranks int) (owners []int32, err error) {
	const form = "a partition file has a line for each node, in order, with its rank from 0"
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read --partition: %w: give a file, or auto, metis or communities", err)
	}
	defer func() { _ = file.Close() }()
	lines := bufio.NewScanner(file)
	for number := 1; lines.Scan(); number++ {
		line := strings.Trim(lines.Text(), " \t\r\ufeff")
		if line == "" {
			continue
		}
		owner, err := strconv.ParseFloat(line, 64) // numpy.savetxt writes 1.000000000000000000e+00
		if err != nil || owner < 0 || owner >= float64(ranks) || owner != float64(int32(owner)) {
			return nil, fmt.Errorf("%s, line %d: %.20q is not one of this run's %d ranks: %s", path, number, line, ranks, form)
		}
		owners = append(owners, int32(owner))
	}
	if err := lines.Err(); err != nil {
		return nil, fmt.Errorf("cannot read %s (%w): %s", path, err, form)
	}
	if len(owners) != nodes {
		return nil, fmt.Errorf("%s has %s lines and the graph %s nodes: %s",
			path, plain.Count(len(owners)), plain.Count(nodes), form)
	}
	if idle := slices.Index(countNodes(owners, ranks), 0); idle >= 0 {
		return nil, fmt.Errorf("%s gives rank %d no node: use as many ranks as it has parts, or --partition auto", path, idle)
	}
	return owners, nil
}

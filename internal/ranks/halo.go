package ranks

import (
	"cmp"
	"slices"

	"rsc-tui/internal/graph/sparse"
)

// Halo is how a rank gets the rows of other ranks that its own rows of a sparse matrix read.
// They come in rounds, so that no rank holds more of them at once than the largest rank has rows of its own.
type Halo struct {
	// Own is the entries in the rank's own columns, and is square.
	Own    *sparse.CSR
	Rounds []Round // as many on every rank, and at least one
}

// Round is one exchange of rows.
type Round struct {
	Sends, Receives []Route
	Sent            []int32 // the rank's own rows, route by route, ascending in each
	// Border is the entries in the columns that are received: [own rows, received rows]. It is nil if none is.
	Border *sparse.CSR
}

// Received is the number of rows that the round brings.
func (r *Round) Received() int { return RowsOf(r.Receives) }

// RowsOf is the number of rows on some routes.
func RowsOf(routes []Route) (rows int) {
	for _, route := range routes {
		rows += route.Rows
	}
	return rows
}

// NewHalo divides a rank's rows of a square matrix by columns. Rank r owns those from bounds[r] up to bounds[r+1].
// With singly, a round sends to one rank at most. The caller looks at w.Err.
func NewHalo(w World, a *sparse.CSR, bounds []int, singly bool) *Halo {
	read := make([]bool, bounds[w.Size()])
	for _, j := range a.Col {
		read[j] = true
	}
	wanted := make([][]int32, w.Size()) // by owner, numbered among its rows
	for owner := range wanted {
		for row, isRead := range read[bounds[owner]:bounds[owner+1]] {
			if isRead && owner != w.Rank() {
				wanted[owner] = append(wanted[owner], int32(row))
			}
		}
	}
	asked := Swap(w, wanted)

	most := 0
	for rank := 0; rank < w.Size() && !singly; rank++ {
		most = max(most, bounds[rank+1]-bounds[rank])
	}
	h, places := &Halo{}, make([]place, len(read))
	for row := range a.Rows() {
		places[bounds[w.Rank()]+row] = place{0, int32(row)}
	}
	widths := []int{0}
	for _, offsets := range planRounds(w, wanted, most) {
		var round Round
		for _, offset := range offsets {
			to, from := (w.Rank()+offset)%w.Size(), (w.Rank()-offset+w.Size())%w.Size()
			round.Sends = appendRoute(round.Sends, to, len(asked[to]))
			round.Receives = appendRoute(round.Receives, from, len(wanted[from]))
		}
		for _, route := range round.Sends {
			round.Sent = append(round.Sent, asked[route.Rank]...)
		}
		next := place{block: int32(len(widths))}
		for _, route := range round.Receives {
			for _, row := range wanted[route.Rank] {
				places[bounds[route.Rank]+int(row)] = next
				next.column++
			}
		}
		h.Rounds, widths = append(h.Rounds, round), append(widths, round.Received())
	}
	blocks := divide(a, places, widths)
	h.Own = blocks[0]
	for r := range h.Rounds {
		if widths[r+1] > 0 {
			h.Rounds[r].Border = blocks[r+1]
		}
	}
	return h
}

// appendRoute keeps the routes in order of rank, so that a border's columns stay in order.
func appendRoute(routes []Route, rank, rows int) []Route {
	if rows > 0 {
		routes = append(routes, Route{rank, rows})
		slices.SortFunc(routes, func(a, b Route) int { return cmp.Compare(a.Rank, b.Rank) })
	}
	return routes
}

// planRounds groups the offsets around the ring of ranks: at offset k, rank r sends to r + k and hears from r − k.
// A round takes offsets for as long as no rank would send or receive more than so many rows.
func planRounds(w World, wanted [][]int32, most int) (rounds [][]int) {
	size := w.Size()
	rows := make([]float64, size*size) // by receiver × size + sender
	for sender, list := range wanted {
		rows[w.Rank()*size+sender] = float64(len(list))
	}
	w.Sum(rows)
	sent, received := make([]int, size), make([]int, size)
	add := func(offset int) (fits bool) {
		for sender := range size {
			receiver := (sender + offset) % size
			sent[sender] += int(rows[receiver*size+sender])
			received[receiver] += int(rows[receiver*size+sender])
		}
		return most > 0 && max(slices.Max(sent), slices.Max(received)) <= most
	}
	rounds = [][]int{nil}
	for offset := 1; offset < size; offset++ {
		if !add(offset) && offset > 1 {
			rounds = append(rounds, nil)
			clear(sent)
			clear(received)
			add(offset)
		}
		rounds[len(rounds)-1] = append(rounds[len(rounds)-1], offset)
	}
	return rounds
}

// place is where a column of a matrix goes among its blocks.
type place struct{ block, column int32 }

// divide gives each entry to its column's block.
func divide(a *sparse.CSR, places []place, widths []int) []*sparse.CSR {
	blocks, entries := make([]*sparse.CSR, len(widths)), make([]int, len(widths))
	for _, j := range a.Col {
		entries[places[j].block]++
	}
	for b, width := range widths {
		blocks[b] = &sparse.CSR{Ptr: make([]int64, a.Rows()+1), Col: make([]int32, 0, entries[b]), Width: width}
		if a.Values != nil {
			blocks[b].Values = make([]float32, 0, entries[b])
		}
	}
	for i := range a.Rows() {
		for e := a.Ptr[i]; e < a.Ptr[i+1]; e++ {
			at := places[a.Col[e]]
			block := blocks[at.block]
			if block.Col = append(block.Col, at.column); a.Values != nil {
				block.Values = append(block.Values, a.Values[e])
			}
		}
		for _, block := range blocks {
			block.Ptr[i+1] = int64(len(block.Col))
		}
	}
	return blocks
}

// Fetch takes a value for each of the rank's own rows, and returns those of the rows that a round brings.
func Fetch[T any](w World, round *Round, own []T) []T {
	sent, received := make([]T, len(round.Sent)), make([]T, round.Received())
	for i, row := range round.Sent {
		sent[i] = own[row]
	}
	transfer(w, messagesOf(sent, round.Sends), messagesOf(received, round.Receives))
	return received
}

// messagesOf divides a value for each row among the routes.
func messagesOf[T any](values []T, routes []Route) (messages []Message) {
	for _, route := range routes {
		messages, values = appendMessage(messages, route.Rank, values[:route.Rows]), values[route.Rows:]
	}
	return messages
}

// Narrowed is a round that carries only some rows.
type Narrowed struct {
	Sends, Receives []Route
	Sent            []int32
	// Places has, for each row that is received, its place among those of the whole round. They ascend.
	Places  []int32
	Weights []float32 // of those rows

	told, heard         []pick
	counts, theirCounts []int32
}

// pick is a row that its owner sends: its place on its route, and its weight.
type pick struct {
	place  int32
	weight float32
}

// Narrow makes n the round with only the rows whose owners give them a weight other than 0.
func (r *Round) Narrow(w World, n *Narrowed, weights []float32) {
	n.Sends, n.Receives, n.Sent, n.told, n.counts = n.Sends[:0], n.Receives[:0], n.Sent[:0], n.told[:0], n.counts[:0]
	rest := r.Sent
	for _, route := range r.Sends {
		before := len(n.Sent)
		for place, row := range rest[:route.Rows] {
			if weights[row] != 0 {
				n.Sent, n.told = append(n.Sent, row), append(n.told, pick{int32(place), weights[row]})
			}
		}
		rest, n.counts = rest[route.Rows:], append(n.counts, int32(len(n.Sent)-before))
		n.Sends = append(n.Sends, Route{route.Rank, len(n.Sent) - before})
	}

	// A receiver must know the number of rows before they come.
	n.theirCounts = append(n.theirCounts[:0], make([]int32, len(r.Receives))...)
	n.Places, n.Weights = n.Places[:0], n.Weights[:0]
	if !transfer(w, messagesOf(n.counts, oneEach(r.Sends)), messagesOf(n.theirCounts, oneEach(r.Receives))) {
		return
	}
	for i, route := range r.Receives {
		n.Receives = append(n.Receives, Route{route.Rank, int(n.theirCounts[i])})
	}
	n.heard = append(n.heard[:0], make([]pick, RowsOf(n.Receives))...)
	if !transfer(w, messagesOf(n.told, n.Sends), messagesOf(n.heard, n.Receives)) {
		return
	}
	heard, first := n.heard, int32(0)
	for i, route := range n.Receives {
		for _, p := range heard[:route.Rows] {
			n.Places, n.Weights = append(n.Places, first+p.place), append(n.Weights, p.weight)
		}
		heard, first = heard[route.Rows:], first+int32(r.Receives[i].Rows)
	}
}

func oneEach(routes []Route) []Route {
	routes = slices.Clone(routes)
	for i := range routes {
		routes[i].Rows = 1
	}
	return routes
}

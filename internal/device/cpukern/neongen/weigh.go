package main

import (
	"math"

	"rsc-tui/internal/device"
)

// exponential holds the constants of eˣ.
type exponential struct {
	rounder, log2E, ln2 vector
	series              []vector // 1/6!, 1/5! and so on to 1/0!
}

func newExponential() exponential {
	// Adding the rounder rounds to a whole number, and leaves the exponent of 2ⁿ in the low bits.
	e := exponential{rounder: float(3<<22 + 127), log2E: float(math.Log2E), ln2: float(math.Ln2)}
	for _, factorial := range []float32{720, 120, 24, 6, 2, 1} {
		e.series = append(e.series, float(1/factorial))
	}
	e.series = append(e.series, e.series[len(e.series)-1])
	return e
}

// apply turns x, from −80 to 0, into eˣ = 2ⁿ·eʳ, with |r| ≤ ln(2)/2 and eʳ from its series.
func (e exponential) apply(x vector) {
	scope(func() {
		power, spare := newVector(), newVectors(2)
		move(power, e.rounder)
		fmla(power, x, e.log2E)
		fsub(spare[0], power, e.rounder)
		fmls(x, spare[0], e.ln2)
		shiftLeft(power, power, 23)
		sum := e.series[0]
		for i, coefficient := range e.series[1:] {
			move(spare[i%2], coefficient)
			fmla(spare[i%2], sum, x)
			sum = spare[i%2]
		}
		fmul(x, sum, power)
	})
}

// Each of four edges casts a vote for its list, and the votes' sum has a byte for each list: the mask of its lanes
// in the low four bits, and their count above. So one move from a vector to a register serves both lists.
const (
	voteCount = 4
	voteList  = 8
)

// listWriter appends to an edgeList.
type listWriter struct{ ptr, col, weights, count general }

func newListWriter(parameter string) listWriter {
	list := integer(parameter)
	field := func(name string) general { return fetch("MOVD edgeList_%s(%v), %v", name, list) }
	return listWriter{field("ptr"), field("col"), field("weights"), number(0)}
}

// weighing is the registers of weigh that last a row or longer. go_asm.h gives the offsets of fields.
type weighing struct {
	row, ends, entry, chosenLanes general
	lists                         [2]listWriter
	exponential                   exponential
	dropout                       dropout
	slope, negligible, zero       vector

	score, shift, key    vector // the row's own
	voteAbove, voteBelow vector
	sumAbove, sumBelow   vector
	above                vector // the count, by lane
}

func weigh() {
	function("weigh", "rows []edgeRow, ends []edgeEnd, col []int32, threshold uint32, first, second *edgeList", func() {
		w := weighing{
			row: base("rows"), ends: base("ends"), entry: base("col"), chosenLanes: chosenLanes(),
			lists:       [2]listWriter{newListWriter("first"), newListWriter("second")},
			exponential: newExponential(), dropout: newDropout(),
			// An exponent below negligible gives no weight, as in cpukern's expNegative.
			slope: float(device.AttentionSlope), negligible: float(-60), zero: zero(),
		}
		var forSecond, forFirst []uint32
		for lane := range vectorLanes {
			vote := uint32(1<<voteCount | 1<<lane)
			forFirst, forSecond = append(forFirst, vote), append(forSecond, vote<<voteList)
		}
		votes := table("listVotes", append(forFirst, forSecond...))
		countDown(length("rows"), 1, func() {
			w.beginRow(votes)
			groups := w.field("groups")
			unlessZero(groups, func() {
				countDown(groups, 1, func() {
					scope(w.weighFour)
					scope(w.weighFour)
				})
			})
			w.endRow()
		})
	})
}

func (w *weighing) field(name string) general { return fetch("MOVWU edgeRow_%s(%v), %v", name, w.row) }

func (w *weighing) beginRow(votes general) {
	w.score, w.shift, w.key = broadcast(w.field("score")), broadcast(w.field("shift")), broadcast(w.field("key"))
	w.sumAbove, w.sumBelow, w.above = zero(), zero(), zero()
	vote := func(take string) vector {
		v := newVectors(1)
		scope(func() {
			loadInto(v, votes, vectorBytes)
			unlessZero(w.field(take), func() { loadInto(v, votes, 0) })
		})
		return v[0]
	}
	w.voteAbove, w.voteBelow = vote("takeAbove"), vote("takeBelow")
}

func (w *weighing) endRow() {
	emit("FMOVS F%d, edgeRow_sumAbove(%v)", total(w.sumAbove), w.row)
	emit("FMOVS F%d, edgeRow_sumBelow(%v)", total(w.sumBelow), w.row)
	emit("MOVW %v, edgeRow_above(%v)", integerTotal(w.above), w.row)
	for _, list := range w.lists {
		emit("MOVD.W %v, 8(%v)", list.count, list.ptr)
	}
	emit("ADD $edgeRow__size, %v", w.row)
}

// loadEnds loads the ends of the next four edges, and transposes them to a vector for each field.
func (w *weighing) loadEnds() (score, shift, key, value vector) {
	v := newVectors(vectorLanes)
	for e := range v {
		scope(func() { loadInto(v[e:e+1], element(w.ends, index32(w.entry, 4*e), vectorBytes), 0) })
	}
	transpose(v)
	return v[0], v[1], v[2], v[3]
}

// weighFour weighs half a group of edges.
func (w *weighing) weighFour() {
	score, shift, key, value := w.loadEnds()
	isAbove := newVector()
	fadd(score, score, w.score)
	fadd(shift, shift, w.shift)
	fcmgt(isAbove, score, w.zero)
	sub(w.above, w.above, isAbove)
	scope(func() {
		sloped := newVector()
		fmul(sloped, score, w.slope)
		fmax(score, score, sloped)
	})

	weight, omitted := score, shift
	fsub(weight, score, shift)
	fcmgt(omitted, w.negligible, weight)
	w.exponential.apply(weight)
	bic(weight, weight, omitted)

	part := newVector()
	and(part, value, isAbove)
	fmla(w.sumAbove, weight, part)
	bic(part, value, isAbove)
	fmla(w.sumBelow, weight, part)

	unlessZero(w.dropout.threshold, func() {
		eor(key, key, w.key)
		orr(omitted, omitted, w.dropout.dropped(key))
	})
	vote := isAbove
	bsl(vote, w.voteAbove, w.voteBelow)
	bic(vote, vote, omitted)
	votes, entries := integerTotal(vote), part
	loadInto([]vector{entries}, w.entry, 0)
	for i := range w.lists {
		scope(func() { w.appendLanes(i, votes, entries, weight) })
	}
	advance(vectorBytes, w.entry)
}

// appendLanes moves the entries and weights that voted for a list to the front, and appends them to it.
func (w *weighing) appendLanes(index int, votes general, entries, weights vector) {
	list, order := w.lists[index], orderOf(w.chosenLanes, fourBits(votes, index*voteList))
	scope(func() { storeChosen(entries, order, element(list.col, list.count, 4)) })
	scope(func() { storeChosen(weights, order, element(list.weights, list.count, 4)) })
	advanceBy(fourBits(votes, index*voteList+voteCount), list.count)
}

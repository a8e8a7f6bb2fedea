package cpukern

import (
	"math"

	"rsc-tui/internal/graph"
)

// softmax is what the cross-entropy needs beside the logits and the targets.
type softmax struct {
	kernels *kernels
	hidden  []float32 // by column: 0, or −∞ in the padding
	rooms   rooms[softmaxRoom]
}

// softmaxRoom is the scratch memory of one task.
type softmaxRoom struct {
	// By training node: its row, its own class's logit, its largest, and the other classes' Σ exp(z − largest).
	rows              [blockRows]int32
	own, tops, others [blockRows]float32
	scales            [blockRows]float32 // by row
}

func (s *softmax) prepareSoftmax(d *CPU, logits *matrix) {
	s.kernels, s.hidden = d.kernels, resized(s.hidden, logits.slabs()*lanes)
	s.rooms.open(d.pool.threads)
	clear(s.hidden)
	for j := logits.cols; j < len(s.hidden); j++ {
		s.hidden[j] = float32(math.Inf(-1))
	}
}

// crossEntropy sums log Σ exp(z) − z[class] over the training nodes of the rows [first, end), and leaves
// (softmax(z) − onehot)/weight, both times the class's weight. The other rows are zero already.
func (s *losing) crossEntropy(first, end int) (loss float64) {
	room := s.rooms.borrow()
	defer s.rooms.giveBack(room)
	count := 0
	for i := first; i < end; i++ {
		if s.Roles[i] == graph.Train {
			own := s.logits.at(i, int(s.Class[i]))
			room.rows[count], room.own[count], room.tops[count] = int32(i), *own, *own
			*own = float32(math.Inf(-1)) // summed apart, since softmax − 1 cancels when the node is well classified
			count++
		}
	}
	if count == 0 {
		return 0
	}
	s.kernels.exponentiate(s.logits.data, s.hidden, room.tops[:], room.others[:], room.rows[:count], s.logits.stride)

	clear(room.scales[:])
	for k, i := range room.rows[:count] {
		margin, classWeight := float64(room.tops[k])-float64(room.own[k]), 1.0
		total := float64(room.others[k]) + float64(expNegative(float32(-margin)))
		if s.ClassWeights != nil {
			classWeight = float64(s.ClassWeights[s.Class[i]])
		}
		room.scales[int(i)-first] = float32(classWeight / (total * s.weight))
		*s.logits.at(int(i), int(s.Class[i])) = -room.others[k]
		loss += classWeight * (math.Log(total) + margin)
	}
	for slab := range s.logits.slabs() {
		block := s.logits.from(slab, first)
		s.kernels.pack(block, block, room.scales[:end-first], inTurn[:end-first], lanes)
	}
	return loss
}

// exponentiateGo raises tops[k] to the largest of x + hidden in row rows[k], replaces the row by
// exp(x + hidden − tops[k]) as expNegative has it, and writes the row's sum.
func exponentiateGo(x, hidden, tops, sums []float32, rows []int32, slabStride int) {
	for k, row := range rows {
		top, sum := tops[k], 0.0
		for first := 0; first < len(hidden); first += lanes {
			for lane, value := range x[first/lanes*slabStride+int(row)*lanes:][:lanes] {
				if value += hidden[first+lane]; value > top {
					top = value
				}
			}
		}
		for first := 0; first < len(hidden); first += lanes {
			line := x[first/lanes*slabStride+int(row)*lanes:][:lanes]
			for lane, value := range line {
				line[lane] = expNegative(value + hidden[first+lane] - top)
				sum += float64(line[lane])
			}
		}
		tops[k], sums[k] = top, float32(sum)
	}
}

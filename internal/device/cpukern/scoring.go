package cpukern

import (
	"math"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
)

type targets struct {
	device.Labels
	weight float64 // that the summed loss is divided by
}

// scoring holds the operands of Loss and Hits.
type scoring struct {
	*targets
	softmax
	logits matrix
	losses []float64         // by task
	hits   []device.RoleHits // by task
}

// The jobs of those operations.
type (
	losing  scoring
	hitting scoring
)

// NewTargets implements device.Device.
func (d *CPU) NewTargets(labels device.Labels) device.Targets {
	bytes := int64(4*len(labels.Class) + 4*len(labels.Values) + len(labels.Labels) + len(labels.Roles))
	return device.Targets{Handle: d.add(&buffer{targets: &targets{labels, labels.TrainingWeight()}, bytes: bytes})}
}

func (d *CPU) beginScoring(logits device.Matrix, t device.Targets) (s *scoring, tasks int) {
	s = &d.scoring
	s.targets, s.logits = d.buffers[t.Handle-1].targets, d.view(logits)
	mustFit("Loss or Hits", logits.Rows == len(s.Roles) && logits.Cols == s.Classes)
	return s, pieces(logits.Rows, blockRows)
}

// Loss implements device.Device.
func (d *CPU) Loss(logits device.Matrix, t device.Targets) {
	if d.err != nil {
		return
	}
	s, tasks := d.beginScoring(logits, t)
	s.losses = resized(s.losses, tasks)
	s.prepareSoftmax(d, &s.logits)
	d.pool.run((*losing)(s), tasks)
	d.loss = 0
	for _, loss := range s.losses {
		d.loss += loss
	}
	d.loss /= s.weight
}

// ReadLoss implements device.Device.
func (d *CPU) ReadLoss() float64 { return d.loss }

func (s *losing) run(task int) {
	first, end := piece(task, s.logits.rows, blockRows)
	sum := 0.0
	for i := first; i < end; i++ {
		switch {
		case s.Roles[i] != graph.Train:
			for slab := range s.logits.slabs() {
				*s.logits.line(slab, i) = [lanes]float32{}
			}
		case s.Loss == device.BinaryCrossEntropy:
			sum += s.binaryCrossEntropy(i)
		case s.Loss == device.SquaredError:
			sum += s.squaredError(i)
		}
	}
	if s.Loss == device.CrossEntropy {
		sum = s.crossEntropy(first, end)
	}
	s.losses[task] = sum
}

// part returns the logits of node i that lie in a slab.
func (s *scoring) part(slab, i int) []float32 { return s.logits.from(slab, i)[:s.logits.width(slab)] }

// largest returns the first largest of node i's logits, and its class.
func (s *scoring) largest(i int) (value float32, class int) {
	value = *s.logits.at(i, 0)
	for slab := range s.logits.slabs() {
		for lane, logit := range s.part(slab, i) {
			if logit > value {
				value, class = logit, slab*lanes+lane
			}
		}
	}
	return value, class
}

// binaryCrossEntropy returns Σ log(1 + exp(z)) − y·z over the known labels, and leaves (σ(z) − y)/weight.
func (s *losing) binaryCrossEntropy(i int) float64 {
	loss, scale := 0.0, 1/float32(s.weight)
	for slab := range s.logits.slabs() {
		part, labels := (*scoring)(s).part(slab, i), s.Labels.Labels[i*s.Classes+slab*lanes:]
		product := 1.0 // one logarithm serves a slab
		for lane, logit := range part {
			if labels[lane] == graph.UnknownLabel {
				part[lane] = 0
				continue
			}
			sign := 1 - 2*float32(labels[lane])
			wrongness := sign * logit
			small := expNegative(-max(logit, -logit))
			product *= 1 + float64(small)
			loss += float64(max(wrongness, 0))
			chance := small
			if wrongness > 0 {
				chance = 1
			}
			part[lane] = sign * scale * chance / (1 + small)
		}
		loss += math.Log(product)
	}
	return loss
}

// squaredError returns Σ (z − y)² over the known values, and leaves 2(z − y)/weight.
func (s *losing) squaredError(i int) (loss float64) {
	scale := float32(2 / s.weight)
	for j, value := range s.Values[i*s.Classes:][:s.Classes] {
		output, miss := s.logits.at(i, j), float32(0)
		if !math.IsNaN(float64(value)) {
			miss = *output - value
		}
		loss += float64(miss) * float64(miss)
		*output = scale * miss
	}
	return loss
}

// expNegative is eˣ for x ≤ 0, to float32's precision and several times as fast as math.Exp.
// Below e⁻⁶⁰ it is 0, which keeps denormals out of the gradient.
func expNegative(x float32) float32 {
	if x < -60 {
		return 0
	}
	// eˣ = 2ⁿ·eʳ with |r| ≤ ½ ln 2, and eʳ is its Taylor series.
	n := int32(x*math.Log2E - 0.5)
	r := float32(float64(x) - float64(n)*math.Ln2)
	r2 := r * r
	series := (1 + r) + r2*((1.0/2+r*(1.0/6))+r2*((1.0/24+r*(1.0/120))+r2*(1.0/720+r*(1.0/5040))))
	return series * math.Float32frombits(uint32(n+127)<<23)
}

// Hits implements device.Device.
func (d *CPU) Hits(logits device.Matrix, t device.Targets) (total device.RoleHits) {
	if d.err != nil {
		return total
	}
	s, tasks := d.beginScoring(logits, t)
	s.hits = resized(s.hits, tasks)
	d.pool.run((*hitting)(s), tasks)
	for task := range s.hits {
		for role, hits := range s.hits[task] {
			total[role].Add(hits)
		}
	}
	return total
}

func (s *hitting) run(task int) {
	first, end := piece(task, s.logits.rows, blockRows)
	var hits device.RoleHits
	for i := first; i < end; i++ {
		h := &hits[s.Roles[i]]
		switch {
		case s.Roles[i] == graph.Unused:
		case s.Loss == device.BinaryCrossEntropy:
			s.countLabels(h, i)
		default:
			if _, class := (*scoring)(s).largest(i); class == int(s.Class[i]) {
				h.Add(device.Hits{Cases: 1, Right: 1, TruePositive: 1})
			} else {
				h.Add(device.Hits{Cases: 1, FalsePositive: 1, FalseNegative: 1})
			}
		}
	}
	s.hits[task] = hits
}

func (s *hitting) countLabels(h *device.Hits, i int) {
	var counts [graph.UnknownLabel + 1][2]int64 // [label][predicted]
	for j, label := range s.Labels.Labels[i*s.Classes:][:s.Classes] {
		predicted := 0
		if *s.logits.at(i, j) > 0 {
			predicted = 1
		}
		counts[label][predicted]++
	}
	right := counts[0][0] + counts[1][1]
	h.Add(device.Hits{
		Cases: right + counts[0][1] + counts[1][0], Right: right,
		TruePositive: counts[1][1], FalsePositive: counts[0][1], FalseNegative: counts[1][0],
	})
}

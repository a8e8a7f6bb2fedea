package cpukern

import (
	"rsc-tui/internal/device"
	"rsc-tui/internal/rng"
)

// dropping holds the operands of DropEntries.
type dropping struct {
	dst, src   *operator
	part       *device.Part
	keys       []uint32 // by feature
	threshold  uint32
	gain       float32
	transposed bool
}

// DropEntries implements device.Device. dst shares p's pattern, and has a value of zero where an entry is dropped.
func (d *CPU) DropEntries(dst, p device.Sparse, dropout float64, key rng.Key, transposed bool) {
	if d.err != nil {
		return
	}
	o, src := d.operatorOf(dst), d.operatorOf(p)
	o.ownValues = resized(o.ownValues, src.Entries())
	o.CSR, o.left, o.diagonal, o.sourceRows = src.CSR, src.left, nil, src.sourceRows
	o.Values = o.ownValues
	o.scale = append(o.scale[:0], src.scale...)
	o.sources = append(o.sources[:0], src.sources...)
	o.tasks = append(o.tasks[:0], src.tasks...)

	features := src.Cols()
	if transposed {
		features = src.Rows()
	}
	job := &d.dropping
	*job = dropping{
		dst: o, src: src, part: d.part, keys: resized(job.keys, features),
		threshold: rng.Threshold(dropout), gain: float32(1 / (1 - dropout)), transposed: transposed,
	}
	for j := range job.keys {
		job.keys[j] = key.Column(j)
	}
	d.pool.run(job, len(src.tasks)-1)
	d.recount(dst)
}

func (j *dropping) run(task int) {
	src := j.src
	for i := src.tasks[task]; i < src.tasks[task+1]; i++ {
		for e := src.Ptr[i]; e < src.Ptr[i+1]; e++ {
			node, feature := i, src.Col[e]
			if j.transposed {
				node, feature = feature, node
			}
			kept := 0 // a number rather than a branch, which would be a coin's toss to predict
			if rng.Kept(j.keys[feature], j.part.Node(int(node)), j.threshold) {
				kept = 1
			}
			j.dst.Values[e] = float32(kept) * j.gain * src.Values[e]
		}
	}
}

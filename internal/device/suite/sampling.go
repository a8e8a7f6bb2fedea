package suite

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph/sparse"
	"rsc-tui/internal/rng"
)

func samplingCases() []Case {
	var cases []Case
	for i, shape := range [][2]int{{3, 1}, {120, 41}, {1100, 70}, {4300, 19}} {
		add := func(name string, check func(t *trial, nodes, width int)) {
			quick := i == 1 || (i == 2 && name == "rate and draw rows")
			name = fmt.Sprintf("%s %d×%d", name, shape[0], shape[1])
			cases = append(cases, Case{name, quick, func(t *trial) { check(t, shape[0], shape[1]) }})
		}
		add("rate and draw rows", (*trial).checkDraw)
		add("gather kept rows", (*trial).checkGatherKept)
		add("products on kept rows", (*trial).checkGemmKept)
		add("slice of kept rows", (*trial).checkSliceKept)
		add("slice of kept sparse features", (*trial).checkSliceKeptFeatures)
	}
	return cases
}

// rated is a sample on the device, beside the rates that it should hold.
type rated struct {
	device.Sample
	rates []float64
	nnz   []int
}

// rate scores a gradient of the given size whose every fourth row is zero. pattern is that of operator, or nil.
func (t *trial) rate(nodes, width int, size float64, operator device.Sparse, pattern *sparse.CSR) rated {
	made := -1
	g := t.filled(nodes, width, func() float64 {
		if made++; made/width%4 == 1 {
			return 0
		}
		return size * t.random.NormFloat64()
	})
	profile := device.RowProfile{Operator: operator, EntryCost: 3, RowCost: 20}
	r, total := rated{nnz: make([]int, nodes)}, mat.Norm(g.dense(), 2)
	for i := range nodes {
		if pattern != nil {
			r.nnz[i] = pattern.Degree(i)
		}
		profile.Importance = append(profile.Importance, 0.5+t.random.Float32())
		score := float64(profile.Importance[i]) * mat.Norm(g.dense().RowView(i), 2) / total
		r.rates = append(r.rates, score/math.Sqrt(float64(3*r.nnz[i]+20)))
	}
	r.Sample = t.NewSample(profile)
	t.made = append(t.made, r.Handle)
	t.Rate(r.Sample, g.Matrix)
	return r
}

// drawn is a draw on the device, beside the rows and weights that it should hold.
type drawn struct {
	device.Kept
	rows    []int
	weights []float64 // by node; 0 unless kept
}

// draw keeps about the given share of the rows. No draw of these cases is within rounding of its chance.
func (t *trial) draw(r rated, share float64) drawn {
	mean := 0.0
	for _, rate := range r.rates {
		mean += rate / float64(len(r.rates))
	}
	lambda, key := share/mean, rng.New(5, rng.Sample)
	d := drawn{Kept: t.Draw(r.Sample, lambda, key), weights: make([]float64, len(r.rates))}
	var entries int64
	for i, rate := range r.rates {
		if chance := min(1, lambda*rate); key.Uniform(t.part.Node(i)) < chance {
			d.rows = append(d.rows, i)
			d.weights[i] = 1 / chance
			entries += int64(r.nnz[i])
		}
	}
	keptRows, keptEntries := t.CountKept(d.Kept)
	t.require(keptRows == len(d.rows) && keptEntries == entries && d.Rows >= keptRows && !d.All())
	return d
}

func (t *trial) checkDraw(nodes, width int) {
	p := t.operator(nodes, operatorForm{})
	for _, size := range []float64{1, 1e-25} {
		r := t.rate(nodes, width, size, t.sparse(p), p.A)
		for _, share := range []float64{0.4, 0, 1e200} {
			t.draw(r, share)
		}
		histograms := make([]device.Histogram, 2)
		histogram := &histograms[1]
		histogram[7].Rows = 99 // is to be overwritten
		t.CountRates(histograms, []device.Sample{t.rate(9, 2, 1, device.Sparse{}, nil).Sample, r.Sample})
		var got, want [4]float64 // rows, entries, Σ rate, Σ nnz·rate
		for b, bucket := range histogram {
			if bucket.Rows > 0 {
				byRow, byEntry := histogram.RateSums(b)
				got = [4]float64{got[0] + float64(bucket.Rows), got[1] + float64(bucket.Entries), got[2] + byRow, got[3] + byEntry}
			}
		}
		for i, rate := range r.rates {
			if nnz := float64(r.nnz[i]); rate > 0 {
				want = [4]float64{want[0] + 1, want[1] + nnz, want[2] + rate, want[3] + nnz*rate}
			}
		}
		for k := range got {
			t.expectValues([]float32{float32(got[k])}, func(int) float64 { return want[k] })
		}

		for _, unusable := range []tensor{t.blank(nodes, width), t.filled(nodes, width, func() float64 { return 0 })} {
			t.Rate(r.Sample, unusable.Matrix)
			rows, _ := t.CountKept(t.Draw(r.Sample, 1e200, 1))
			t.require(rows == 0)
		}
	}
}

func (t *trial) checkGatherKept(nodes, width int) {
	d := t.draw(t.rate(nodes, 5, 1, device.Sparse{}, nil), 0.9)
	full, part := t.normal(nodes, width), t.blank(nodes, width)
	t.GatherKept(part.Shaped(d.Rows, width), full.Matrix, d.Kept)
	t.expect(part.Shaped(len(d.rows), width), func(k, j int) float64 { return d.weights[d.rows[k]] * full.at(d.rows[k], j) })
}

// checkGemmKept takes each tall matrix as the wider one, with many zeros and with none. The last draw keeps no row.
func (t *trial) checkGemmKept(nodes, width int) {
	r := t.rate(nodes, 5, 1, device.Sparse{}, nil)
	for k, share := range []float64{9, 0.3, 0.3, 0.3, 0} {
		d, inner, accumulate := t.draw(r, share), []int{40, 90}[k%2], k%3 == 0
		a := t.withZeros(d.Rows, inner, []float64{1, 1, 0.1, 1, 1}[k])
		t.random = rand.New(rand.NewPCG(uint64(k), 3)) // devices differ in d.Rows, and must get the same numbers
		tall := t.withZeros(nodes, width, []float64{1, 1, 1, 0.1, 1}[k])
		small := t.normal(inner, width)
		t.GemmKept(small.Matrix, a.Matrix, tall.Matrix, device.TN, accumulate, d.Kept)
		t.expect(small.Matrix, func(i, j int) (sum float64) {
			if accumulate {
				sum = small.at(i, j)
			}
			for place, row := range d.rows {
				sum += a.at(place, i) * tall.at(row, j)
			}
			return sum
		})

		small = t.normal(inner, width)
		t.GemmKept(tall.Matrix, a.Matrix, small.Matrix, device.NN, accumulate, d.Kept)
		t.expect(tall.Matrix, func(i, j int) (sum float64) {
			place, kept := slices.BinarySearch(d.rows, i)
			if accumulate || !kept {
				sum = tall.at(i, j)
			}
			for term := 0; term < inner && kept; term++ {
				sum += a.at(place, term) * small.at(term, j)
			}
			return sum
		})
	}
}

// checkSliceKeptFeatures slices a rectangular Xᵀ after dropout, by a sample that has no operator.
func (t *trial) checkSliceKeptFeatures(nodes, width int) {
	x, how := sparse.Plain(t.pattern(nodes, nodes/3+7, true)), device.Activation{Dropout: 0.4, Key: 11}
	xt, thinned, slice := x.Transpose(false), t.emptySlice(), t.emptySlice()
	d, z := t.draw(t.rate(nodes, 5, 1, device.Sparse{}, nil), 0.9), t.normal(nodes, width)
	t.DropEntries(thinned, t.sparse(xt), how.Dropout, how.Key, true)
	t.SliceKept(slice, thinned, d.Kept, true)
	t.expectProduct(slice, xt, z, func(i, j, column int) float64 {
		return d.weights[j] * t.dropped(how, j, i, 1) * z.at(j, column)
	})
}

// checkSliceKept puts NaN in the rows of Z that were not kept.
func (t *trial) checkSliceKept(nodes, width int) {
	slice := t.emptySlice()
	for _, form := range []operatorForm{{diagonal: true}, {order: true}, {diagonal: true, values: true}} {
		p := t.operator(nodes, form)
		pt := p.Transpose(false)
		onDevice, transposed := t.sparse(p), t.sparse(pt)
		r := t.rate(nodes, 5, 1, transposed, pt.A)
		for k, share := range []float64{0.3, 0, 2} {
			d, weighted, made := t.draw(r, share), k == 0, -1
			z := t.filled(nodes, width, func() float64 {
				if made++; d.weights[made/width] == 0 {
					return math.NaN()
				}
				return t.random.NormFloat64()
			})
			for e := range z.values {
				if weight := d.weights[e/width]; weight == 0 {
					z.values[e] = 0
				} else if weighted {
					z.values[e] *= weight
				}
			}
			t.SliceKept(slice, onDevice, d.Kept, weighted)
			t.expectProduct(slice, p, z, func(_, j, column int) float64 { return float64(p.Right[j]) * z.at(j, column) })
		}
	}
}

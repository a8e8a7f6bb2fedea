package device

import "math"

// Splitting is what a device needs to train on a part of a graph, in step with the devices that hold the rest.
type Splitting interface {
	// SetPart says which rows of a graph the tall matrices of the operations that follow hold. Nil is all, in order.
	//
	// Dropout and Draw then hash Nodes[i] where their formulas have row i. Batch norm and Rate take their sums over
	// the whole graph, and a batch norm's gradients are the whole graph's times this part's share of the rows.
	SetPart(part *Part)
	// AddSpMM adds P·Z to Y, for a P with neither a diagonal nor an order. It may write over spare, which has Y's shape.
	AddSpMM(y Matrix, p Sparse, z, spare Matrix)
	// ScatterRows makes dst's row rows[i] a copy of src's row i, or adds that to it. No row is listed twice.
	ScatterRows(dst, src Matrix, rows []int32, add bool)
	// ListKept returns the rows of a Draw and their weights, which are valid until the next Draw or ListKept.
	ListKept(kept Kept) (rows []int32, weights []float32)
}

// Part is one device's rows of a graph.
type Part struct {
	// Nodes has each row's number in the whole graph. It may go on with rows that only attention has.
	Nodes []int32
	// Total is the number of nodes in the whole graph.
	Total int
	// Sum replaces each value by its sum over the devices.
	Sum func(values []float64)

	values []float32
	sums   []float64
}

// Node is a row's number in the whole graph. p may be nil.
func (p *Part) Node(row int) int {
	if p == nil {
		return row
	}
	return int(p.Nodes[row])
}

// SumOne returns the sum of a value over the devices.
func (p *Part) SumOne(value float64) float64 {
	p.sums = append(p.sums[:0], value)
	p.Sum(p.sums)
	return p.sums[0]
}

// read returns two vectors of one length, one after the other.
func (p *Part) read(d Memory, first, second Matrix) []float64 {
	p.sums = p.sums[:0]
	for _, vector := range [...]Matrix{first, second} {
		for _, value := range p.download(d, vector, first.Cols) {
			p.sums = append(p.sums, float64(value))
		}
	}
	return p.sums
}

// download returns a vector in scratch memory. One that is left out is zero.
func (p *Part) download(d Memory, vector Matrix, length int) []float32 {
	p.values = append(p.values[:0], make([]float32, length)...)
	if vector.Exists() {
		d.Download(p.values, vector)
	}
	return p.values
}

func (p *Part) upload(d Memory, vector Matrix, values []float64) {
	p.values = p.values[:0]
	for _, value := range values {
		p.values = append(p.values, float32(value))
	}
	d.Upload(vector, p.values)
}

// PoolStatistics turns the statistics that a batch norm has taken of so many rows into the whole graph's:
//
//	μ = Σ share·μ_part    σ² = Σ share·(σ²_part + μ²_part) − μ²
func (p *Part) PoolStatistics(d Memory, how *Activation, rows int) {
	norm, share := &how.Norm, float64(rows)/float64(p.Total)
	moments := p.read(d, norm.Mean, norm.InvStd)
	means, spreads := moments[:norm.Mean.Cols], moments[norm.Mean.Cols:]
	for j, mean := range means {
		variance := 1/(spreads[j]*spreads[j]) - NormEpsilon
		means[j], spreads[j] = share*mean, share*(variance+mean*mean)
	}
	p.Sum(moments)
	for j, mean := range means {
		spreads[j] = max(spreads[j]-mean*mean, 0)
	}
	p.upload(d, norm.Mean, means)
	if how.Statistics == Fresh {
		for j, bias := range p.download(d, how.Bias, len(means)) {
			means[j] += float64(bias)
		}
		p.upload(d, norm.RunningMean, means)
		p.upload(d, norm.RunningVar, spreads)
	}
	for j, variance := range spreads {
		spreads[j] = 1 / math.Sqrt(variance+NormEpsilon)
	}
	p.upload(d, norm.InvStd, spreads)
}

// PoolGradients turns a batch norm's gradients from so many rows into those rows' share of the whole graph's.
// Over the number of rows, each is then the mean that ∇X needs.
func (p *Part) PoolGradients(d Memory, of ActivationGradients, rows int) {
	sums, cols := p.read(d, of.NormBias, of.NormWeight), of.NormBias.Cols
	p.Sum(sums)
	for j := range sums {
		sums[j] *= float64(rows) / float64(p.Total)
	}
	p.upload(d, of.NormBias, sums[:cols])
	p.upload(d, of.NormWeight, sums[cols:])
}

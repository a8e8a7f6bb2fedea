package cpukern

import "rsc-tui/internal/device"

const (
	// lanes is the width of a slab.
	lanes = 16
	// tileRows is a multiple of the height of every GEMM tile. Slabs have room for whole tiles.
	tileRows = 24
)

// matrix is [slab][row][lanes]. Columns past cols hold zero. Rows past rows hold anything, and reach no real row.
type matrix struct {
	data       []float32
	rows, cols int
	stride     int // floats from one slab to the next
}

// layout returns a matrix without its data. The odd row keeps the slabs out of each other's cache sets.
func layout(rows, cols int) matrix {
	return matrix{rows: rows, cols: cols, stride: (pieces(rows, tileRows)*tileRows + 1) * lanes}
}

func (m *matrix) slabs() int { return pieces(m.cols, lanes) }
func (m *matrix) size() int  { return m.slabs() * m.stride }

// from returns the data from a row of a slab onwards.
func (m *matrix) from(slab, row int) []float32 { return m.data[slab*m.stride+row*lanes:] }

// block returns rows [first, end) of a slab.
func (m *matrix) block(slab, first, end int) []float32 {
	return m.from(slab, first)[:(end-first)*lanes]
}

// part returns rows [first, end) of slabs [firstSlab, endSlab) as a matrix.
func (m *matrix) part(firstSlab, endSlab, first, end int) matrix {
	return matrix{data: m.from(firstSlab, first), rows: end - first, cols: (endSlab - firstSlab) * lanes, stride: m.stride}
}

func (m *matrix) line(slab, row int) *[lanes]float32 { return (*[lanes]float32)(m.from(slab, row)) }

func (m *matrix) at(row, col int) *float32 { return &m.data[col/lanes*m.stride+row*lanes+col%lanes] }

// width is the number of real columns in a slab.
func (m *matrix) width(slab int) int { return min(lanes, m.cols-slab*lanes) }

// view returns a handle's data in the handle's shape; an absent matrix has none.
func (d *CPU) view(m device.Matrix) matrix {
	if !m.Exists() {
		return matrix{}
	}
	v := layout(m.Rows, m.Cols)
	v.data = d.buffers[m.Handle-1].floats.data[:v.size():v.size()]
	return v
}

// NewMatrix implements device.Device.
func (d *CPU) NewMatrix(rows, cols int) device.Matrix {
	shape, b := layout(rows, cols), &buffer{}
	d.grow(&b.floats, shape.size())
	return device.Matrix{Handle: d.add(b), Rows: rows, Cols: cols}
}

// Upload implements device.Device.
func (d *CPU) Upload(dst device.Matrix, values []float32) {
	if d.err != nil {
		return
	}
	m := d.view(dst)
	for row := range m.rows {
		for slab := range m.slabs() {
			line := m.line(slab, row)
			clear(line[copy(line[:m.width(slab)], values[row*m.cols+slab*lanes:]):])
		}
	}
}

// Download implements device.Device.
func (d *CPU) Download(into []float32, sources ...device.Matrix) {
	if d.err != nil {
		return
	}
	for _, src := range sources {
		m := d.view(src)
		for row := range m.rows {
			for slab := range m.slabs() {
				copy(into[row*m.cols+slab*lanes:], m.line(slab, row)[:m.width(slab)])
			}
		}
		into = into[m.rows*m.cols:]
	}
}

// mustFit guards the assembly, which trusts its shapes, against a caller's mistake.
func mustFit(operation string, fits bool) {
	if !fits {
		panic("cpukern: the shapes given to " + operation + " disagree")
	}
}

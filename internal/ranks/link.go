package ranks

import "rsc-tui/internal/device"

// Link carries matrices between the ranks' devices. Its failures are its World's.
type Link interface {
	// Settle waits until the device has done what it was asked. It comes before Start and Sum.
	Settle()
	// Start begins to send the rows of sent, and to fill received, each divided among its routes in order.
	// Until Wait returns, the device may work on other matrices.
	Start(received, sent device.Matrix, receives, sends []Route)
	Wait()
	// Sum replaces each matrix by its sum over the ranks.
	Sum(matrices []device.Matrix)
	Close()
}

// Route is some rows on their way to a rank, or from it.
type Route struct{ Rank, Rows int }

// HostDevice is a device whose matrices lie in the host's memory.
type HostDevice interface {
	device.Memory
	// AppendBlocks appends the pieces of memory that hold rows [first, end) of m.
	AppendBlocks(blocks [][]float32, m device.Matrix, first, end int) [][]float32
}

// HostLink joins such devices through their world, which reads and writes their rows in place.
func HostLink(w World, d HostDevice) Link { return &hostLink{world: w, device: d} }

type hostLink struct {
	world  World
	device HostDevice

	sends, receives []Message
	blocks          [][]float32
	flat            []float32
}

func (l *hostLink) Settle() {}
func (l *hostLink) Close()  {}
func (l *hostLink) Wait()   { l.world.Wait() }

func (l *hostLink) Start(received, sent device.Matrix, receives, sends []Route) {
	l.sends, l.receives = l.messages(l.sends[:0], sent, sends), l.messages(l.receives[:0], received, receives)
	l.world.Start(l.sends, l.receives)
}

func (l *hostLink) messages(messages []Message, m device.Matrix, routes []Route) []Message {
	first := 0
	for _, route := range routes {
		l.blocks = l.device.AppendBlocks(l.blocks[:0], m, first, first+route.Rows)
		for _, block := range l.blocks {
			messages = appendMessage(messages, route.Rank, block)
		}
		first += route.Rows
	}
	return messages
}

// Sum takes all the matrices as one buffer, since they are small and a call's latency is most of its cost.
func (l *hostLink) Sum(matrices []device.Matrix) {
	l.flat = append(l.flat[:0], make([]float32, valuesIn(matrices))...)
	each := func(visit func(m device.Matrix, values []float32)) {
		rest := l.flat
		for _, m := range matrices {
			visit(m, rest)
			rest = rest[m.Rows*m.Cols:]
		}
	}
	each(func(m device.Matrix, values []float32) { l.device.Download(values, m) })
	l.world.SumFloats(l.flat)
	each(l.device.Upload)
}

func valuesIn(matrices []device.Matrix) (count int) {
	for _, m := range matrices {
		count += m.Rows * m.Cols
	}
	return count
}

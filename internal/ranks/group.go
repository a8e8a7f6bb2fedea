package ranks

import (
	"time"

	"rsc-tui/internal/device"
)

// Group is one rank's device, joined to the others. It counts what it sends and how long it waits,
// and a failure of its device is a failure of all. A nil Group is a device that trains alone.
type Group struct {
	World
	device  device.Device
	link    Link
	traffic Traffic
}

// Traffic is what talking to the other ranks has cost one.
type Traffic struct {
	Sent    int64 // bytes
	Waiting time.Duration
}

// Since returns what has been added after an earlier reading.
func (t Traffic) Since(before Traffic) Traffic {
	return Traffic{Sent: t.Sent - before.Sent, Waiting: t.Waiting - before.Waiting}
}

// NewGroup joins a device to the others of its world.
func NewGroup(w World, d device.Device, link Link) *Group {
	return &Group{World: w, device: d, link: link}
}

// Traffic is the cost so far.
func (g *Group) Traffic() Traffic {
	if g == nil {
		return Traffic{}
	}
	return g.traffic
}

// Err implements World.
func (g *Group) Err() error {
	if err := g.device.Err(); err != nil {
		g.Fail(err)
	}
	return g.World.Err()
}

// waitFor counts a call's time as waiting. A failed device has skipped work, and so must take no further part.
func (g *Group) waitFor(call func()) {
	if g.Err() == nil {
		start := time.Now()
		call()
		g.traffic.Waiting += time.Since(start)
	}
}

// countSum adds what each rank sends in a ring: 2·(n − 1)/n of the values.
func (g *Group) countSum(bytes int) { g.traffic.Sent += int64(2 * bytes * (g.Size() - 1) / g.Size()) }

// Sum implements World.
func (g *Group) Sum(values []float64) {
	if g != nil {
		g.countSum(8 * len(values))
		g.waitFor(func() { g.World.Sum(values) })
	}
}

// Start implements World.
func (g *Group) Start(sends, receives []Message) {
	for _, m := range sends {
		g.traffic.Sent += int64(len(m.Data))
	}
	g.waitFor(func() { g.World.Start(sends, receives) })
}

// Wait implements World.
func (g *Group) Wait() { g.waitFor(g.World.Wait) }

// SumMatrices replaces each matrix by its sum over the ranks.
func (g *Group) SumMatrices(matrices []device.Matrix) {
	if g != nil {
		g.countSum(4 * valuesIn(matrices))
		g.link.Settle()
		g.waitFor(func() { g.link.Sum(matrices) })
	}
}

// Exchange sends the rows of sent and fills received, each divided among its routes in order.
// meanwhile, unless it is nil, is work for the device on other matrices.
func (g *Group) Exchange(received, sent device.Matrix, receives, sends []Route, meanwhile func()) {
	g.traffic.Sent += 4 * int64(sent.Rows) * int64(sent.Cols)
	g.link.Settle()
	if g.Err() != nil {
		return
	}
	start := time.Now()
	g.link.Start(received, sent, receives, sends)
	g.traffic.Waiting += time.Since(start)
	if meanwhile != nil {
		meanwhile()
	}
	start = time.Now()
	g.link.Wait()
	g.traffic.Waiting += time.Since(start)
}

// Close releases the link.
func (g *Group) Close() { g.link.Close() }

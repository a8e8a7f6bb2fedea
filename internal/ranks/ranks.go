// Package ranks is how the devices that train one graph together talk to each other.
//
// Each rank owns some of the graph's rows. Before a sparse product it receives its halo: the rows of other ranks
// that its own rows read. Weights are the same on every rank, so their gradients are summed over all.
// A run on one device has the communicator Alone, which does nothing.
package ranks

import "rsc-tui/internal/device"

// Communicator joins the ranks of one run. Every rank makes the same calls in the same order.
type Communicator interface {
	// Sum replaces each value by its sum over the ranks.
	Sum(values []float64)
	// SumMatrices does so for matrices on the device.
	SumMatrices(matrices []device.Matrix)
	// Exchange sends rows of own to the ranks that read them, and fills halo with what those send, in order of rank.
	Exchange(halo, own device.Matrix, routes []Route)
}

// Route is the traffic with one other rank.
type Route struct {
	Rank    int
	Send    []int32 // this rank's rows that the other reads
	Receive int     // the number of rows that it sends
}

// Alone is the communicator of a run on one device.
type Alone struct{}

// Sum implements Communicator.
func (Alone) Sum([]float64) {}

// SumMatrices implements Communicator.
func (Alone) SumMatrices([]device.Matrix) {}

// Exchange implements Communicator.
func (Alone) Exchange(_, _ device.Matrix, _ []Route) {}

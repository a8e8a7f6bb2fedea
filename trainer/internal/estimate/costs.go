package estimate

import (
	"rsc-tui/internal/device"
)

// costs are the nanoseconds that a kind of device spends on each unit of work. Only their ratios matter.
type costs struct {
	perMultiplyAdd                   float64
	perEntryColumn                   float64
	perRowColumn                     float64 // of a sparse product, whatever its entries
	perLogit, perLossRow             float64
	perWeight                        float64 // in the optimiser, beside Muon's products
	perActivation, perActivationBack float64 // for each column
	perStage                         float64 // of each pass, whatever its rows: starting its operations
	skipsZeros                       bool    // in a dense product, where that is faster

	// Under `whole`.
	perSampledStage float64 // whatever its rows: starting its extra operations, and its histogram
	perDrawnRow     float64
	perRatedColumn  float64
	perKeptColumn   float64 // gathered or scattered
	perSiftedEntry  float64 // of the whole operator
	perKeptEntry    float64 // of the slice
	// sliceSlowdown is that of a product with a slice. A draw favours cheap rows, and leaves out hubs that stay in cache.
	sliceSlowdown float64
}

// cpuCosts were fitted on one Zen 3 core. Their ratios vary little among processors.
var cpuCosts = costs{
	perMultiplyAdd: 0.022, perEntryColumn: 0.058, perRowColumn: 0.35,
	perLogit: 4, perLossRow: 50, perWeight: 0.8,
	perActivation: 0.45, perActivationBack: 0.6, perStage: 10e3, skipsZeros: true,

	perSampledStage: 40e3, perDrawnRow: 10, perRatedColumn: 0.12, perKeptColumn: 0.2,
	perSiftedEntry: 0.65, perKeptEntry: 1.2, sliceSlowdown: 1.2,
}

// gpuCosts were fitted on an H100. A launch costs as much as some thousands of rows, so small graphs gain nothing.
var gpuCosts = costs{
	perMultiplyAdd: 5e-5, perEntryColumn: 5.3e-4, perRowColumn: 4e-3,
	perLossRow: 0.6, perWeight: 0.5,
	perActivation: 4.7e-3, perActivationBack: 8e-3, perStage: 35e3,

	perSampledStage: 25e3, perDrawnRow: 0.05, perRatedColumn: 2e-3, perKeptColumn: 2e-3,
	perSiftedEntry: 5e-3, sliceSlowdown: 1,
}

func costsOn(kind string) *costs {
	if kind == device.KindCUDA {
		return &gpuCosts
	}
	return &cpuCosts
}

// onEntries is the work of a sparse product on a row's entries, and onRow is that on the row itself.
func (c *costs) onEntries(width int, degree float64) float64 {
	return c.perEntryColumn * float64(padded(width)) * degree
}

func (c *costs) onRow(width int) float64 { return c.perRowColumn * float64(padded(width)) }

// dense is a row's product with a matrix of [in, out] weights.
func (c *costs) dense(in, out int) float64 { return c.perMultiplyAdd * float64(padded(in)*padded(out)) }

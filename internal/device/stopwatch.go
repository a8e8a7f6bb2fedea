package device

// Phase is a part of a step.
type Phase int

// The phases. The backward sparse product of stage s is BackwardSparse + s.
const (
	ForwardDense Phase = iota
	ForwardSparse
	// The first stage's products are apart, since a step after an evaluation has them already.
	FirstDense
	FirstSparse
	BackwardDense
	Sampling
	Allocating
	Optimising
	BackwardSparse
)

// Stopwatch splits a step's time among its phases without making the device wait.
type Stopwatch struct {
	device Device
	phases []Phase
	laps   []float64
	totals []float64
}

// NewStopwatch returns a stopwatch for a model with the given number of stages.
func NewStopwatch(d Device, stages int) *Stopwatch {
	return &Stopwatch{device: d, totals: make([]float64, int(BackwardSparse)+stages)}
}

// Enter counts what follows as part of the phase.
func (s *Stopwatch) Enter(phase Phase) {
	if n := len(s.phases); n > 0 && s.phases[n-1] == phase {
		return
	}
	s.device.Mark()
	s.phases = append(s.phases, phase)
}

// Stop waits for the device and returns the milliseconds by Phase, valid until the next Stop.
func (s *Stopwatch) Stop() []float64 {
	s.device.Mark()
	s.laps = s.device.Laps(s.laps[:0])
	clear(s.totals)
	for i, lap := range s.laps {
		s.totals[s.phases[i]] += lap
	}
	s.phases = s.phases[:0]
	return s.totals
}

package chart

import (
	"math"

	"rsc-tui/themes"
	"rsc-tui/ui/internal/cells"
)

// Scatter plots points whose two values should be equal, on axes with one range and around their diagonal.
type Scatter struct {
	Points [][2]float64 // across, up
	Log    bool         // a value that is not positive then lies on the axis
	Text   func(value float64) string

	Color, Rule, Labels themes.Color
}

// Draw labels each axis at its two ends.
func (s Scatter) Draw(area cells.Region) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, point := range s.Points {
		for _, value := range point {
			if !s.Log || value > 0 {
				low, high = min(low, value), max(high, value)
			}
		}
	}
	lowText, highText := s.Text(low), s.Text(high)
	gutter := max(len(lowText), len(highText)) + 1
	field := area.Sub(gutter+1, 0, area.W, area.H-1)
	if !(low < high) || field.Empty() {
		return
	}
	area.Sub(gutter, 0, 1, field.H).Fill('│', s.Rule)
	area.Label(gutter-1-len(lowText), field.H-1, lowText, s.Labels)
	area.Label(gutter-1-len(highText), 0, highText, s.Labels)
	axis := area.Sub(gutter, field.H, area.W, 1)
	axis.Fill('─', s.Rule)
	axis.Set(0, 0, '╰', s.Rule)
	axis.Label(1, 0, lowText+" ", s.Labels)
	axis.Label(axis.W-len(highText)-1, 0, " "+highText, s.Labels)

	share := func(value float64) float64 {
		if s.Log {
			return math.Log(max(value, low)/low) / math.Log(high/low)
		}
		return (value - low) / (high - low)
	}
	canvas, right, bottom := newCanvas(field), field.W*dotsAcross-1, field.H*dotsDown-1
	canvas.line(0, bottom, right, 0)
	canvas.flush(s.Rule, 0)
	clear(canvas.inked) // a point always covers the diagonal
	for _, point := range s.Points {
		canvas.dot(int(math.Round(share(point[0])*float64(right))), int(math.Round((1-share(point[1]))*float64(bottom))))
	}
	canvas.flush(s.Color, 0)
}

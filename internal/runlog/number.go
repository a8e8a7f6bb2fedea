package runlog

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"

	"rsc-tui/internal/metric"
)

// Number is a measurement that may be missing. The zero value is missing, and is null in JSON.
type Number struct {
	Value float64
	Known bool
}

// Num wraps v. A value that is not finite is missing.
func Num(v float64) Number {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return Number{}
	}
	return Number{Value: v, Known: true}
}

// Float returns the value, or NaN when it is missing.
func (n Number) Float() float64 {
	if !n.Known {
		return math.NaN()
	}
	return n.Value
}

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if !n.Known {
		return []byte("null"), nil
	}
	return json.Marshal(n.Value)
}

// UnmarshalJSON implements json.Unmarshaler.
func (n *Number) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		*n = Number{}
		return nil
	}
	value, err := strconv.ParseFloat(string(text), 64)
	*n = Num(value)
	return err
}

// Shown is a score on the scale that people see.
func (n Number) Shown(by metric.Metric) Number { return Num(by.Shown(n.Float())) }

// Interval is the low and the high end of a speed-up's 95% interval.
type Interval [2]Number

// Tells reports whether the interval is narrow enough for its figure to be given: about ±10%.
func (i Interval) Tells() bool { return i[1].Float() <= 1.22*i[0].Float() }

// String is empty if the interval is missing.
func (i Interval) String() string {
	if !i[0].Known {
		return ""
	}
	return fmt.Sprintf("%.2f to %.2f", i[0].Value, i[1].Value)
}

// Package rng makes every random choice of training a hash of what it is for,
// so that no generator has a state to save and threads may draw in any order.
package rng

// Key names a stream of draws. Checkpoints rely on these hashes never changing.
type Key uint64

// Purpose keeps apart the streams of one seed.
type Purpose int

// The purposes.
const (
	Weights Purpose = iota + 1
	Dropout
	Sample
	Walk
	Features
	LinkSplit
)

// New returns the stream of a seed for one purpose.
func New(seed int64, purpose Purpose) Key { return Key(mix64(uint64(seed))).At(int(purpose)) }

// At returns the i-th stream below k: that of a step, a layer or a node.
func (k Key) At(i int) Key { return Key(mix64(uint64(k) + (uint64(i)+1)*0x9e3779b97f4a7c15)) }

// Uniform returns the i-th draw, in [0, 1).
func (k Key) Uniform(i int) float64 { return float64(k.At(i)>>11) / (1 << 53) }

// Below returns the i-th draw, in [0, n).
func (k Key) Below(i, n int) int { return int(k.Uniform(i) * float64(n)) }

// mix64 is SplitMix64's finaliser.
func mix64(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

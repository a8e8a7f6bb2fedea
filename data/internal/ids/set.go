package ids

import (
	"hash/crc64"
	"maps"
)

// sampleSize ids tell a share of a set to within a few percent.
const sampleSize = 1 << 12

// Set sums up the ids in a column. It keeps those whose hash starts with so many zero bits, which are the same in
// every set, so that two can be compared. A small set is kept whole. Ids that match loosely count as one.
type Set struct {
	// Added counts the ids with their repeats. Texts of them are not integers, and the others lie from Low to High.
	Added, Texts int64
	Low, High    int64

	hashes map[uint64]struct{}
	zeros  int
}

var textHash = crc64.MakeTable(crc64.ECMA)

// hashOf is the same in every process, so that a file is always read alike. It ends with SplitMix64's mixing.
func hashOf(id ID) uint64 {
	h := uint64(id.Integer)
	if id.Text != nil {
		h = crc64.Checksum(id.Text, textHash)
	}
	h += 0x9e3779b97f4a7c15
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}

// Add counts one more id.
func (s *Set) Add(id ID) {
	switch id = id.Loose(); {
	case id.Text != nil:
		s.Texts++
	case s.Added == s.Texts:
		s.Low, s.High = id.Integer, id.Integer
	default:
		s.Low, s.High = min(s.Low, id.Integer), max(s.High, id.Integer)
	}
	s.Added++
	s.keep(hashOf(id))
}

func (s *Set) keeps(hash uint64) bool { return hash>>(64-s.zeros) == 0 }

func (s *Set) keep(hash uint64) {
	if !s.keeps(hash) {
		return
	}
	if s.hashes == nil {
		s.hashes = map[uint64]struct{}{}
	}
	if s.hashes[hash] = struct{}{}; len(s.hashes) > sampleSize {
		s.zeros++
		maps.DeleteFunc(s.hashes, func(hash uint64, _ struct{}) bool { return !s.keeps(hash) })
	}
}

// Size estimates the number of distinct ids.
func (s *Set) Size() int64 { return int64(len(s.hashes)) << s.zeros }

// Repeats reports whether some id comes twice. In a large set, a tenth of them must.
func (s *Set) Repeats() bool { return s.zeros == 0 && s.Size() < s.Added || 10*s.Size() < 9*s.Added }

// Integers reports whether there are ids, and all are integers from 0 up.
func (s *Set) Integers() bool { return s.Added > 0 && s.Texts == 0 && s.Low >= 0 }

// Union has the distinct ids of both sets.
func (s *Set) Union(other *Set) *Set {
	both := &Set{zeros: max(s.zeros, other.zeros)}
	for _, part := range []*Set{s, other} {
		for hash := range part.hashes {
			both.keep(hash)
		}
	}
	return both
}

// ShareIn estimates |S ∩ other| / |S|. It is exactly 1 for a subset, and 0 for an empty set.
func (s *Set) ShareIn(other *Set) float64 {
	shared, compared := 0, 0
	for hash := range s.hashes {
		if !other.keeps(hash) {
			continue
		}
		compared++
		if _, found := other.hashes[hash]; found {
			shared++
		}
	}
	return float64(shared) / float64(max(1, compared))
}

// Overlap estimates |S ∩ other| / |S ∪ other|.
func (s *Set) Overlap(other *Set) float64 {
	both := s.Union(other)
	return max(0, both.ShareIn(s)+both.ShareIn(other)-1)
}

package ids

import (
	"cmp"
	"math"
	"slices"
	"strconv"
)

// Index numbers ids from 0 in the order in which they first come.
type Index struct {
	small     []int32 // 1 + the number of an integer that is not far beyond the count
	scattered map[int64]int32
	named     map[string]int32

	keys []int64 // by number: the integer, or firstText + a place in Texts
	// Texts are the ids that are not integers.
	Texts []string
}

// firstText is below every integer id.
const firstText = math.MinInt64

// Count is the number of ids.
func (x *Index) Count() int { return len(x.keys) }

// Find returns an id's number.
func (x *Index) Find(id ID) (int32, bool) {
	if id.Text != nil {
		number, found := x.named[string(id.Text)]
		return number, found
	}
	isSmall := uint64(id.Integer) < uint64(len(x.small))
	if isSmall && x.small[id.Integer] != 0 {
		return x.small[id.Integer] - 1, true
	}
	number, found := x.scattered[id.Integer]
	if found && isSmall {
		x.small[id.Integer] = number + 1
	}
	return number, found
}

// Add numbers an id that Find does not know. The caller keeps the count within an int32.
func (x *Index) Add(id ID) int32 {
	number := int32(len(x.keys))
	x.keys = append(x.keys, 0)
	x.Rename(number, id)
	return number
}

// Rename makes id the name of a number. Its former name still finds it.
func (x *Index) Rename(number int32, id ID) {
	if x.keys[number] = id.Integer; id.Text != nil {
		x.keys[number] = firstText + int64(len(x.Texts))
		x.Texts = append(x.Texts, string(id.Text))
		x.init()
		x.named[x.Texts[len(x.Texts)-1]] = number
		return
	}
	x.Alias(number, id)
}

func (x *Index) init() {
	if x.named == nil {
		x.named, x.scattered = map[string]int32{}, map[int64]int32{}
	}
}

// Alias lets id find a number that keeps its name.
func (x *Index) Alias(number int32, id ID) {
	switch x.init(); {
	case id.Text != nil:
		x.named[string(id.Text)] = number
	case id.Integer >= 0 && id.Integer < 1<<16+64*int64(len(x.keys)):
		if more := int(id.Integer) + 1 - len(x.small); more > 0 {
			x.small = append(x.small, make([]int32, more)...)
		}
		x.small[id.Integer] = number + 1
	default:
		x.scattered[id.Integer] = number
	}
}

func (x *Index) isText(number int32) bool { return x.keys[number] <= -1e18 }

// At returns the id that has a number.
func (x *Index) At(number int32) ID {
	if x.isText(number) {
		return ID{Text: []byte(x.name(number))}
	}
	return ID{Integer: x.keys[number]}
}

func (x *Index) name(number int32) string {
	if x.isText(number) {
		return x.Texts[x.keys[number]-firstText]
	}
	return strconv.FormatInt(x.keys[number], 10)
}

// Set sums the ids up.
func (x *Index) Set() *Set {
	set := &Set{}
	for number := range int32(len(x.keys)) {
		set.Add(x.At(number))
	}
	return set
}

// Sorted returns each id's place, with the integers first by value and then the texts, and the ids in that order.
// So the order of a file's rows changes nothing. Ids that are just 0, 1, 2 need no names.
func (x *Index) Sorted() (placeOf []int32, names []string) {
	placeOf = make([]int32, x.Count())
	if x.Count() == 0 || slices.Min(x.keys) == 0 && slices.Max(x.keys) == int64(x.Count()-1) {
		for number, key := range x.keys {
			placeOf[number] = int32(key)
		}
		return placeOf, nil
	}
	order := make([]int32, x.Count())
	for number := range order {
		order[number] = int32(number)
	}
	slices.SortFunc(order, func(a, b int32) int {
		switch aText, bText := x.isText(a), x.isText(b); {
		case aText && bText:
			return cmp.Compare(x.name(a), x.name(b))
		case aText || bText:
			return cmp.Compare(x.keys[b], x.keys[a])
		}
		return cmp.Compare(x.keys[a], x.keys[b])
	})
	names = make([]string, x.Count())
	for place, number := range order {
		placeOf[number], names[place] = int32(place), x.name(number)
	}
	return placeOf, names
}

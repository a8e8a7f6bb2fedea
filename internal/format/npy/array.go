package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
)

// batch is the number of elements decoded at a time.
const batch = 1 << 13

var errNotNumeric = errors.New("it does not hold numbers")

// Array is a header and a way to read the elements, as often as needed.
type Array struct {
	Header
	open   func() (io.ReadCloser, error)
	offset int64
}

// Open reads the header of the npy stream that open gives, which is at most size bytes long.
// A shape that needs more is refused here, before anyone allocates for it.
func Open(open func() (io.ReadCloser, error), size int64) (*Array, error) {
	stream, err := open()
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	header, offset, err := readHeader(stream)
	if err != nil {
		return nil, err
	}
	return FromStream(header, open, offset, size)
}

// FromStream is the array whose elements start at offset in the stream that open gives, of at most size bytes.
func FromStream(header Header, open func() (io.ReadCloser, error), offset, size int64) (*Array, error) {
	if err := header.fits(size - offset); err != nil {
		return nil, err
	}
	return &Array{Header: header, open: open, offset: offset}, nil
}

// FromBytes is the array whose elements are in hand.
func FromBytes(header Header, elements []byte) (*Array, error) {
	if err := header.fits(int64(len(elements))); err != nil {
		return nil, err
	}
	return &Array{Header: header,
		open: func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(elements)), nil }}, nil
}

// Body returns the bytes from the given element on. Those of an object array are a pickle.
func (a *Array) Body(from int64) (io.ReadCloser, error) {
	stream, err := a.open()
	if err != nil {
		return nil, err
	}
	if _, err := io.CopyN(io.Discard, stream, a.offset+from*int64(a.Size)); err != nil {
		_ = stream.Close()
		if errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		return nil, err
	}
	return stream, nil
}

// batches passes the raw elements to use, in stored order, with the position of the first.
// It reads to the end of the stream, where checksums are verified.
func (a *Array) batches(use func(raw []byte, at int64)) error {
	body, err := a.Body(0)
	if err != nil {
		return err
	}
	defer body.Close()
	step := int64(max(1, 8*batch/a.Size))
	raw := make([]byte, min(step, a.Len())*int64(a.Size))
	for at := int64(0); at < a.Len(); at += step {
		raw = raw[:min(step, a.Len()-at)*int64(a.Size)]
		if err := readFull(body, raw); err != nil {
			return err
		}
		use(raw, at)
	}
	_, err = io.Copy(io.Discard, body)
	return err
}

// Read returns all the elements of a numeric array in row-major order, whatever their type and
// stored order. The caller checks first that Len elements fit in memory.
func Read[T float32 | float64](a *Array) ([]T, error) {
	if !a.Numeric() {
		return nil, errNotNumeric
	}
	values := make([]T, a.Len())
	return values, ReadInto(values, a)
}

// ReadInto is Read for a caller that has the room.
func ReadInto[T float32 | float64](values []T, a *Array) error {
	if !a.Numeric() {
		return errNotNumeric
	}
	if a.Fortran && len(a.Shape) > 2 {
		return errors.New("it has more than two dimensions")
	}
	if !a.Fortran || len(a.Shape) < 2 {
		return a.batches(func(raw []byte, at int64) { decode(values[at:], raw, a.Type) })
	}
	rows, columns := a.Shape[0], a.Shape[1]
	var stored []T
	return a.batches(func(raw []byte, at int64) {
		stored = slices.Grow(stored[:0], len(raw)/a.Size)[:len(raw)/a.Size]
		decode(stored, raw, a.Type)
		i, j := at%rows, at/rows
		for _, value := range stored {
			values[i*columns+j] = value
			if i++; i == rows {
				i, j = 0, j+1
			}
		}
	})
}

// Strings returns the elements of a text array, in stored order.
func (a *Array) Strings() ([]string, error) {
	if !a.Textual() {
		return nil, errors.New("it does not hold text")
	}
	var texts []string
	err := a.batches(func(raw []byte, _ int64) {
		for element := range slices.Chunk(raw, a.Size) {
			texts = append(texts, strings.TrimRight(a.text(element), "\x00"))
		}
	})
	return texts, err
}

func (t Type) text(element []byte) string {
	if t.Kind == 'S' {
		return string(element)
	}
	var text strings.Builder
	for point := range slices.Chunk(element, 4) {
		if t.BigEndian {
			slices.Reverse(point)
		}
		text.WriteRune(rune(binary.LittleEndian.Uint32(point)))
	}
	return text.String()
}

// decode converts raw elements, which it may reorder in place.
func decode[T float32 | float64](into []T, raw []byte, t Type) {
	if t.BigEndian {
		for element := range slices.Chunk(raw, t.Size) {
			slices.Reverse(element)
		}
	}
	into = into[:len(raw)/t.Size]
	order := binary.LittleEndian
	switch {
	case t.Kind == 'f' && t.Size == 4:
		for i := range into {
			into[i] = T(math.Float32frombits(order.Uint32(raw[4*i:])))
		}
	case t.Kind == 'f' && t.Size == 8:
		for i := range into {
			into[i] = T(math.Float64frombits(order.Uint64(raw[8*i:])))
		}
	case t.Brain:
		for i := range into {
			into[i] = T(math.Float32frombits(uint32(order.Uint16(raw[2*i:])) << 16))
		}
	case t.Kind == 'f':
		for i := range into {
			into[i] = T(Half(order.Uint16(raw[2*i:])))
		}
	case t.Kind == 'i' && t.Size == 8:
		for i := range into {
			into[i] = T(int64(order.Uint64(raw[8*i:])))
		}
	case t.Kind == 'i' && t.Size == 4:
		for i := range into {
			into[i] = T(int32(order.Uint32(raw[4*i:])))
		}
	default:
		spare := 64 - 8*t.Size
		for i := range into {
			var word uint64
			for k, b := range raw[i*t.Size:][:t.Size] {
				word |= uint64(b) << (8 * k)
			}
			switch t.Kind {
			case 'i':
				into[i] = T(int64(word<<spare) >> spare)
			case 'b':
				into[i] = T(min(word, 1))
			default:
				into[i] = T(word)
			}
		}
	}
}

// Half widens an IEEE 754 binary16.
func Half(word uint16) float64 {
	exponent, fraction := int(word>>10&31), float64(word&1023)
	value := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		value = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		value = math.Inf(1)
	case exponent == 31:
		value = math.NaN()
	}
	if word>>15 == 1 {
		return -value
	}
	return value
}

// Package tensorfile keeps named tensors and a JSON note in a safetensors file.
package tensorfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/nlpodyssey/safetensors"

	"rsc-tui/internal/sys/atomicfile"
)

// The keys of the file's metadata.
const (
	noteKey     = "rsc-tui"
	checksumKey = "crc32"
)

// File is the content of a safetensors file.
type File struct {
	Note    []byte // JSON; empty in a file that another program wrote
	tensors map[string]tensor
}

// tensor implements safetensors.View.
type tensor struct {
	kind  safetensors.DType
	shape []uint64
	data  []byte
}

func (t tensor) DType() safetensors.DType { return t.kind }
func (t tensor) Shape() []uint64          { return t.shape }
func (t tensor) Data() []byte             { return t.data }
func (t tensor) DataLen() uint64          { return uint64(len(t.data)) }

// New returns an empty file.
func New() *File { return &File{tensors: map[string]tensor{}} }

// PutFloats stores a copy of values. With no shape they are a vector.
func (f *File) PutFloats(name string, values []float32, shape ...int) {
	put(f, name, safetensors.F32, values, shape)
}

// PutInts stores a copy of a vector.
func (f *File) PutInts(name string, values []int32) { put(f, name, safetensors.I32, values, nil) }

func put[T float32 | int32](f *File, name string, kind safetensors.DType, values []T, shape []int) {
	if len(shape) == 0 {
		shape = []int{len(values)}
	}
	t := tensor{kind: kind}
	for _, size := range shape {
		t.shape = append(t.shape, uint64(size))
	}
	t.data, _ = binary.Append(nil, binary.LittleEndian, values) // fails only for other types
	f.tensors[name] = t
}

// Floats returns a tensor that must have the given shape. It converts any floating-point type that PyTorch saves.
func (f *File) Floats(name string, shape ...int) ([]float32, error) {
	t, ok := f.tensors[name]
	if !ok {
		return nil, fmt.Errorf("it has no tensor %q", name)
	}
	if !slices.EqualFunc(t.shape, shape, func(have uint64, want int) bool { return have == uint64(want) }) {
		return nil, fmt.Errorf("its %q has shape %v, not %v", name, t.shape, shape)
	}
	decode, ok := decoders[t.kind]
	if !ok {
		return nil, fmt.Errorf("its %q holds %v, not floating-point numbers", name, t.kind)
	}
	size := int(t.kind.Size())
	values := make([]float32, len(t.data)/size)
	for i := range values {
		values[i] = decode(t.data[i*size:])
	}
	return values, nil
}

var decoders = map[safetensors.DType]func([]byte) float32{
	safetensors.F32:  func(b []byte) float32 { return math.Float32frombits(binary.LittleEndian.Uint32(b)) },
	safetensors.F64:  func(b []byte) float32 { return float32(math.Float64frombits(binary.LittleEndian.Uint64(b))) },
	safetensors.BF16: func(b []byte) float32 { return math.Float32frombits(uint32(binary.LittleEndian.Uint16(b)) << 16) },
	safetensors.F16: func(b []byte) float32 {
		bits := uint32(binary.LittleEndian.Uint16(b))
		if bits&0x7c00 == 0x7c00 {
			return float32(math.NaN())
		}
		// The same fields, moved up, are a float32 whose exponent is 112 too low.
		return math.Float32frombits(bits&0x8000<<16|bits&0x7fff<<13) * 0x1p112
	},
}

// Ints returns a vector that PutInts stored.
func (f *File) Ints(name string) ([]int32, error) {
	t, ok := f.tensors[name]
	if !ok || t.kind != safetensors.I32 {
		return nil, fmt.Errorf("it has no whole-number tensor %q", name)
	}
	values := make([]int32, len(t.data)/4)
	_, err := binary.Decode(t.data, binary.LittleEndian, values)
	return values, err
}

// Names lists the tensors in order.
func (f *File) Names() []string { return slices.Sorted(maps.Keys(f.tensors)) }

// Include adds other's tensors with a prefix on their names.
func (f *File) Include(prefix string, other *File) {
	for name, t := range other.tensors {
		f.tensors[prefix+name] = t
	}
}

// Section undoes Include.
func (f *File) Section(prefix string) *File {
	section := New()
	for name, t := range f.tensors {
		if rest, ok := strings.CutPrefix(name, prefix); ok {
			section.tensors[rest] = t
		}
	}
	return section
}

func (f *File) checksum() string {
	sum := crc32.ChecksumIEEE(f.Note)
	for _, name := range f.Names() {
		sum = crc32.Update(sum, crc32.IEEETable, f.tensors[name].data)
	}
	return fmt.Sprintf("%08x", sum)
}

// Write replaces the file at path, whole or not at all.
func (f *File) Write(path string) error { return atomicfile.Write(path, f.Encode) }

// Encode writes the file's bytes to w.
func (f *File) Encode(w io.Writer) error {
	metadata := map[string]string{noteKey: string(f.Note), checksumKey: f.checksum()}
	return safetensors.SerializeToWriter(f.tensors, metadata, w)
}

// Read reads a file, and checks it against its checksum if it has one.
func Read(path string) (*File, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Parse(content)
}

// Parse is Read for bytes in hand.
func Parse(content []byte) (*File, error) {
	_, header, err := safetensors.ReadMetadata(content)
	if err != nil {
		return nil, fmt.Errorf("it is cut short or not a safetensors file (%w)", err)
	}
	stored, err := safetensors.Deserialize(content)
	if err != nil {
		return nil, err
	}
	f := New()
	for _, named := range stored.Tensors() {
		view := named.TensorView
		f.tensors[named.Name] = tensor{view.DType(), view.Shape(), view.Data()}
	}
	f.Note = []byte(header.Metadata()[noteKey])
	if sum, ok := header.Metadata()[checksumKey]; ok && len(f.Note) > 0 && sum != f.checksum() {
		return nil, errors.New("it is damaged (its checksum is wrong)")
	}
	return f, nil
}

// Package torchfile reads the tensors in a file of torch.save: a zip archive with a pickle, which
// describes them, and a member for each storage. It builds data only, so no code in the file runs.
package torchfile

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/klauspost/compress/zip"

	"rsc-tui/data/internal/pickle"
	"rsc-tui/internal/format/npy"
)

// The limits, beside those of package pickle.
const (
	MaxPickle = 1 << 30
	MaxArrays = 1 << 12
)

// ErrNotTorch says that a zip archive is something else.
var ErrNotTorch = errors.New("it is not a PyTorch file")

// UnsupportedError is a whole file that does not hold one graph. Its text has the remedy.
type UnsupportedError string

func (e UnsupportedError) Error() string { return string(e) }

// File is the named arrays of a Data or a dict. A tensor alone is called "tensor".
// A sparse tensor x is the arrays x.shape, x.data and either x.coords, or x.indptr and x.indices.
type File struct {
	size      int64
	members   map[string]*zip.File // by their path below the top folder
	values    map[string]*pickle.Value
	bigEndian bool
}

// Open reads the description of the file's contents. reserve may refuse the memory that this takes.
func Open(file io.ReaderAt, size int64, reserve func(bytes int64) error) (*File, error) {
	archive, err := zip.NewReader(file, size)
	if archive == nil {
		return nil, err
	}
	f := &File{size: size, members: map[string]*zip.File{}, values: map[string]*pickle.Value{}}
	for _, member := range archive.File {
		_, name, _ := strings.Cut(member.Name, "/")
		f.members[name] = member
	}
	description := f.members["data.pkl"]
	if description == nil {
		return nil, ErrNotTorch
	} else if description.UncompressedSize64 > MaxPickle {
		return nil, UnsupportedError("holds a pickle of over 1 GiB, which is the limit: save its arrays as tensors")
	}
	if err := reserve(8 * int64(description.UncompressedSize64)); err != nil {
		return nil, err
	}
	content, err := readMember(description, MaxPickle)
	if err != nil {
		return nil, err
	}
	if order := f.members["byteorder"]; order != nil {
		word, _ := readMember(order, 8)
		f.bigEndian = string(word) == "big"
	}
	top, err := pickle.LoadTorch(content)
	if err != nil {
		return nil, err
	}
	return f, f.collect(top)
}

func readMember(member *zip.File, most int64) ([]byte, error) {
	stream, err := member.Open()
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	return io.ReadAll(io.LimitReader(stream, most))
}

const severalGraphs = UnsupportedError("holds several graphs: only node classification on a single graph is read, " +
	"so save one with torch.save(dataset[0], path)")

// collect finds the attributes of what was saved.
func (f *File) collect(top *pickle.Value) error {
	// An InMemoryDataset saves its graphs joined, then where each starts, and since PyG 2.4 their class.
	if top.Kind == pickle.List && len(top.Items) > 0 && top.Item(0).Kind != pickle.Int && top.Item(0).Kind != pickle.Text {
		starts := top.Item(1)
		if strings.HasSuffix(top.Item(2).Name(), ".HeteroData") {
			return heterogeneous
		}
		if starts.Kind == pickle.Object || starts.Kind == pickle.Dict && shapeOf(starts.Item(1)).Item(0).Int > 2 {
			if isTensor(starts) {
				return UnsupportedError("holds a list of tensors without names: save a dict with the keys x, " +
					"edge_index and y")
			}
			return severalGraphs
		}
		top = top.Item(0)
	}
	switch state := top.State(); {
	case strings.HasSuffix(top.Name(), ".HeteroData"):
		return heterogeneous
	case top.Kind == pickle.Dict:
	case state.Lookup("_store").Kind == pickle.Object: // a Data of PyG 2
		top = state.Lookup("_store").State().Lookup("_mapping")
	case top.Kind == pickle.Object && state.Kind == pickle.Dict: // a Data of PyG 1
		top = state
	default:
		f.add("tensor", top)
		return nil
	}
	return f.addAll(top, true)
}

const heterogeneous = UnsupportedError("is a heterogeneous graph: only graphs with one type of node are read, " +
	"so save data.to_homogeneous()")

// addAll adds a dict's values, and at the top those of the dicts in it, such as a split.
func (f *File) addAll(dict *pickle.Value, isTop bool) error {
	if len(dict.Items) > 2*MaxArrays {
		return UnsupportedError(fmt.Sprintf("has more than %d keys, which is the limit: save the graph's tensors alone",
			MaxArrays))
	}
	for at := 0; at+1 < len(dict.Items) && len(f.values) < MaxArrays; at += 2 {
		key, value := string(dict.Items[at].Text), dict.Items[at+1]
		if value.Kind == pickle.Dict && isTop {
			if err := f.addAll(value, false); err != nil {
				return err
			}
		} else if key != "" && (isTop || !f.Has(key)) && value.Kind != pickle.Other && value.Kind != pickle.Int {
			f.add(key, value)
		}
	}
	return nil
}

func (f *File) add(key string, value *pickle.Value) {
	if value = unwrap(value); value.Name() == "torch_sparse.SparseTensor" {
		storage := value.State().Lookup("storage").State()
		for name, attribute := range map[string]string{
			"indptr": "_rowptr", "row": "_row", "indices": "_col", "data": "_value", "shape": "_sparse_sizes",
		} {
			if part := storage.Lookup(attribute); part.Kind != pickle.Other {
				f.values[key+"."+name] = unwrap(part)
			}
		}
		return
	} else if value.Name() != "torch._rebuild_sparse_tensor" {
		f.values[key] = value
		return
	}
	layout, parts := value.Item(0).Item(0).Text, value.Item(1)
	names := map[string][]string{
		"torch.sparse_coo": {"coords", "data", "shape"},
		"torch.sparse_csr": {"indptr", "indices", "data", "shape"},
	}[string(layout)]
	if names == nil {
		f.values[key] = value
	}
	for i, name := range names {
		f.values[key+"."+name] = parts.Item(i)
	}
}

// Keys lists the arrays' names in order.
func (f *File) Keys() []string { return slices.Sorted(maps.Keys(f.values)) }

// Has reports whether there is an array called key.
func (f *File) Has(key string) bool { return f.values[key] != nil }

// Array describes the array called key: a tensor, a numpy array, or a list of integers or of strings.
func (f *File) Array(key string) (*npy.Array, error) {
	value := f.values[key]
	switch {
	case value == nil:
		return nil, errors.New("there is no such array")
	case isTensor(value):
		return f.tensor(value)
	case value.IsArray():
		return value.Array()
	case value.Name() == "torch.Size":
		return arrayOfList(value.Item(0).Items)
	case value.Kind == pickle.List:
		return arrayOfList(value.Items)
	}
	return nil, errors.New("it is not a dense, COO or CSR tensor")
}

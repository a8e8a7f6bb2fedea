package pickle

import (
	"errors"
	"fmt"
	"strings"

	"rsc-tui/internal/format/npy"
)

// names lists all that a pickle may name, by top-level package: numpy and scipy move their
// classes between releases. Each stands for the kind of value that calling it makes.
var names = map[string]Kind{
	"numpy._reconstruct": ndarray, "numpy.ndarray": ndarray, "numpy._frombuffer": ndarray, "numpy.dtype": dtype,
	"scipy.csr_matrix": csrMatrix, "scipy.csr_array": csrMatrix,
	"collections.defaultdict": Dict, "collections.OrderedDict": Dict, "__builtin__.list": List, "builtins.list": List,
	"_codecs.encode": Text, "__builtin__.bytes": Text,
}

func (m *machine) pushGlobal(module, name []byte) {
	top, _, _ := strings.Cut(string(module[:min(len(module), 64)]), ".")
	last := string(name[:min(len(name), 64)])
	kind, allowed := names[top+"."+last]
	if !allowed && m.torch {
		kind = Object
	} else if !allowed {
		m.fail(fmt.Errorf("the pickle asks for %.60s.%.60s, and only arrays, tensors, lists and dicts are read",
			module, name))
	}
	m.push(&Value{Kind: global, Int: int64(kind), Text: []byte(top + "." + last)})
}

// latin1 marks a Text that is bytes as Python 3 writes them at protocol 2: a code point for each.
const latin1 = 1

// construct stands in for a call. It returns nil for one that makes no sense.
func construct(callable, arguments *Value) *Value {
	if callable.Kind == Object { // as PyG's Batch is made
		return &Value{Kind: Object, Text: callable.Text}
	} else if callable.Kind != global || arguments.Kind != List {
		return nil
	}
	switch kind := Kind(callable.Int); kind {
	case Dict, List:
		return &Value{Kind: kind}
	case Text:
		return &Value{Kind: Text, Int: latin1, Text: arguments.Item(0).Text}
	default:
		return &Value{Kind: kind, Text: callable.Text, Items: arguments.Items}
	}
}

// Item returns item i of a list, or argument i of an Object, or an empty value where there is none.
func (v *Value) Item(i int) *Value {
	if v == nil || i >= len(v.Items) {
		return &Value{}
	}
	return v.Items[i]
}

// Lookup returns the value of a key in a dict, or an empty one.
func (v *Value) Lookup(key string) *Value {
	if v != nil && v.Kind == Dict {
		for i := 0; i < len(v.Items); i += 2 {
			if string(v.Items[i].Text) == key {
				return v.Items[i+1]
			}
		}
	}
	return &Value{}
}

func (v *Value) bytes() []byte {
	if v.Int != latin1 {
		return v.Text
	}
	decoded := make([]byte, 0, len(v.Text))
	for _, point := range string(v.Text) {
		decoded = append(decoded, byte(point))
	}
	return decoded
}

// Unwrap returns the object that an object array of one element holds, or else v.
func (v *Value) Unwrap() *Value {
	if objects := v.state.Item(4); v.Kind == ndarray && objects.Kind == List && len(objects.Items) == 1 {
		return objects.Items[0]
	}
	return v
}

// Array returns the numpy array that v is.
func (v *Value) Array() (*npy.Array, error) {
	// The state is (version, shape, dtype, Fortran order, elements).
	shape, descr, fortran, elements := v.state.Item(1), v.state.Item(2), v.state.Item(3).Int != 0, v.state.Item(4)
	if v.state == nil { // protocol 5 calls _frombuffer(elements, dtype, shape, order)
		shape, descr, fortran, elements = v.Item(2), v.Item(1), string(v.Item(3).Text) == "F", v.Item(0)
	}
	if v.Kind != ndarray || shape.Kind != List || len(shape.Items) > 32 || descr.Kind != dtype || elements.Kind != Text {
		return nil, errors.New("the pickle does not hold a numpy array of numbers")
	}
	elementType, err := npy.ParseType(string(descr.state.Item(1).Text) + string(descr.Item(0).Text))
	if err != nil {
		return nil, err
	}
	header := npy.Header{Type: elementType, Fortran: fortran}
	for _, size := range shape.Items {
		header.Shape = append(header.Shape, size.Int)
	}
	return npy.FromBytes(header, elements.bytes())
}

// CSR is the parts of a scipy CSR matrix, not yet checked against each other.
type CSR struct {
	Rows, Columns         int64
	Indptr, Indices, Data *npy.Array
}

// IsCSR reports whether v is a scipy CSR matrix.
func (v *Value) IsCSR() bool { return v.Kind == csrMatrix }

// CSR returns the matrix that v is.
func (v *Value) CSR() (CSR, error) {
	shape := v.state.Lookup("_shape")
	if !v.IsCSR() || len(shape.Items) != 2 {
		return CSR{}, errors.New("the pickle does not hold a scipy CSR matrix")
	}
	var parts [3]*npy.Array
	for i, key := range []string{"indptr", "indices", "data"} {
		var err error
		if parts[i], err = v.state.Lookup(key).Array(); err != nil {
			return CSR{}, fmt.Errorf("%s: %w", key, err)
		}
	}
	return CSR{shape.Items[0].Int, shape.Items[1].Int, parts[0], parts[1], parts[2]}, nil
}

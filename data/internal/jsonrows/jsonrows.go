// Package jsonrows presents JSON as a table.
//
// Records, in a list or one to a line, are rows whose keys are the columns. An object from nodes to their values is
// a table of the key and then the value, or of the key and the value's own keys. A cell is a number, a word or a list
// of them.
package jsonrows

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	"rsc-tui/data/internal/table"
)

// The limits. An item may take table.MaxLine bytes.
const (
	MaxColumns = 1 << 16
	// lookAhead members, or as many as take lookAheadBytes, show which columns there are.
	lookAhead      = 1000
	lookAheadBytes = 1 << 22
)

// ErrShape is JSON that is not such an object. Its text has the remedy.
var ErrShape = errors.New(`is not one object from each node to its values, nor flat records: ` +
	`write it like {"7": [0.5, 1]}, or save a DataFrame with to_json(orient="records")`)

// member is a node's key, and its values by name.
type member struct {
	key    string
	names  []string
	values [][]byte
}

// Rows implements table.Source.
type Rows struct {
	// Keyed says that it is one object, whose keys are the first column.
	Keyed bool

	input     *table.Bounded
	decoder   *jsontext.Decoder
	valueName string
	header    []string
	columnOf  map[string]int
	ahead     []member
	enclosed  bool // it is not a record a line
	cells     [][]byte
}

// Open reads the start of the object. valueName heads the column of values that are not objects.
// inLines says that even a single object is a record.
func Open(source io.Reader, valueName string, inLines bool) (*Rows, error) {
	r := &Rows{input: &table.Bounded{Source: source}, valueName: valueName, columnOf: map[string]int{}}
	text := bufio.NewReaderSize(&withoutNaN{source: bufio.NewReader(r.input)}, lookAheadBytes)
	if r.decoder = newDecoder(text); !hasLines(text, inLines) {
		open, err := r.decoder.ReadToken()
		if err != nil {
			return nil, err
		}
		if r.Keyed, r.enclosed = open.Kind() == '{', true; r.Keyed {
			r.header = []string{"id"}
		}
	}
	for len(r.ahead) < lookAhead && r.decoder.InputOffset() < lookAheadBytes {
		next, err := r.read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		r.ahead = append(r.ahead, next)
		for _, name := range next.names {
			if _, known := r.columnOf[name]; !known {
				r.columnOf[name], r.header = len(r.header), append(r.header, name)
			}
		}
		if len(r.header) > MaxColumns {
			return nil, fmt.Errorf("it has more than %d columns, which is the limit", MaxColumns)
		}
	}
	r.cells = make([][]byte, len(r.header))
	return r, nil
}

// newDecoder leaves a repeated key to its caller, which spares it a set of all the nodes.
func newDecoder(text io.Reader) *jsontext.Decoder {
	return jsontext.NewDecoder(text, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
}

// hasLines reports whether the text starts with an object that another follows. If lines are likely, one will do.
func hasLines(text *bufio.Reader, likely bool) bool {
	start, _ := text.Peek(text.Size())
	first := newDecoder(bytes.NewBuffer(start))
	return first.PeekKind() == '{' && first.SkipValue() == nil && (likely || first.PeekKind() == '{')
}

// checkEnd returns io.EOF if the rows are closed and nothing follows them.
func (r *Rows) checkEnd() error {
	_, err := r.decoder.ReadToken()
	if r.enclosed && err == nil {
		_, err = r.decoder.ReadToken()
	}
	return cmp.Or(err, ErrShape)
}

// read returns the next member, or io.EOF.
func (r *Rows) read() (m member, err error) {
	r.input.Renew()
	if next := r.decoder.PeekKind(); next == 0 || next == '}' || next == ']' {
		return m, r.checkEnd()
	} else if r.Keyed {
		if m.key, err = r.readKey(); err != nil {
			return m, err
		}
	}
	if next := r.decoder.PeekKind(); next != '{' && r.Keyed {
		return m, r.readValue(&m, r.valueName)
	} else if next != '{' {
		return m, ErrShape
	}
	for _, err = r.decoder.ReadToken(); err == nil && r.decoder.PeekKind() != '}'; {
		var name string
		if name, err = r.readKey(); err == nil {
			err = r.readValue(&m, name)
		}
	}
	if err == nil {
		_, err = r.decoder.ReadToken()
	}
	return m, err
}

func (r *Rows) readKey() (string, error) {
	key, err := r.decoder.ReadToken()
	return key.String(), err
}

func (r *Rows) readValue(m *member, name string) error {
	value, err := r.decoder.ReadValue()
	if err == nil {
		value, err = cellOf(value)
	}
	m.names, m.values = append(m.names, name), append(m.values, value)
	return err
}

// cellOf copies a value as a cell. A null is an empty one.
func cellOf(value jsontext.Value) ([]byte, error) {
	switch value.Kind() {
	case 'n':
		return nil, nil
	case '{':
		return nil, ErrShape
	case '"':
		text, _ := jsontext.AppendUnquote(nil, value) // half a surrogate pair becomes U+FFFD
		return text, nil
	case '[':
		return listCell(value)
	}
	return value.Clone(), nil
}

// listCell writes a list on one line, with its strings unescaped, and refuses one with more inside it.
func listCell(list jsontext.Value) ([]byte, error) {
	if !bytes.ContainsAny(list[1:], `"[{`) {
		return slices.DeleteFunc(list.Clone(), func(b byte) bool { return b <= ' ' }), nil
	}
	var cells [][]byte
	items := newDecoder(bytes.NewBuffer(list))
	for _, _ = items.ReadToken(); items.PeekKind() != ']'; {
		item, err := items.ReadValue()
		if err != nil || item.Kind() == '[' || item.Kind() == '{' {
			return nil, cmp.Or(err, ErrShape)
		} else if cell, _ := cellOf(item); cell != nil {
			cells = append(cells, cell)
		}
	}
	return slices.Concat([]byte("["), bytes.Join(cells, []byte(",")), []byte("]")), nil
}

// Header names the columns.
func (r *Rows) Header() []string { return r.header }

// Next returns a row that lasts until the next call, or io.EOF.
func (r *Rows) Next() (_ [][]byte, err error) {
	var next member
	if len(r.ahead) > 0 {
		next, r.ahead = r.ahead[0], r.ahead[1:]
	} else if next, err = r.read(); err != nil {
		return nil, err
	}
	clear(r.cells)
	if r.Keyed {
		r.cells[0] = []byte(next.key)
	}
	for i, name := range next.names {
		column, known := r.columnOf[name]
		if !known {
			return nil, fmt.Errorf("a later row has the key %.40q, which none of the first %d has", name, lookAhead)
		}
		r.cells[column] = next.values[i]
	}
	return r.cells, nil
}

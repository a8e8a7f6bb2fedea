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
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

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
	decoder   *json.Decoder
	valueName string
	header    []string
	columnOf  map[string]int
	ahead     []member
	enclosed  bool // it is not a record a line
	ended     bool
	members   int // read so far
	cells     [][]byte
}

// Open reads the start of the object. valueName heads the column of values that are not objects.
// inLines says that even a single object is a record.
func Open(source io.Reader, valueName string, inLines bool) (*Rows, error) {
	r := &Rows{input: &table.Bounded{Source: source}, valueName: valueName, columnOf: map[string]int{}}
	text := bufio.NewReaderSize(&withoutNaN{source: bufio.NewReader(r.input)}, lookAheadBytes)
	if r.decoder = json.NewDecoder(text); !hasLines(text, inLines) {
		open, err := r.decoder.Token()
		if err != nil {
			return nil, cutShort(err)
		}
		if r.Keyed, r.enclosed = open == json.Delim('{'), true; r.Keyed {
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

// hasLines reports whether the text starts with an object that another follows. If lines are likely, one will do.
func hasLines(text *bufio.Reader, likely bool) bool {
	start, _ := text.Peek(text.Size())
	first := json.NewDecoder(bytes.NewReader(start))
	var item json.RawMessage
	return first.Decode(&item) == nil && item[0] == '{' &&
		(likely || bytes.HasPrefix(bytes.TrimSpace(start[first.InputOffset():]), []byte("{")))
}

// checkEnd returns io.EOF if the rows are closed and nothing follows them.
func (r *Rows) checkEnd() error {
	if r.enclosed {
		if _, err := r.decoder.Token(); err != nil {
			return cutShort(err)
		}
	}
	_, err := r.decoder.Token()
	return cmp.Or(err, ErrShape)
}

func cutShort(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// read returns the next member, or io.EOF.
func (r *Rows) read() (m member, err error) {
	if r.input.Renew(); r.ended {
		return m, io.EOF
	}
	defer func() {
		r.members++
		if _, malformed := errors.AsType[*json.SyntaxError](err); malformed {
			err = fmt.Errorf("item %d is not valid JSON: %w", r.members, err)
		}
	}()
	if !r.decoder.More() {
		r.ended = true
		return m, r.checkEnd()
	}
	var key json.Token
	if r.Keyed {
		if key, err = r.decoder.Token(); err != nil {
			return m, cutShort(err)
		}
	}
	var value json.RawMessage
	if err := r.decoder.Decode(&value); err != nil {
		return m, cutShort(err)
	}
	if m.key, _ = key.(string); value[0] != '{' && r.Keyed {
		return m, m.add(r.valueName, value)
	} else if value[0] != '{' {
		return m, ErrShape
	}
	fields := json.NewDecoder(bytes.NewReader(value))
	for _, err = fields.Token(); err == nil && fields.More(); {
		var field json.RawMessage
		if key, err = fields.Token(); err == nil {
			err = fields.Decode(&field)
		}
		if name, _ := key.(string); err == nil {
			err = m.add(name, field)
		}
	}
	return m, err
}

// add turns a value into a cell. A null is an empty one.
func (m *member) add(name string, value json.RawMessage) error {
	var text string
	switch value[0] {
	case 'n':
		value = nil
	case '{':
		return ErrShape
	case '"':
		if err := json.Unmarshal(value, &text); err != nil {
			return err
		}
		value = []byte(text)
	case '[':
		var err error
		if value, err = listCell(value); err != nil {
			return err
		}
	}
	m.names, m.values = append(m.names, name), append(m.values, value)
	return nil
}

// listCell writes a list on one line, with its strings unescaped, and refuses one with more inside it.
func listCell(list []byte) ([]byte, error) {
	if !bytes.ContainsAny(list[1:], `"[{`) {
		return slices.DeleteFunc(list, func(b byte) bool { return b <= ' ' }), nil
	}
	var items []json.RawMessage
	if err := json.Unmarshal(list, &items); err != nil {
		return nil, err
	}
	var flat member
	for _, item := range items {
		if item[0] == '[' {
			return nil, ErrShape
		}
		if err := flat.add("", item); err != nil {
			return nil, err
		}
	}
	flat.values = slices.DeleteFunc(flat.values, func(value []byte) bool { return value == nil })
	return slices.Concat([]byte("["), bytes.Join(flat.values, []byte(",")), []byte("]")), nil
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

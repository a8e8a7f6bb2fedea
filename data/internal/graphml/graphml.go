// Package graphml presents a GraphML file as two tables: its nodes and its edges, each with their attributes.
package graphml

import (
	"bufio"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/ianaindex"

	"rsc-tui/data/internal/table"
)

// The limits. A node or an edge may take table.MaxLine bytes. Entities are never defined, so none can expand.
const (
	MaxDepth = 64
	MaxKeys  = 1 << 16
)

// The tables, by the name of their elements.
const (
	Nodes = "node"
	Edges = "edge"
)

// UnsupportedError is a whole file that is not one plain graph. Its text has the remedy.
type UnsupportedError string

func (e UnsupportedError) Error() string { return string(e) }

// Rows implements table.Source. Its columns are id, or source and target, and then the attributes.
type Rows struct {
	// Directed says that edges have a direction unless they say otherwise.
	Directed bool

	input    *table.Bounded
	decoder  *xml.Decoder
	element  string
	depth    int
	header   []string
	defaults []string
	columnOf map[string]int // by a key's id
	cells    [][]byte
	bothWays bool
	reversed bool // the reverse of the last row comes next
}

// Open reads the keys, which come before the graph. element is Nodes or Edges.
// With bothWays, each undirected edge comes twice, once from either end.
func Open(source io.Reader, element string, bothWays bool) (*Rows, error) {
	r := &Rows{input: &table.Bounded{Source: source}, element: element, bothWays: bothWays,
		columnOf: map[string]int{}, header: []string{"id"}}
	if element == Edges {
		r.header = []string{"source", "target"}
	}
	var keys []key
	r.decoder = xml.NewDecoder(bufio.NewReaderSize(r.input, 1<<16))
	r.decoder.CharsetReader = asUTF8
	for {
		start, err := r.nextStart()
		switch {
		case errors.Is(err, io.EOF):
			return nil, UnsupportedError("has no graph element: save it again")
		case err != nil:
			return nil, err
		case start.Name.Local == "graph":
			r.addColumns(keys)
			r.Directed, r.cells = attribute(start, "edgedefault") == "directed", make([][]byte, len(r.header))
			return r, nil
		case start.Name.Local == "key":
			if keys, err = r.appendKey(keys, start); err != nil {
				return nil, err
			}
		}
	}
}

func asUTF8(charset string, input io.Reader) (io.Reader, error) {
	if strings.HasPrefix(strings.ToUpper(charset), "UTF") { // a byte-order mark has been followed
		return input, nil
	}
	encoding, err := ianaindex.IANA.Encoding(charset)
	if encoding == nil {
		return nil, cmp.Or(err, errors.New("it is not read"))
	}
	return encoding.NewDecoder().Reader(input), nil
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (r *Rows) token() (xml.Token, error) {
	token, err := r.decoder.Token()
	switch token.(type) {
	case xml.StartElement:
		if r.depth++; r.depth > MaxDepth {
			return nil, fmt.Errorf("it is nested more than %d deep", MaxDepth)
		}
	case xml.EndElement:
		r.depth--
	}
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok && strings.Contains(syntax.Msg, "unexpected EOF") {
		err = io.ErrUnexpectedEOF
	}
	return token, err
}

// nextStart returns the next element that opens, at any depth.
func (r *Rows) nextStart() (xml.StartElement, error) {
	for {
		r.input.Renew()
		token, err := r.token()
		if start, opens := token.(xml.StartElement); opens || err != nil {
			return start, err
		}
	}
}

// eachChild gives the text directly inside each child of the element that has just opened, and reads to its end.
func (r *Rows) eachChild(visit func(child xml.StartElement, text []byte)) error {
	var child xml.StartElement
	var text []byte
	for depth := r.depth; r.depth >= depth; {
		token, err := r.token()
		if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			if r.depth == depth+1 && token.Name.Local == "graph" {
				return UnsupportedError("has a graph inside a node, which is not read: ungroup its nodes, and save it again")
			} else if r.depth == depth+1 {
				child, text = token, nil
			}
		case xml.CharData:
			if r.depth == depth+1 {
				text = append(text, token...)
			}
		case xml.EndElement:
			if r.depth == depth {
				visit(child, text)
			}
		}
	}
	return nil
}

// Header names the columns.
func (r *Rows) Header() []string { return r.header }

// Next returns a row that lasts until the next call, or io.EOF.
func (r *Rows) Next() ([][]byte, error) {
	if r.reversed {
		r.cells[0], r.cells[1], r.reversed = r.cells[1], r.cells[0], false
		return r.cells, nil
	}
	for {
		start, err := r.nextStart()
		switch name := start.Name.Local; {
		case err != nil:
			return nil, err
		case name == r.element:
			return r.cells, r.readRow(start)
		case name == "graph":
			return nil, UnsupportedError("holds several graphs: only node classification on a single graph is read, " +
				"so save one")
		case name == "hyperedge":
			return nil, UnsupportedError("has hyperedges, which are not read: replace each by edges")
		}
		if err := r.eachChild(func(xml.StartElement, []byte) {}); err != nil {
			return nil, err
		}
	}
}

func (r *Rows) readRow(start xml.StartElement) error {
	for column, fallback := range r.defaults {
		r.cells[column] = append(r.cells[column][:0], fallback...)
	}
	r.cells[0] = append(r.cells[0], attribute(start, r.header[0])...)
	if r.element == Edges {
		r.cells[1] = append(r.cells[1], attribute(start, "target")...)
		directed := attribute(start, "directed")
		r.reversed = r.bothWays && (directed == "false" || directed == "0" || directed == "" && !r.Directed)
	}
	return r.eachChild(func(child xml.StartElement, text []byte) {
		if column, known := r.columnOf[attribute(child, "key")]; known && child.Name.Local == "data" {
			r.cells[column] = text
		}
	})
}

// Package pickle reads the Python pickles that graph data sets come in: numpy arrays, scipy
// CSR matrices and plain containers. It builds data only, and calls nothing that a file names.
// No length in a pickle is allocated: strings and arrays point into the caller's bytes.
package pickle

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
)

// The limits.
const (
	MaxDepth  = 64      // containers open at once
	MaxValues = 1 << 24 // objects, and references to them
)

// Kind is the Python type of a Value.
type Kind uint8

// The kinds. Other is None or a float, which no layout needs the value of.
const (
	Other Kind = iota
	Int        // or a bool
	Text       // or bytes
	List       // or a tuple
	Dict
	Object // of a PyTorch file: the name of what made it in Text, and the arguments in Items
	global
	ndarray
	dtype
	csrMatrix
)

// Value is a Python object. It may contain itself.
type Value struct {
	Kind  Kind
	Int   int64
	Text  []byte
	Items []*Value // of a Dict: a key, its value, the next key, ...
	state *Value
}

var errCorrupt = errors.New("the pickle is corrupt")

type machine struct {
	rest   []byte
	stack  []*Value
	marks  []int
	memo   map[uint64]*Value
	values int
	torch  bool
	err    error
}

// Load decodes a pickle of protocol 2 to 5.
func Load(content []byte) (*Value, error) { return load(content, false) }

func load(content []byte, torch bool) (*Value, error) {
	if len(content) < 2 || content[0] != 0x80 {
		return nil, errors.New("it is not a pickle of protocol 2 or later")
	}
	m := &machine{rest: content, memo: map[uint64]*Value{}, torch: torch}
	for {
		opcode := byte(m.unsigned(1))
		if opcode == '.' {
			result := m.pop()
			return result, m.err
		}
		if m.step(opcode); m.err != nil {
			return nil, m.err
		}
	}
}

// operandSize is the bytes of the number or the length that follows an opcode.
var operandSize = [256]uint64{
	0x80: 1, 0x95: 8, // PROTO, FRAME
	'K': 1, 'M': 2, 'J': 4, 0x8a: 1, 'G': 8,
	'U': 1, 'T': 4, 'C': 1, 'B': 4, 0x8e: 8, 0x96: 8, 0x8c: 1, 'X': 4, 0x8d: 8,
	'q': 1, 'r': 4, 'h': 1, 'j': 4,
}

func (m *machine) step(opcode byte) {
	if opcode == 'Q' && m.torch { // BINPERSID: the tuple that names a storage stands for it
		return
	}
	operand := m.unsigned(operandSize[opcode])
	switch opcode {
	case 0x80, 0x95: // PROTO, FRAME
	case 'N', 'G': // NONE, BINFLOAT
		m.push(&Value{})
	case 0x88, 0x89: // NEWTRUE, NEWFALSE
		m.push(&Value{Kind: Int, Int: int64(0x89 - opcode)})
	case 'K', 'M', 'J': // BININT1, BININT2, BININT
		m.push(&Value{Kind: Int, Int: int64(int32(operand))})
	case 0x8a: // LONG1
		if operand > 8 {
			m.fail(errors.New("the pickle holds an integer of more than 64 bits"))
			return
		}
		spare := 64 - 8*operand
		m.push(&Value{Kind: Int, Int: int64(m.unsigned(operand)<<spare) >> spare})
	case 'U', 'T', 'C', 'B', 0x8e, 0x96, 0x8c, 'X', 0x8d: // strings, bytes and bytearrays
		m.push(&Value{Kind: Text, Text: m.take(operand)})
	case 'q', 'r': // BINPUT, LONG_BINPUT
		m.remember(operand)
	case 0x94: // MEMOIZE
		m.remember(uint64(len(m.memo)))
	case 'h', 'j': // BINGET, LONG_BINGET
		m.push(m.memo[operand])
	case '(': // MARK
		if m.marks = append(m.marks, len(m.stack)); len(m.marks) > MaxDepth {
			m.fail(fmt.Errorf("the pickle is nested more than %d deep", MaxDepth))
		}
	case ']', ')', 0x8f: // EMPTY_LIST, EMPTY_TUPLE, EMPTY_SET
		m.push(&Value{Kind: List})
	case '}': // EMPTY_DICT
		m.push(&Value{Kind: Dict})
	case 't', 0x91: // TUPLE, FROZENSET
		m.push(&Value{Kind: List, Items: m.popMarked()})
	case 0x85, 0x86, 0x87: // TUPLE1 to TUPLE3
		m.push(&Value{Kind: List, Items: m.popLast(int(opcode) - 0x84)})
	case 'a': // APPEND
		m.extend(List, m.popLast(1))
	case 'e', 0x90: // APPENDS, ADDITEMS
		m.extend(List, m.popMarked())
	case 's': // SETITEM
		m.extend(Dict, m.popLast(2))
	case 'u': // SETITEMS
		m.extend(Dict, m.popMarked())
	case 'c': // GLOBAL
		m.pushGlobal(m.line(), m.line())
	case 0x93: // STACK_GLOBAL
		name, module := m.pop(), m.pop()
		m.pushGlobal(module.Text, name.Text)
	case 'R', 0x81: // REDUCE, NEWOBJ
		arguments, callable := m.pop(), m.pop()
		m.push(construct(callable, arguments))
	case 'b': // BUILD
		state := m.pop()
		m.top().state = state
	default:
		m.fail(fmt.Errorf("the pickle has opcode %#02x, which arrays, lists and dicts do not use", opcode))
	}
}

// fail keeps the first error. After it every operation is harmless, so that step need not check.
func (m *machine) fail(err error) {
	if m.err == nil {
		m.err = err
	}
}

func (m *machine) take(size uint64) []byte {
	if size > uint64(len(m.rest)) {
		m.fail(io.ErrUnexpectedEOF)
		return nil
	}
	taken := m.rest[:size:size]
	m.rest = m.rest[size:]
	return taken
}

func (m *machine) unsigned(size uint64) uint64 {
	var word [8]byte
	copy(word[:], m.take(size))
	return binary.LittleEndian.Uint64(word[:])
}

func (m *machine) line() []byte {
	line := m.take(uint64(bytes.IndexByte(m.rest, '\n')))
	m.take(1)
	return line
}

func (m *machine) count(values int) {
	if m.values += values; m.values > MaxValues {
		m.fail(fmt.Errorf("the pickle holds more than %d objects", MaxValues))
	}
}

func (m *machine) push(value *Value) {
	if value == nil {
		m.fail(errCorrupt)
		return
	}
	m.count(1)
	m.stack = append(m.stack, value)
}

func (m *machine) remember(key uint64) {
	m.count(1)
	m.memo[key] = m.top()
}

func (m *machine) top() *Value {
	if len(m.stack) == 0 {
		m.fail(errCorrupt)
		return &Value{}
	}
	return m.stack[len(m.stack)-1]
}

func (m *machine) pop() *Value {
	value := m.top()
	m.stack = m.stack[:max(0, len(m.stack)-1)]
	return value
}

func (m *machine) popLast(count int) []*Value {
	if count < 0 || count > len(m.stack) {
		m.fail(errCorrupt)
		return nil
	}
	kept := len(m.stack) - count
	items := slices.Clone(m.stack[kept:])
	m.stack = m.stack[:kept]
	return items
}

func (m *machine) popMarked() []*Value {
	if len(m.marks) == 0 {
		m.fail(errCorrupt)
		return nil
	}
	mark := m.marks[len(m.marks)-1]
	m.marks = m.marks[:len(m.marks)-1]
	return m.popLast(len(m.stack) - mark)
}

func (m *machine) extend(kind Kind, items []*Value) {
	container := m.top()
	if container.Kind == Object { // a subclass of list or dict, which nothing reads
		return
	} else if container.Kind != kind || kind == Dict && len(items)%2 != 0 {
		m.fail(errCorrupt)
		return
	}
	container.Items = append(container.Items, items...)
}

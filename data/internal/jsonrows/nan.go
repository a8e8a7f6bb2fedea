package jsonrows

import (
	"bufio"
)

// withoutNaN turns the NaN that Python's json.dump writes, which is not JSON, into null.
type withoutNaN struct {
	source           *bufio.Reader
	quoted, escaping bool
	pending          string
}

func (r *withoutNaN) Read(into []byte) (n int, err error) {
	if r.pending != "" {
		n = copy(into, r.pending)
		r.pending = r.pending[n:]
		return n, nil
	}
	text, err := r.source.Peek(min(len(into), r.source.Size()))
	for ; n < len(text); n++ {
		switch b := text[n]; {
		case r.escaping:
			r.escaping = false
		case b == '"':
			r.quoted = !r.quoted
		case r.quoted:
			r.escaping = b == '\\'
		case b == 'N' && n > 0: // the next call starts with it
			return r.source.Read(into[:n])
		case b == 'N':
			if word, _ := r.source.Peek(3); string(word) == "NaN" {
				_, _ = r.source.Discard(3)
				r.pending = "null"
				return r.Read(into)
			}
			return r.source.Read(into[:1])
		}
	}
	if n == 0 {
		return 0, err
	}
	return r.source.Read(into[:n])
}

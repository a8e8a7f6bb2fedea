package table

import "bytes"

func (r *Reader) split(line []byte) bool {
	r.Cells = r.Cells[:0]
	switch {
	case bytes.IndexByte(line, '"') >= 0:
		return r.splitQuoted(line)
	case r.Separator == Spaces, r.Separator == '\t' && r.Numbered && bytes.IndexByte(line, '\t') < 0:
		r.splitSpaces(trim(line))
	default:
		start := 0
		for at, b := range line {
			if b == r.Separator {
				r.Cells = append(r.Cells, trim(line[start:at]))
				start = at + 1
				if len(r.Cells) == r.needed && line[0]-'0' <= 9 { // such a row is neither blank nor a header
					break
				}
			}
		}
		r.Cells = append(r.Cells, trim(line[start:]))
	}
	return true
}

func (r *Reader) splitSpaces(line []byte) {
	start := 0
	for at, b := range line {
		if isSpace(b) {
			if at > start {
				r.Cells = append(r.Cells, line[start:at])
			}
			start = at + 1
		}
	}
	r.Cells = append(r.Cells, line[start:])
}

// splitQuoted follows RFC 4180, where a quoted cell may go on over several lines.
// A quote counts only at the start of a cell.
func (r *Reader) splitQuoted(line []byte) bool {
	text, ends := r.unquoted[:0], r.ends[:0]
	quoted, begun := false, false
	for at := 0; at < len(line) || quoted; at++ {
		if at == len(line) {
			var more bool
			if line, more = r.lines.next(); !more || len(text) > MaxLine || !r.lines.checkEncoding(line, r.Decoded) {
				if r.Err() == nil {
					r.lines.err = &Error{Line: r.Line, Problem: "a quote opens here and never closes: close it, or remove it"}
				}
				return false
			}
			text, at = append(text, '\n'), -1
			continue
		}
		switch b := line[at]; {
		case quoted && b == '"' && at+1 < len(line) && line[at+1] == '"':
			text = append(text, b)
			at++
		case b == '"' && (quoted || !begun):
			quoted, begun = !quoted, true
		case quoted:
			text = append(text, b)
		case b == r.Separator && b != Spaces, r.Separator == Spaces && isSpace(b) && begun:
			ends, begun = append(ends, len(text)), false
		case b == '=' && !begun && at+1 < len(line) && line[at+1] == '"': // ="007" keeps zeros in a spreadsheet
		case begun || !isSpace(b):
			text, begun = append(text, b), true
		}
	}
	r.unquoted, r.ends = text, append(ends, len(text))
	start := 0
	for _, end := range r.ends {
		r.Cells = append(r.Cells, trim(text[start:end]))
		start = end
	}
	return true
}

package table

import (
	"bytes"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Text returns a cell in one spelling however it was typed: composed, and with plain spaces.
// The result may be the cell itself.
func Text(cell []byte) []byte {
	for _, b := range cell {
		if b >= utf8.RuneSelf {
			return bytes.ReplaceAll(norm.NFC.Bytes(cell), []byte("\u00a0"), []byte(" "))
		}
	}
	return cell
}

// ErrLongRow says that one row of a Source takes more than MaxLine bytes.
var ErrLongRow = fmt.Errorf("one of its items is longer than the limit of %d MiB", MaxLine>>20)

// Bounded keeps a decoder that buffers a whole item from reading more than MaxLine bytes for one.
type Bounded struct {
	Source io.Reader
	read   int
}

// Renew starts the allowance of the next item.
func (b *Bounded) Renew() { b.read = 0 }

// Read implements io.Reader.
func (b *Bounded) Read(into []byte) (int, error) {
	if b.read > MaxLine {
		return 0, ErrLongRow
	}
	n, err := b.Source.Read(into)
	b.read += n
	return n, err
}

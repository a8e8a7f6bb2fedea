package input

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/readahead"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"rsc-tui/internal/format/npy"
)

// Stream reads the file from its start, unpacking gzip.
func (f *File) Stream() (io.ReadCloser, error) {
	f.restartProgress()
	if !f.Gzipped {
		return io.NopCloser(io.NewSectionReader(f, 0, f.Size)), nil
	}
	unpacked, err := f.unpack()
	if err != nil {
		return nil, err
	}
	return readahead.NewReaderSize(unpacked, 4, 1<<17) // so that unpacking overlaps with parsing
}

// decoded gives UTF-8 for text in the named encoding, or in the one that its byte-order mark gives.
func decoded(source io.Reader, name string) io.Reader {
	from := encoding.Nop
	if named, err := htmlindex.Get(name); err == nil && named != unicode.UTF8 {
		from = named
	}
	return transform.NewReader(bufio.NewReaderSize(source, 1<<16), unicode.BOMOverride(from.NewDecoder()))
}

// unpacker fails once gzip has given more than its limit for the bytes that it has taken.
type unpacker struct {
	file    *File
	packed  *io.SectionReader
	source  io.Reader
	given   int64
	checked bool
}

func (f *File) unpack() (_ *unpacker, err error) {
	u := &unpacker{file: f, packed: io.NewSectionReader(f, 0, f.Size)}
	u.source, err = gzip.NewReader(bufio.NewReaderSize(u.packed, 1<<14))
	return u, err
}

// Read implements io.Reader. Parsing up to the limit would take a minute, so a file that is heading for it is first
// unpacked alone, which takes about a second.
func (u *unpacker) Read(into []byte) (int, error) {
	n, err := u.source.Read(into)
	u.given += int64(n)
	taken, _ := u.packed.Seek(0, io.SeekCurrent)
	if u.given > npy.MostUnpacked(taken) {
		return 0, npy.ErrExpands
	}
	if !u.checked && u.given > 1<<22 && u.given > 250*taken {
		u.checked = true
		if ahead, err := u.file.unpack(); err == nil {
			ahead.checked = true
			if _, err := io.Copy(io.Discard, ahead); errors.Is(err, npy.ErrExpands) {
				return 0, err
			}
		}
	}
	return n, err
}

// MostBytes bounds what Stream can give.
func (f *File) MostBytes() int64 {
	if f.Gzipped {
		return f.Size * npy.MaxInflation
	}
	return f.Size
}

// startAsText is the first bytes of a file as UTF-8 in lower case, without leading space.
func startAsText(start []byte) []byte {
	text, _ := io.ReadAll(decoded(bytes.NewReader(start), ""))
	return bytes.ToLower(bytes.TrimLeft(text, " \t\r\n"))
}

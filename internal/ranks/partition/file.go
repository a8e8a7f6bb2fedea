package partition

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/gob"
	"encoding/json"
	"errors"
	"hash/crc32"
	"io"
	"os"

	"rsc-tui/internal/graph"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/sys/atomicfile"
)

// Format rises when the file's layout changes.
const Format = 1

// A file is the Whole as a gob, each rank's arrays, the Manifest as JSON, where that begins, and the CRC-32C of all that.
const trailerBytes = 8 + crc32.Size

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// ErrStale is the error for a file of other data, or a damaged one.
var ErrStale = errors.New("the stored parts are stale or damaged")

// Manifest is what rank 0 needs to know of the graph, beside its own part.
type Manifest struct {
	// Stamp stands for all that the parts were made from.
	Stamp    string
	Graph    runlog.Graph
	Pipeline *graph.Pipeline
	// Resumed says that the files were read as a stored run had read them, which a new run might not.
	Resumed bool

	Method   string
	HaloRows int     // of all ranks together
	Starts   []int64 // of each rank's arrays, and then of the manifest
}

// File is a graph's parts, open for reading.
type File struct {
	Manifest
	file *os.File
}

// counter counts the bytes that it is given.
type counter struct{ bytes int64 }

func (c *counter) Write(content []byte) (int, error) {
	c.bytes += int64(len(content))
	return len(content), nil
}

// Write stores g's parts at path, with the given manifest, whose last fields it fills in.
func Write(
	ctx context.Context, path string, g *graph.Graph, a *Assignment, m Manifest, report func(graph.Progress),
) error {
	const reportEvery = 4096
	progress := graph.Progress{Stage: "writing the parts", Total: int64(g.Nodes())}
	step := func() error {
		if progress.Done++; progress.Done%reportEvery != 1 {
			return nil
		}
		report(progress)
		return ctx.Err()
	}
	return atomicfile.Write(path, func(file io.Writer) error {
		sum, written, parts := crc32.New(castagnoli), &counter{}, newCutter(g, a)
		to := io.MultiWriter(file, sum, written)
		if err := gob.NewEncoder(to).Encode(wholeOf(g, a.Bounds)); err != nil {
			return err
		}
		m.Method, m.Starts = a.Method, []int64{written.bytes}
		for rank := range len(a.Bounds) - 1 {
			haloRows, err := parts.write(to, rank, step)
			if err != nil {
				return err
			}
			m.HaloRows, m.Starts = m.HaloRows+haloRows, append(m.Starts, written.bytes)
		}
		start := written.bytes
		if err := errors.Join(json.NewEncoder(to).Encode(m), binary.Write(to, binary.LittleEndian, start)); err != nil {
			return err
		}
		_, err := file.Write(sum.Sum(nil))
		return err
	})
}

// Open checks the file at path against a stamp and its own checksum, since kernels take its indices on trust.
func Open(ctx context.Context, path, stamp string, report func(graph.Progress)) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f := &File{file: file}
	if err := f.check(ctx, stamp, report); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

func (f *File) check(ctx context.Context, stamp string, report func(graph.Progress)) error {
	const piece = 1 << 26
	size, err := f.file.Seek(0, io.SeekEnd)
	trailer := make([]byte, trailerBytes)
	if err != nil || size < trailerBytes {
		return ErrStale
	}
	if _, err := f.file.ReadAt(trailer, size-trailerBytes); err != nil {
		return err
	}
	start := min(binary.LittleEndian.Uint64(trailer), uint64(size))
	if json.NewDecoder(f.section(int64(start), size)).Decode(&f.Manifest) != nil || f.Stamp != stamp {
		return ErrStale
	}
	sum, end, buffer := crc32.New(castagnoli), size-crc32.Size, make([]byte, 1<<18)
	for done := int64(0); done < end; done += piece {
		report(graph.Progress{Stage: "checking the cached parts", Done: done, Total: end})
		if _, err := io.CopyBuffer(sum, f.section(done, min(done+piece, end)), buffer); err != nil || ctx.Err() != nil {
			return errors.Join(err, ctx.Err())
		}
	}
	if !bytes.Equal(sum.Sum(nil), trailer[8:]) {
		return ErrStale
	}
	return nil
}

func (f *File) section(first, end int64) io.Reader {
	return io.NewSectionReader(f.file, first, end-first)
}

// Part returns the bytes from which Read makes a rank's part.
func (f *File) Part(rank int) io.Reader {
	return io.MultiReader(f.section(0, f.Starts[0]), f.section(f.Starts[rank], f.Starts[rank+1]))
}

// Close releases the file.
func (f *File) Close() { _ = f.file.Close() }

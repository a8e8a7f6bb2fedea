package input

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/klauspost/compress/gzip"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/npy"
)

func TestGzipPastTheLimitIsRefusedBeforeMuchOfItIsGiven(t *testing.T) {
	var member bytes.Buffer
	writer, _ := gzip.NewWriterLevel(&member, gzip.BestCompression)
	_, _ = writer.Write(bytes.Repeat([]byte("0,1\n"), 1<<20))
	_ = writer.Close()
	for members, want := range map[int]error{4: nil, 260: npy.ErrExpands} { // of 4 MiB each
		path := filepath.Join(t.TempDir(), "edges.csv.gz")
		if err := os.WriteFile(path, bytes.Repeat(member.Bytes(), members), 0o644); err != nil {
			t.Fatal(err)
		}
		l := NewLoader(t.Context(), config.Data{}, nil)
		f, err := l.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		stream, _ := f.Stream()
		if given, err := io.Copy(io.Discard, stream); !errors.Is(err, want) || given > 16<<20 {
			t.Errorf("%d members gave %d bytes and %v, want %v", members, given, err, want)
		}
		_ = stream.Close()
		l.CloseFiles()
	}
}

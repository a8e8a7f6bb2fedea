package tensorfile

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nlpodyssey/safetensors"
)

func written(t testing.TB) []byte {
	t.Helper()
	inner, f := New(), New()
	inner.PutFloats("w", []float32{1, 2, 3, 4, 5, 6}, 2, 3)
	inner.PutFloats("none", nil)
	inner.PutInts("kept", []int32{7, -8})
	inner.PutInts("nobody", nil)
	f.Include("model.", inner)
	f.Note = []byte(`{"epoch":3}`)
	path := filepath.Join(t.TempDir(), "f.safetensors")
	if err := f.Write(path); err != nil {
		t.Fatal(err)
	}
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func TestRoundTrip(t *testing.T) {
	f, err := Parse(written(t))
	if err != nil {
		t.Fatal(err)
	}
	section := f.Section("model.")
	w, _ := section.Floats("w", 2, 3)
	kept, _ := section.Ints("kept")
	if !slices.Equal(w, []float32{1, 2, 3, 4, 5, 6}) || !slices.Equal(kept, []int32{7, -8}) || string(f.Note) != `{"epoch":3}` {
		t.Errorf("got %v, %v, %s", w, kept, f.Note)
	}
	if _, err := section.Floats("none", 0); err != nil {
		t.Error(err)
	}
	if _, err := section.Floats("w", 3, 2); err == nil || !strings.Contains(err.Error(), "shape [2 3], not [3 2]") {
		t.Errorf("got %v", err)
	}
}

func TestDamageIsNoticed(t *testing.T) {
	content := written(t)
	for cut := range content {
		if _, err := Parse(content[:cut]); err == nil {
			t.Fatalf("a file cut at %d was read", cut)
		}
	}
	content[len(content)-1] ^= 1
	if _, err := Parse(content); err == nil || !strings.Contains(err.Error(), "checksum") {
		t.Errorf("got %v", err)
	}
}

func TestOtherPrecisions(t *testing.T) {
	for kind, data := range map[safetensors.DType][]byte{
		safetensors.F16:  {0x00, 0xc1},
		safetensors.BF16: {0x20, 0xc0},
		safetensors.F64:  {0, 0, 0, 0, 0, 0, 0x04, 0xc0},
	} {
		f := &File{tensors: map[string]tensor{"w": {kind, []uint64{1}, data}}}
		if got, err := f.Floats("w", 1); err != nil || got[0] != -2.5 {
			t.Errorf("%v: got %v, %v", kind, got, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(written(f))
	f.Add([]byte("<!DOCTYPE html>"))
	f.Fuzz(func(t *testing.T, content []byte) {
		file, err := Parse(content)
		if err != nil {
			return
		}
		if values, err := file.Floats("model.w", 2, 3); err == nil && len(values) != 6 {
			t.Errorf("%d values for shape 2×3", len(values))
		}
	})
}

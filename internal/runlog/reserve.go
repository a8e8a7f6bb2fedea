package runlog

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"

	"rsc-tui/internal/sys/atomicfile"
)

// reservedBytes of the lock file are kept for the summary. Overwriting an open file takes neither
// space nor permission, so a trainer can say why it failed in a folder that is full or unwritable.
const reservedBytes = 8 << 10

// reserve fills the reserved bytes with text and then blanks.
func (w *Writer) reserve(text []byte) error {
	padded := bytes.Repeat([]byte{' '}, reservedBytes)
	copy(padded, text)
	_, err := w.lock.WriteAt(padded, 0)
	return err
}

// reserveSummary is the last resort: if it fails too, the run shows as lost.
func (w *Writer) reserveSummary(summary Summary) {
	if text, err := json.Marshal(summary); err == nil {
		_ = w.reserve(text)
	}
}

func (f Folder) reservedSummary() (summary Summary, ok bool) {
	text, err := os.ReadFile(f.Path(lockFile))
	ok = err == nil && bytes.HasPrefix(text, []byte("{")) && json.Unmarshal(text, &summary) == nil
	return summary, ok
}

// CheckWritable says why a trainer could not write in the folder, or returns nil.
func (f Folder) CheckWritable() error {
	probe := f.Path(".rsc-tui-probe")
	defer func() { _ = os.Remove(probe) }()
	if err := atomicfile.WriteBytes(probe, make([]byte, reservedBytes)); err != nil {
		return WriteFailure(fmt.Errorf("cannot write in %s: %w", f.Dir, cmp.Or(errors.Unwrap(err), err)))
	}
	return nil
}

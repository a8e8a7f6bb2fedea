package output

import (
	"errors"
	"fmt"
	"hash"
	"hash/crc64"
	"io"
	"os"
	"path/filepath"
	"strings"

	"rsc-tui/internal/runlog"
)

// A ledger has a line for each version of a file that was written beside it: a checksum and the quoted name.
// Lines are only added, so commands that write at once need no lock.

// SweepFile is the plan of a sweep, which marks its folder.
const SweepFile = "sweep.json"

func newChecksum() hash.Hash64 { return crc64.New(crc64.MakeTable(crc64.ECMA)) }

func ledgerOf(path string) string { return filepath.Join(filepath.Dir(path), runlog.LedgerFile) }

func hasLedger(path string) bool { return exists(ledgerOf(path)) }

// predatesLedgers reports whether the file is in a run or a sweep that was begun with no ledger, as early ones were.
func predatesLedgers(path string) bool {
	dir := filepath.Dir(path)
	return !hasLedger(path) && (isRun(dir) || exists(filepath.Join(dir, SweepFile)))
}

func entry(path string, sum hash.Hash64) string {
	return fmt.Sprintf("%016x %q\n", sum.Sum64(), filepath.Base(path))
}

func listed(path string, sum hash.Hash64) bool {
	ledger, _ := os.ReadFile(ledgerOf(path)) // with none, nothing is listed
	return strings.Contains(string(ledger), entry(path, sum))
}

// isOurs reports whether the file is as rsc-tui wrote it. Before ledgers, the name that rsc-tui chose has to do.
func isOurs(path string, named bool) bool {
	if !hasLedger(path) {
		return !named && predatesLedgers(path)
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	sum := newChecksum()
	_, err = io.Copy(sum, file)
	return err == nil && listed(path, sum)
}

func record(path string, sum hash.Hash64) error {
	if predatesLedgers(path) || listed(path, sum) {
		return nil
	}
	return addToLedger(filepath.Dir(path), entry(path, sum))
}

// StartLedger gives a new sweep's folder its ledger. A run gets its own when it is made.
func StartLedger(dir string) error { return addToLedger(dir, "") }

func addToLedger(dir, line string) error {
	ledger, err := os.OpenFile(filepath.Join(dir, runlog.LedgerFile), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return err
	}
	_, err = ledger.WriteString(line)
	return errors.Join(err, ledger.Close())
}

// Package oracle gives tests the oracle's runs as settings.
package oracle

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/oracle"
	"rsc-tui/internal/runlog"
)

const caseCount = 32

// Case is a run and what it must give.
type Case struct {
	oracle.Case
	Settings config.Config
}

// Path returns the path of one of the oracle's files.
func Path(name string) string {
	_, source, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(source), "..", "..", "..", "trainer", "testdata", "oracle", name)
}

// Cases returns every case.
func Cases(t testing.TB) (cases []Case) {
	t.Helper()
	read, err := oracle.Read(os.DirFS(Path("")))
	if err != nil || len(read) < caseCount {
		t.Fatalf("%d cases: %v", len(read), err)
	}
	for _, c := range read {
		settings := config.Plain()
		settings.Threshold = "0.5"
		settings.Source, settings.Init = Path(c.Data), Path(c.Init)
		flags := config.Overrides{} // given together, as on a command line, so that --optimizer does not move --lr
		for _, flag := range strings.Split(strings.ReplaceAll(c.Flags, "=", " "), "--")[1:] {
			key, value, hasValue := strings.Cut(strings.TrimSpace(flag), " ")
			if !hasValue {
				value = "true"
			}
			flags[key] = value
		}
		if err := settings.Override(flags); err != nil {
			t.Fatal(err)
		}
		cases = append(cases, Case{c, settings})
	}
	return cases
}

// Check compares a finished run with the case.
func (c Case) Check(t testing.TB, h *runlog.History) {
	t.Helper()
	_, faults := c.Compare(h)
	for _, fault := range faults {
		t.Error(fault)
	}
}

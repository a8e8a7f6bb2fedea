//go:build linux && amd64

package gpukern_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// .ci/cuda runs a whole checkup on the stand-in. These are the other ways in which one can go.

func (m machine) expectFile(name string, phrases ...string) string {
	m.Helper()
	text, err := os.ReadFile(filepath.Join(m.dir, name))
	for _, phrase := range phrases {
		if !strings.Contains(string(text), phrase) {
			m.Errorf("%s lacks %q: %v\n%s", name, phrase, err, text)
		}
	}
	return string(text)
}

func TestACheckupWithoutAGPUSaysSoAndTimesThePeer(t *testing.T) {
	m := newMachine(t)
	const python = `#!/bin/sh
[ "$1" = -c ] && exit 0
[ -s "$1" ] && [ -s "$2" ] || exit 3
case "$*" in
*peer_job.py*) echo '{"targets": [0.25], "curves": {"Adam": [[{"val": 0.1, "seconds": 1}, {"val": 0.3, "seconds": 7}]], "Muon": [[]]}}' ;;
*"--device cpu"*"--model gcn"*) echo '{"version": "PyG 9", "form": "csr", "step_ms": 123.5, "failed": {"edges": "too large"}}' ;;
*) echo "no form runs" >&2; exit 1 ;;
esac`
	if err := os.WriteFile(filepath.Join(m.dir, "python"), []byte(python), 0o755); err != nil {
		t.Fatal(err)
	}
	m.run("STANDIN_GPUS=0 checkup --nodes 100 --python ./python --to report", 0, "ran on a CPU", "sees no GPU", "PyG 123.5", "is in report",
		"at 25.0%", "PyG with Adam after 7.00 s, PyG with Muon never")
	report := m.expectFile("report", "ran on a CPU", "== Self-test", "gcnii-topk", "--model sage", "gemm_nt", "PyG 9: 123.50 ms",
		"edges was not timed: too large", "was not timed: no form runs")
	m.run("checkup --to report", 1, "cannot create report", "a new name")
	m.expectFile("report", report)
}

func TestACheckupThatFailsStillWritesItsReport(t *testing.T) {
	m := newMachine(t)
	m.run("STANDIN_SKIP_gemm=1 checkup --to wrong", 1, "stand-in driver", "the self-test fails at 9 operations")
	report := m.expectFile("wrong", "stand-in driver", "NOT PASSED", "FAIL at gemm A·Bᵀ")
	if strings.Contains(report, "adam") || strings.Contains(report, "Step of") {
		t.Errorf("it went on past a wrong GEMM:\n%s", report)
	}
	m.run("STANDIN_GPUS=0 checkup --device cuda --to none", 1, "sees no GPU")
	m.expectFile("none", "NOT PASSED", "sees no GPU")
	m.run("checkup --time-limit 1ms --to late", 1, "ran out of time")
	m.expectFile("late", "NOT PASSED", "ran out of time")
}

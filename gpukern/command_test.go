//go:build linux && amd64

package gpukern_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"rsc-tui/internal/runlog"
	"rsc-tui/internal/testkit/oracle"
	"rsc-tui/internal/testkit/standin"
	"rsc-tui/internal/testkit/testbin"
	"rsc-tui/trainer"
)

// machine is a working directory on a computer whose driver is the stand-in.
type machine struct {
	*testing.T
	dir string
}

func newMachine(t *testing.T) machine {
	standin.Dir(t)
	m := machine{t, t.TempDir()}
	t.Parallel()
	if err := os.Symlink(oracle.Path("classes.npz"), filepath.Join(m.dir, "graph.npz")); err != nil {
		t.Fatal(err)
	}
	return m
}

const training = "train --data graph.npz --hidden 8 --layers 2 --epochs 2 "

// run runs a command line, which may begin with variables, and expects its status and some phrases in its output.
func (m machine) run(line string, status int, phrases ...string) string {
	m.Helper()
	words := strings.Fields(line)
	first := slices.IndexFunc(words, func(word string) bool { return !strings.Contains(word, "=") })
	command := exec.Command(testbin.Path(m.T), words[first:]...)
	command.Dir, command.Env = m.dir, standin.Env(m.T, words[:first]...)
	output, _ := command.CombinedOutput()
	missing := slices.DeleteFunc(phrases, func(phrase string) bool { return strings.Contains(string(output), phrase) })
	if got := command.ProcessState.ExitCode(); got != status || len(missing) > 0 {
		m.Fatalf("%s: status %d, not %d; lacks %q:\n%s", line, got, status, missing, output)
	}
	return string(output)
}

func (m machine) withCuBLAS() string { return standin.CuBLAS(m.T) + " " }

func (m machine) history(run string) *runlog.History {
	m.Helper()
	h, err := runlog.Folder{Dir: filepath.Join(m.dir, run)}.History()
	if err != nil {
		m.Fatal(err)
	}
	return h
}

// expectLosses compares two runs epoch by epoch.
func (m machine) expectLosses(run, reference string, tolerance float64) {
	m.Helper()
	got, want := m.history(run).Epochs, m.history(reference).Epochs
	if len(got) != len(want) {
		m.Fatalf("%s has %d epochs, and %s %d", run, len(got), reference, len(want))
	}
	for i := range got {
		if !(math.Abs(got[i].Loss.Float()-want[i].Loss.Float()) <= tolerance) {
			m.Errorf("epoch %d: %s has loss %v, and %s %v", i+1, run, got[i].Loss, reference, want[i].Loss)
		}
	}
}

func TestAutoTakesTheGPUAndSaysWhichGEMM(t *testing.T) {
	m := newMachine(t)
	m.run(m.withCuBLAS()+training+"--out a", 0, "cuda, Stand-in 0 (not a GPU), 4.1 GB, cublas GEMM")
	m.run(m.withCuBLAS()+training+"--out b --kernels builtin", 0, "builtin GEMM")
	m.expectLosses("a", "b", 1e-4)
	if last := m.history("a").Epochs[1]; last.Memory <= 0 || last.Ms.Step <= 0 {
		t.Errorf("memory %d, times %+v", last.Memory, last.Ms)
	}
	m.run("CUDA_VISIBLE_DEVICES= "+training+"--out d --kernels builtin", 0, "device  cpu")
}

func TestCuBLASIsLookedForAndTheLogSaysWhatCameOfIt(t *testing.T) {
	m := newMachine(t)
	pip := filepath.Join(m.dir, "lib/python3.12/site-packages/nvidia/cublas/lib/libcublas.so.11")
	if err := os.MkdirAll(filepath.Dir(pip), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink(filepath.Join(standin.Dir(t), "cublas/libcublas.so.13"), pip); err != nil {
		t.Fatal(err)
	}
	inPython := "STANDIN_BLAS_VERSION=111103 VIRTUAL_ENV=" + m.dir
	for i, c := range []struct{ variables, want string }{
		{inPython, "driver for CUDA 12.0, cuBLAS 11.11.3 (from " + pip + ")"},
		{inPython + " STANDIN_BLAS_ERROR=8", "(no cuBLAS: " + pip + " does not work here: cuBLAS status 8, CUBLAS_STATUS_ARCH_MISMATCH)"},
		{"", "(no cuBLAS: none is on LD_LIBRARY_PATH"},
	} {
		m.run(fmt.Sprint(c.variables, " ", training, "--out ", i), 0)
		if got := m.history(fmt.Sprint(i)).Device().Library; !strings.Contains(got, c.want) {
			t.Errorf("%q, not %q", got, c.want)
		}
	}
}

func TestInspectForecastsTheGainOfTheDeviceThatARunWouldTake(t *testing.T) {
	m := newMachine(t)
	m.run("inspect --data graph.npz", 0, "a sampled step on a GPU")
	m.run("STANDIN_GPUS=0 inspect --data graph.npz", 0, "a sampled step on a CPU")
}

func TestChoosingAmongGPUs(t *testing.T) {
	m := newMachine(t)
	m.run("devices", 0, "cuda:0  Stand-in 0", "cuda:1  Stand-in 1", "4.1 GB", "cpu")
	listed := m.run(standin.Busy(0, 900)+" devices", 0)
	if !regexp.MustCompile(`cuda:0 .* busy\ncuda:1 .* GB\n`).MatchString(listed) {
		t.Errorf("only cuda:0 is busy:\n%s", listed)
	}
	m.run(standin.Busy(0, 900)+" "+training+"--out free", 0, "Stand-in 1")
	m.run(standin.Busy(1, 900)+" STANDIN_MEMORY_MB_0=200 "+training+"--out roomy", 0, "Stand-in 1")
	m.run(training+"--out a --device cuda:1", 0, "Stand-in 1")
	m.run("CUDA_VISIBLE_DEVICES=1 "+training+"--out b --device cuda", 0, "Stand-in 1")
	m.run(training+"--out c --device cuda:2", 1, "there is no cuda:2", "cuda:0 to cuda:1")
	m.run("CUDA_VISIBLE_DEVICES=1 "+training+"--out d --device cuda:1", 1, "there is no cuda:1", "numbered from 0", "take cuda:0")
	m.run("devices --device cuda:1", 2, "add --check")
}

func TestWithoutAUsableGPUOnlyAutoFallsBack(t *testing.T) {
	for _, c := range []struct{ variable, cause, remedy string }{
		{"STANDIN_GPUS=0", "sees no GPU", "nvidia-smi"},
		{"CUDA_VISIBLE_DEVICES=", `CUDA_VISIBLE_DEVICES="" leaves no GPU`, "unset it"},
		{"STANDIN_VERSION=11080", "too old (CUDA 11.8", "525 or later"},
		{"STANDIN_LOAD_ERROR=222", "too old for the kernels", "525 or later"},
		{"STANDIN_LOAD_ERROR=218", "failed to compile the kernels (ptxas stand-in input, line 1;", "please report"},
		{"STANDIN_CAPABILITY=37", "too old (compute capability 3.7)", "5.0 or later"},
		{"STANDIN_LOAD_ERROR=2", "memory is full", "what holds it"},
		{"STANDIN_INIT_ERROR=803", "does not match", "reboot"},
		{"STANDIN_INIT_ERROR=999", "nvidia_uvm is missing or stale", "modprobe nvidia_uvm"},
	} {
		t.Run(c.variable, func(t *testing.T) {
			m := newMachine(t)
			m.run(c.variable+" "+training+"--out auto", 0, "device  cpu", c.cause)
			m.run(c.variable+" "+training+"--out cuda --device cuda", 1, c.cause, c.remedy, "--device cpu")
			if h := m.history("cuda"); h.Start != nil {
				t.Errorf("it began on %+v", h.Device())
			}
		})
	}
}

func TestADamagedDriverIsNamed(t *testing.T) {
	m := newMachine(t)
	if err := os.WriteFile(filepath.Join(m.dir, "libcuda.so.1"), nil, 0o644); err != nil {
		t.Fatal(err)
	}
	m.run("LD_LIBRARY_PATH="+m.dir+" devices", 0, "cpu", "no GPU: the NVIDIA driver does not start", m.dir+"/libcuda.so.1", "nvidia-smi")
}

func TestARunThatIsTooLargeIsRefused(t *testing.T) {
	m := newMachine(t)
	m.run("STANDIN_MEMORY_MB=20 "+training+"--out a --layers 3 --hidden 2048", 1, "this run needs about", "free on the Stand-in 0", "lower --hidden")
	m.run("STANDIN_MEMORY_MB=200 "+training+"--out reserve", 1, "this run needs about 25", "--ignore-memory")
	m.run("STANDIN_MEMORY_MB=200 "+training+"--out anyway --ignore-memory", 0)
	m.run("STANDIN_CACHED_MB=4090 "+training+"--out unified", 0)
	m.run("STANDIN_TAKEN_MB=4076 "+training+"--out b --layers 3 --hidden 2048", 1, "the GPU is out of memory", "MB more needed", "lower --hidden")
}

func TestAWrongKernelStopsTheRunAndFailsTheCheck(t *testing.T) {
	m := newMachine(t)
	m.run("STANDIN_SKIP_spmm_hubs=1 "+training+"--out a", 1, `computes "sparse product`, "--device cpu", "devices --check")
	if h := m.history("a"); h.Start != nil {
		t.Errorf("it began on %+v", h.Device())
	}
	output := m.run("STANDIN_SKIP_spmm_hubs=1 devices --check", 1, "FAIL at sparse product", "FAIL at slice", "FAIL at narrow sparse product")
	if !regexp.MustCompile(`adam +builtin +3 +\d\.\de-\d\d +pass`).MatchString(output) {
		t.Errorf("adam does not pass:\n%s", output)
	}
	m.run("STANDIN_FAIL_LAUNCH=1 devices --check", 1, `stopped at "gemm`, "CUDA error 700")
	m.run(m.withCuBLAS()+"NVIDIA_TF32_OVERRIDE=1 "+training+"--out b", 1, `computes "gemm`, "unset NVIDIA_TF32_OVERRIDE")
}

func TestCheckCoversBothGEMMsOrTheCPU(t *testing.T) {
	m := newMachine(t)
	output := m.run(m.withCuBLAS()+"devices --check --device cuda:1", 0, "Stand-in 1 (not a GPU) passes")
	for _, operation := range []string{"gemm", "bf16 gemm"} {
		passed := regexp.MustCompile(`(?m)^`+operation+` \S+ +(builtin|cublas) .* pass`).FindAllString(output, -1)
		if len(passed) != 6 {
			t.Errorf("%s passes %d times, not in three forms with both kernels:\n%s", operation, len(passed), output)
		}
	}
	m.run("STANDIN_GPUS=0 devices --check", 0, "testing the CPU, since the NVIDIA driver sees no GPU", "passes")
	m.run("STANDIN_GPUS=0 devices --check --device cuda", 1, "sees no GPU")
}

func TestAfterAFailureTheCheckpointResumesOnEitherDevice(t *testing.T) {
	m := newMachine(t)
	const flags = training + "--epochs 30 --budget 0.3 --dropout 0.5 --checkpoint-every 0s --kernels builtin --out "
	m.run(flags+"whole", 0)
	output := m.run("STANDIN_FAIL_TIMED=400 "+flags+"gpu", 1, "the GPU failed (CUDA error 700, CUDA_ERROR_ILLEGAL_ADDRESS)", "devices --check", "`rsc-tui resume gpu`")
	reached := m.history("gpu").LastEpoch()
	if reached < 2 || !strings.Contains(output, fmt.Sprintf("checkpoint of epoch %d,", reached)) {
		t.Fatalf("it reached epoch %d:\n%s", reached, output)
	}
	if err := os.CopyFS(filepath.Join(m.dir, "cpu"), os.DirFS(filepath.Join(m.dir, "gpu"))); err != nil {
		t.Fatal(err)
	}
	resumed := fmt.Sprintf("resuming after epoch %d", reached)

	m.run("STANDIN_GPUS=0 resume gpu", 1, "sees no GPU", "--device cpu")
	m.run(m.withCuBLAS()+standin.Busy(0, 900)+" resume gpu", 0, resumed, "builtin GEMM",
		"moves from the Stand-in 0 (not a GPU) to the Stand-in 1")
	m.expectLosses("gpu", "whole", 0)
	m.run("resume cpu --device cpu", 0, resumed, "moves from cuda (builtin) to cpu")
	m.expectLosses("cpu", "whole", 1e-4)
}

func TestSaintTrainsAndPredictsAsOnTheCPU(t *testing.T) {
	m := newMachine(t)
	const flags = training + "--model saint --roots 25 --epochs 5 --pool-every 3 --budget 0.3 --twin --check-every 2 "
	m.run(flags+"--out gpu --device cuda", 0)
	m.run(flags+"--out cpu --device cpu", 0)
	m.expectLosses("gpu", "cpu", 1e-4)
	classes := func(device string) (column []string) {
		for line := range strings.Lines(m.run("predict gpu --to - --device "+device, 0)) {
			if cells := strings.Split(line, ","); len(cells) > 3 { // the other line has the score
				column = append(column, cells[3])
			}
		}
		return column
	}
	if onGPU, onCPU := classes("cuda"), classes("cpu"); len(onGPU) < 100 || !slices.Equal(onGPU, onCPU) {
		t.Errorf("predicted %v, and on the CPU %v", onGPU, onCPU)
	}
}

func TestBenchTimesTheGPU(t *testing.T) {
	m := newMachine(t)
	const line = "bench --data graph.npz --hidden 8 --layers 2 --repeats 2 --device cuda"
	m.run(line, 0, "Stand-in 0 (not a GPU), builtin", "spmm_wide", "spmm_narrow", "exact", "topk", "on the GPU")
	var report trainer.BenchReport
	output := m.run(line+" --json", 0)
	if err := json.Unmarshal([]byte(output[strings.Index(output, "{"):]), &report); err != nil {
		t.Fatal(err)
	}
	if report.Device.Kind != "cuda" || report.DeviceBytes == 0 || report.Exact.Step <= 0 || len(report.Sampled) < 2 || report.Kernels[0].Ms <= 0 {
		t.Errorf("%s", output)
	}
	m.run("STANDIN_FAIL_TIMED=50 "+line, 1, "the GPU failed")
}

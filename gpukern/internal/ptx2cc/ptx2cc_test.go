package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"rsc-tui/gpukern"
	"rsc-tui/internal/config"
	"rsc-tui/internal/device/suite"
	"rsc-tui/internal/testkit/standin"
)

func shippedPTX(t *testing.T) string {
	t.Helper()
	text, err := os.ReadFile("../../kernels.ptx")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestEveryShippedInstructionIsKnown(t *testing.T) {
	text := shippedPTX(t)
	m, err := parse(text)
	if err == nil {
		_, err = translate(m)
	}
	if err != nil {
		t.Fatal(err)
	}
	if want := strings.Count(text, ".entry "); len(m.kernels) != want {
		t.Errorf("%d kernels, not %d", len(m.kernels), want)
	}
}

func TestWhatIsUnknownIsAnError(t *testing.T) {
	for statement, want := range map[string]string{
		"tanh.approx.f32 %f1, %f2;":             "line 4: tanh.approx.f32 %f1, %f2: unknown instruction",
		"add.sat.f32 %f1, %f2, %f2;":            "unknown instruction",
		"atom.global.add.f32 %f1, [%rd1], %f2;": "unknown instruction",
		"bar.sync 1;":                           "unknown instruction",
		"add.f32 %f1, %f2;":                     "2 operands, not 3",
		"mov.u64 %rd1, %clock64;":               `unknown operand "%clock64"`,
		"ld.global.v4.f32 {%f1, %f2}, [%rd1];":  "length",
		"ld.param.u64 %rd1, [other];":           "unknown parameter",
		".extern .shared .align 4 .b8 all[];":   "unknown directive",
		"} .func helper() {":                    "unknown directive",
		"{":                                     "ends within",
	} {
		m, err := parse(".visible .entry k(\n)\n{ .reg .f32 %f<3>; .reg .b64 %rd<2>;\n" + statement + "\n}")
		if err == nil {
			_, err = translate(m)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, not %q", statement, err, want)
		}
	}
}

// useTranslated has the stand-in run one kernel from its PTX. The statements that match damage are changed.
func useTranslated(t *testing.T, name, damage, into string) {
	t.Helper()
	m, err := parse(shippedPTX(t))
	if err != nil {
		t.Fatal(err)
	}
	m.kernels = slices.DeleteFunc(m.kernels, func(k *kernel) bool { return k.name != name })
	for i, s := range m.kernels[0].body {
		if damage != "" {
			m.kernels[0].body[i].text = regexp.MustCompile(damage).ReplaceAllString(s.text, into)
		}
	}
	source, err := translate(m)
	if err != nil {
		t.Fatal(err)
	}
	dir, err := standin.Cached(source, func(dir string) *exec.Cmd {
		build := exec.Command("sh", filepath.Join(standin.Sources(), "build-ptx.sh"), standin.Dir(t), filepath.Join(dir, "kernels.so"))
		build.Stdin = strings.NewReader(source)
		return build
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("STANDIN_PTX", filepath.Join(dir, "kernels.so"))
}

// .ci/cuda runs all the kernels in this way. One is enough to show that the PTX decides the result.
func TestDamagedPTXFailsTheSuite(t *testing.T) {
	standin.Use(t)
	t.Setenv("STANDIN_RACES", "1")
	for _, c := range []struct{ name, kernel, operation, damage, into, want string }{
		{"whole", "scaled_sum", "scaled sum", "", "", "pass"},
		{"an operation", "scaled_sum", "scaled sum", `^fma\.rn\.f32 (\S+ \S+ \S+), \S+$`, "mul.f32 $1", "wrong"},
		{"an address", "scaled_sum", "scaled sum", `^(ld\.global\S*\.f32 .*)\]$`, "$1+2]", "fault"},
		// A fault is the race checker's doing: the kernel itself would only compute something wrong.
		{"whole, with barriers", "spmm", "sparse product", "", "", "pass"},
		{"a barrier", "spmm", "sparse product", `^bar\.warp\.sync .*`, "mov.u32 %r1, %r1", "fault"},
	} {
		t.Run(c.name, func(t *testing.T) {
			useTranslated(t, c.kernel, c.damage, c.into)
			d, _, err := gpukern.Open(0, config.KernelsBuiltin)
			if err != nil {
				t.Fatal(err)
			}
			defer d.Close()
			before, got := standin.Count(t), "pass"
			for _, check := range suite.Cases() {
				if check.Quick && check.Operation() == c.operation && check.Run(d) > suite.Tolerance {
					got = "wrong"
				}
			}
			if d.Err() != nil {
				got = "fault"
			}
			if translated := standin.Count(t).Since(before).Translated; got != c.want || translated == 0 {
				t.Errorf("%s, not %s, after %d launches of PTX: %v", got, c.want, translated, d.Err())
			}
		})
	}
}

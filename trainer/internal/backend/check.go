package backend

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/device/suite"
)

// check is a case of the self-test. run returns its error on a device.
type check struct {
	name, operation string
	quick           bool
	run             func(d device.Device) float64
}

// withNarrowTiles repeats a sparse product as a GPU does it on a large graph. The suite's are too small for that.
func (c check) withNarrowTiles() check {
	return check{"narrow " + c.name, "narrow " + c.operation, c.quick, func(d device.Device) float64 {
		setSpMM(d, config.SpMMNarrow)
		defer setSpMM(d, config.Auto)
		return c.run(d)
	}}
}

// onBLAS repeats a dense product with cuBLAS, which otherwise takes only those larger than the suite's.
func (c check) onBLAS() check {
	return check{c.name, c.operation, c.quick, func(d device.Device) float64 {
		gpu := d.(interface{ SetAlwaysBLAS(always bool) })
		gpu.SetAlwaysBLAS(true)
		defer gpu.SetAlwaysBLAS(false)
		return c.run(d)
	}}
}

// blasChecks is the dense products again, if the device has cuBLAS.
func blasChecks(on device.Info, gemms []check) (again []check) {
	if on.Kind != device.KindCUDA || on.Kernels == config.KernelsBuiltin {
		return nil
	}
	for _, c := range gemms {
		again = append(again, c.onBLAS())
	}
	return again
}

// checks lists the dense products and the other cases. The products must pass first, since the others all use one.
// With a reference, the suite's results are also compared with that device's.
func checks(on device.Info, reference device.Device) (gemms, others []check) {
	gemms = []check{{columnProduct.name(), columnProduct.operation(), true, columnProduct.run}}
	for _, c := range suite.Cases() {
		own := check{c.Name, c.Operation(), c.Quick, c.Run}
		if reference != nil {
			own.run = func(d device.Device) float64 { return c.Compare(d, reference) }
		}
		if suite.IsGemm(own.operation) {
			gemms = append(gemms, own)
		} else {
			others = append(others, own)
		}
		if on.Kind == device.KindCUDA && strings.HasSuffix(own.operation, "sparse product") {
			others = append(others, own.withNarrowTiles())
		}
	}
	if on.Kind == device.KindCUDA {
		for _, p := range tallProducts(on) {
			gemms = append(gemms, check{p.name(), p.operation(), false, p.run})
		}
	}
	return gemms, others
}

// checkQuickly runs every kernel once, so that a wrong one stops a run instead of spoiling it.
func checkQuickly(d device.Device) error {
	gemms, others := checks(d.Info(), nil)
	for _, c := range slices.Concat(gemms, blasChecks(d.Info(), gemms), others) {
		if !c.quick {
			continue
		}
		worst := c.run(d)
		if err := d.Err(); err != nil {
			return err
		}
		if worst > suite.Tolerance {
			return &device.Fault{
				Cause:  fmt.Sprintf("the %s computes %q wrongly (error %.1e, limit %.0e)", d.Info().Name, c.name, worst, suite.Tolerance),
				Remedy: c.remedy(d.Info()) + ", and please report the output of `rsc-tui devices --check`",
			}
		}
	}
	return nil
}

func (c check) remedy(on device.Info) string {
	switch {
	case on.Kernels == config.KernelsBuiltin || !suite.IsGemm(c.operation):
		return "use --device cpu"
	case os.Getenv("NVIDIA_TF32_OVERRIDE") == "1":
		return "unset NVIDIA_TF32_OVERRIDE, or use --kernels builtin to do without cuBLAS"
	}
	return "use --kernels builtin to do without cuBLAS"
}

// Outcome is how one operation did in all its cases.
type Outcome struct {
	Operation string
	Kernels   string
	Cases     int
	Error     float64 // the largest
	WorstCase string
}

// Passed reports whether the error is within the suite's tolerance.
func (o Outcome) Passed() bool { return o.Error <= suite.Tolerance }

// Report is a device's self-test.
type Report struct {
	Flag     string // the value of --device that takes the same device
	Device   device.Info
	Outcomes []Outcome
}

// StandIn reports whether the device is the tests' stand-in for a GPU.
func (r *Report) StandIn() bool { return isStandIn(r.Device) }

// Failures counts the operations that did not pass.
func (r *Report) Failures() (count int) {
	for _, o := range r.Outcomes {
		if !o.Passed() {
			count++
		}
	}
	return count
}

// Check runs the whole suite on the settings' device, against the formulas in float64 and against the CPU's
// plain Go kernels. A GPU does it with its own GEMM, and then repeats the products with cuBLAS if it has that.
// If the device's own products are wrong, the other operations cannot be judged and are left out.
func Check(ctx context.Context, settings config.Run) (*Report, error) {
	reference, err := openCPU(config.Run{Kernels: "go"})
	if err != nil {
		return nil, err
	}
	defer reference.Close()
	d, flag, err := open(settings)
	if err != nil {
		return nil, err
	}
	defer d.Close()
	report, own := &Report{Flag: flag, Device: d.Info()}, d
	hasBLAS := report.Device.Kind == device.KindCUDA && report.Device.Kernels != config.KernelsBuiltin
	if hasBLAS {
		own, _, err = open(config.Run{Device: flag, Kernels: config.KernelsBuiltin})
		if err != nil {
			return nil, err
		}
		defer own.Close()
	}
	gemms, others := checks(report.Device, reference)
	err = report.run(ctx, own, gemms)
	if err == nil && report.Failures() == 0 {
		err = report.run(ctx, own, others)
	}
	if err == nil && hasBLAS {
		err = report.run(ctx, d, blasChecks(report.Device, gemms))
	}
	return report, err
}

func (r *Report) run(ctx context.Context, d device.Device, cases []check) error {
	kernels := d.Info().Kernels
	for _, c := range cases {
		if err := ctx.Err(); err != nil {
			return err
		}
		worst := c.run(d)
		if err := d.Err(); err != nil {
			return fmt.Errorf("the self-test stopped at %q: %s: see whether nvidia-smi shows a fault, and if not, please report this", c.name, cause(err))
		}
		at := slices.IndexFunc(r.Outcomes, func(o Outcome) bool { return o.Operation == c.operation && o.Kernels == kernels })
		if at < 0 {
			at = len(r.Outcomes)
			r.Outcomes = append(r.Outcomes, Outcome{Operation: c.operation, Kernels: kernels})
		}
		o := &r.Outcomes[at]
		o.Cases++
		if worst >= o.Error {
			o.Error, o.WorstCase = worst, c.name
		}
	}
	return nil
}

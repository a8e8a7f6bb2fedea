//go:build linux && amd64

package checkup

import (
	"os"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/oracle"
	"rsc-tui/internal/testkit/standin"
	"rsc-tui/internal/testkit/testbin"
	"rsc-tui/trainer"
)

func TestABoxWithSeveralGPUsTrainsOneGraphOverThem(t *testing.T) {
	standin.UseWithNCCL(t)
	standin.Set(t, standin.NCCL(t))
	c := &checkup{Options: Options{Hardware: config.Default().Run}, program: testbin.Path(t)}
	c.SelfTest = &trainer.SelfTestReport{Flag: "cuda:0", Device: device.Info{Kind: device.KindCUDA}}
	cases, err := oracle.Read(trainer.OracleFiles())
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if err := os.CopyFS(dir, trainer.OracleFiles()); err != nil {
		t.Fatal(err)
	}
	shared := c.casesOnAllGPUs(cases)
	if len(shared) != len(sharedCases) {
		t.Fatalf("%d cases are shared", len(shared))
	}
	for _, each := range shared {
		if run := c.train(t.Context(), dir, each); run.Fault != "" {
			t.Errorf("%s: %s", run.Name, run.Fault)
		}
	}
	if standin.Set(t, standin.GPUs(1)); c.casesOnAllGPUs(cases) != nil {
		t.Error("one GPU was to share a graph")
	}
}

package estimate

import (
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/device"
	"rsc-tui/internal/device/cpukern"
	"rsc-tui/internal/graph/synth"
	"rsc-tui/internal/testkit/fixed"
	"rsc-tui/trainer/internal/learner"
)

func TestMemoryCoversWhatTheDeviceHolds(t *testing.T) {
	for _, kind := range []string{config.ModelGCN, config.ModelSAGE, config.ModelGCNII, config.ModelSAINT} {
		settings, g := fixed.Settings(), synth.Generate(synth.Default(8000, 20, 30, 5))
		settings.Kind, settings.Hidden = kind, 64
		estimated := Memory(settings, g)
		d, err := cpukern.New(config.Auto, 2)
		if err != nil {
			t.Fatal(err)
		}
		l, err := learner.New(d, &settings, g)
		if err != nil {
			t.Fatal(err)
		}
		l.Train(1, &settings, false)
		l.Train(2, &settings, false)
		if used := d.Used(); estimated < used || estimated > used*3/2 {
			t.Errorf("%s: estimated %d, used %d", kind, estimated, used)
		}
		d.Close()
	}
}

func TestOnlyADenseGraphGainsMuchFromSlices(t *testing.T) {
	settings := fixed.Settings()
	sparse := Of(device.KindCPU, settings, synth.Generate(synth.Default(2000, 4, 1400, 7))).Gains[0].Speedup
	dense := Of(device.KindCPU, settings, synth.Generate(synth.Default(2000, 500, 64, 7))).Gains[0].Speedup
	if sparse > 1.05 || dense < 1.3 {
		t.Errorf("sparse %v, dense %v", sparse, dense)
	}
}

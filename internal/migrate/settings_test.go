package migrate

import (
	"encoding/json"
	"testing"

	"rsc-tui/internal/config"
)

func TestASettingsFileCarriesAllButFolderAndMachine(t *testing.T) {
	want := config.Presets()[5].Settings
	want.Seed, want.Kernels, want.WeightDecay = 1<<62+1, "go", 1e-9
	saved := want
	saved.Out, saved.Device, saved.Threads = "/elsewhere", "cuda:3", 64
	text, _ := json.Marshal(saved)

	got := config.Default()
	overrides, _, err := SettingsFile(append([]byte("\ufeff"), text...))
	if err != nil || got.Override(overrides) != nil || got != want {
		t.Errorf("got %+v, %v\nwant %+v", got, err, want)
	}
}

func TestAKeyThatAFileLacksHasTheValueOfItsDay(t *testing.T) {
	got, err := Settings([]byte(`{"edges": "e.csv", "batch-norm": false, "hidden": 8}`))
	if err != nil || got.Validate() != nil {
		t.Fatalf("%v, %v: a new setting needs its old value in beforeItWasStored", err, got.Validate())
	}
	for key, want := range map[string]string{
		"norm": "none", "hidden": "8", "optimizer": "adam", "residual": "false", "budget": "0.1", "patience": "0",
	} {
		if got.Get(key) != want {
			t.Errorf("%s is %s, want %s", key, got.Get(key), want)
		}
	}
}

func TestAFlagBeatsTheNormOfAnOldConfig(t *testing.T) {
	overrides, _, err := SettingsFile([]byte(`{"batch-norm": false, "norm": "none"}`))
	settings := config.Default()
	if err != nil || settings.Override(overrides) != nil || settings.Norm != config.None {
		t.Fatalf("the file gave %+v, %v", settings.Model, err)
	}
	if err := settings.Set("norm", "batch"); err != nil || settings.Norm != config.NormBatch {
		t.Errorf("the flag gave %+v, %v", settings.Model, err)
	}
}

// Package migrate is all that the program knows of what earlier releases stored.
//
// A stored run goes on with the settings and the graph that it had, whatever today's defaults are. The values here
// describe files that users hold, so none of them may change. A new setting adds the value that matches how runs
// behaved before it existed. The stored runs under internal/testkit/e2e/testdata test the result.
package migrate

import (
	"bytes"
	"encoding/json"

	"rsc-tui/internal/config"
)

// beforeItWasStored has, for each setting whose zero value would be wrong, what holds in a file that lacks its key.
var beforeItWasStored = config.Overrides{
	"header": "auto", "feature-norm": "none", "task": "classification", "target-scale": "auto",
	"model": "gcn", "layers": "3", "hidden": "256", "dropout": "0.5", "norm": "batch", "heads": "1",
	"gcnii-alpha": "0.1", "gcnii-theta": "0.5", "walk-length": "4", "pool-every": "10",
	"epochs": "400", "optimizer": "adam", "lr": "0.01", "lr-schedule": "constant", "eval-every": "5",
	"class-weight": "none", "threshold": "0.5", "legacy-preparation": "true", "precision": "float32",
	"budget": "0.1", "switch": "0.8", "sampler": "importance", "allocator": "greedy", "refresh": "10",
	"alloc-every": "10", "alloc-step": "0.02", "approximate": "backward", "check-every": "25",
	"checkpoint-every": "1m", "device": "auto", "kernels": "auto", "spmm": "auto",
	"partition": "auto", "rank-timeout": "10m",
}

// Settings reads stored settings: a config.json or a checkpoint's or a sweep's copy of it.
func Settings(text []byte) (settings config.Config, err error) {
	if err := settings.Override(beforeItWasStored); err != nil {
		return settings, err
	}
	stored := struct {
		*config.Config
		BatchNorm *bool `json:"batch-norm"`
	}{Config: &settings}
	if err := json.Unmarshal(text, &stored); err != nil {
		return settings, err
	}
	if stored.BatchNorm != nil {
		// The releases that stored batch-norm also had another demo graph, and another patience.
		settings.Patience = Patience(&settings)
		settings.Norm = normOf(settings.Norm, *stored.BatchNorm)
		if settings.Edges == "" && (settings.Source == "" || settings.Source == "demo") {
			settings.Source = firstDemo
		}
	}
	return settings, nil
}

// Patience is today's value for the patience of earlier releases, which gave a sampling run its patience twice.
func Patience(stored *config.Config) int {
	if stored.IsExact() {
		return stored.Patience
	}
	return 2 * stored.Patience
}

// Model reads the network in a file of weights.
func Model(text []byte) (config.Model, error) {
	var keys map[string]json.RawMessage
	if err := json.Unmarshal(text, &keys); err != nil {
		return config.Model{}, err
	}
	delete(keys, "features")     // there it is their number
	text, _ = json.Marshal(keys) // what was read can be written
	settings, err := Settings(text)
	return settings.Model, err
}

// normOf joins norm and the retired batch-norm, which decided between batch and none.
func normOf(norm string, batchNorm bool) string {
	switch {
	case norm == config.NormLayer:
		return norm
	case batchNorm:
		return config.NormBatch
	}
	return config.None
}

// SettingsFile reads the file of --config, without the keys that tie it to one folder and one machine.
// A run's own config.json gives every setting, as that run had it; then ofRun is true.
func SettingsFile(text []byte) (overrides config.Overrides, ofRun bool, err error) {
	if overrides, err = config.ParseOverrides(text); err != nil {
		return nil, false, err
	}
	if batchNorm, found := overrides["batch-norm"]; found {
		overrides["norm"] = normOf(overrides["norm"], batchNorm == "true")
		delete(overrides, "batch-norm")
	}
	// Every release has stored both of these keys, and a file that a person wrote hardly has both.
	if _, hasOut := overrides["out"]; hasOut && overrides["alloc-step"] != "" {
		stored, err := Settings(bytes.TrimPrefix(text, []byte("\ufeff")))
		if err != nil {
			return nil, true, err
		}
		ofRun = true
		for _, key := range config.Keys() {
			overrides[key] = stored.Get(key)
		}
	}
	for _, key := range []string{"out", "device", "threads", "auto-budget"} {
		delete(overrides, key)
	}
	return overrides, ofRun, nil
}

// Task names the task of a run or of weights that did not store one.
func Task(stored string, multilabel bool) string {
	switch {
	case stored != "":
		return stored
	case multilabel:
		return "multilabel"
	}
	return "classification"
}

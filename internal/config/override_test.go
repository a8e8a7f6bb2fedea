package config

import (
	"strings"
	"testing"
)

func TestPresetsAreThePapersRows(t *testing.T) {
	names := map[string]bool{}
	for _, preset := range Presets()[:14] {
		names[preset.Name] = true
		if s := preset.Settings; s.Validate() != nil || s.Sampler != SamplerTopK || (s.Roots > 0) != (s.Kind == ModelSAINT) {
			t.Errorf("%s: %+v (%v)", preset.Name, s, s.Validate())
		}
	}
	if len(names) != 14 {
		t.Errorf("there are %d presets, want 14", len(names))
	}
	for name, pairs := range map[string]string{
		"reddit-gcnii":   "data=reddit2 model=gcnii layers=4 budget=0.3 norm=batch feature-norm=standard",
		"yelp-saint":     "data=yelp hidden=512 epochs=75 dropout=0.1 roots=8000 walk-length=2 feature-norm=standard",
		"proteins-sage":  "data=ogbn-proteins epochs=1000 budget=0.3 norm=none feature-norm=none",
		"products-gcn":   "data=ogbn-products lr=0.001 epochs=500 switch=0.8 alloc-step=0.02 refresh=10",
		"products-saint": "lr=0.01 epochs=20 roots=60000 walk-length=3",
	} {
		settings, err := FromPreset(name)
		for pair := range strings.FieldsSeq(pairs) {
			if key, want, _ := strings.Cut(pair, "="); err != nil || settings.Get(key) != want {
				t.Errorf("%s has %s=%s, want %s (%v)", name, key, settings.Get(key), want, err)
			}
		}
	}
	if _, err := FromPreset("proteins-saint"); err == nil {
		t.Error("the paper has no proteins-saint")
	}
}

func TestNamingAGraphForgetsTheEarlierOne(t *testing.T) {
	settings, _ := FromPreset("reddit-gcn")
	for _, step := range []struct {
		overrides Overrides
		want      Data
	}{
		{Overrides{"edges": "e", "labels": "l", "id-column": "id"}, Data{Edges: "e", Labels: "l", IDColumn: "id"}},
		{Overrides{"edges": "other"}, Data{Edges: "other", Labels: "l", IDColumn: "id"}},
		{Overrides{"data": "cora"}, Data{Source: "cora"}},
	} {
		step.want.Header, step.want.OneHot, step.want.FeatureNorm = Auto, Auto, NormStandard
		step.want.Task, step.want.TargetScale = Auto, Auto
		if err := settings.Override(step.overrides); err != nil || settings.Data != step.want {
			t.Errorf("after %v: %+v, %v", step.overrides, settings.Data, err)
		}
	}
	if err := settings.Override(Overrides{"data": "cora", "edges": "e"}); err != nil || settings.Validate() == nil {
		t.Errorf("two graphs at once passed: %+v, %v", settings.Data, err)
	}
}

func TestAWrongSettingsFileIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		``:                         "line 1 is not JSON",
		"{\n\"lr\": 1,\n}":         "line 3 is not JSON",
		`{"lr": 1} {"lr": 2}`:      "not JSON",
		`[1]`:                      "not a JSON object",
		`null`:                     "not a JSON object",
		`{"budgte": 0.3}`:          `no setting "budgte"`,
		`{"budget": null}`:         `"budget" holds`,
		`{"rsc": {"budget": 0.3}}`: `"rsc" holds`,
		`{"layers": 2.5}`:          "layers cannot be",
	} {
		settings := Default()
		overrides, err := ParseOverrides([]byte(text))
		if err == nil {
			err = settings.Override(overrides)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}

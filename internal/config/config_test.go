package config

import (
	"cmp"
	"encoding/json"
	"strings"
	"testing"
)

func TestEveryKeySurvivesTextAndJSON(t *testing.T) {
	want := Presets()[3].Settings
	want.Seed, want.WeightDecay, want.Twin, want.Init = 1<<62+1, 5e-7, true, "a \"b\".safetensors"

	var byText Config
	for _, key := range Keys() {
		if err := byText.Set(key, want.Get(key)); err != nil {
			t.Fatal(err)
		}
	}
	if byText != want {
		t.Errorf("through Get and Set:\n got %+v\nwant %+v", byText, want)
	}

	text, err := json.Marshal(want)
	if err != nil {
		t.Fatal(err)
	}
	var flat map[string]json.RawMessage
	var byJSON Config
	if json.Unmarshal(text, &flat) != nil || json.Unmarshal(text, &byJSON) != nil || byJSON != want || len(flat) != len(Keys()) {
		t.Errorf("through JSON: %s", text)
	}
}

func TestAWrongValueIsNamedWithItsRemedy(t *testing.T) {
	for key, values := range map[string][]string{
		"budget": {"0", "1.5", "NaN", "-0.1", "ten", ""}, "switch": {"-1", "1.01", "nan"},
		"layers": {"0", "2.5", "99999999999999999999"}, "hidden": {"0", "1000000"}, "epochs": {"0", "-4"},
		"dropout": {"1", "-0.1"}, "lr": {"0", "Inf", "1e999"}, "weight-decay": {"-1", "+Inf"},
		"gcnii-alpha": {"2"}, "gcnii-theta": {"0"}, "roots": {"-1"}, "walk-length": {"0"}, "pool-every": {"0"},
		"eval-every": {"-1"}, "check-every": {"-1"}, "refresh": {"0"}, "alloc-every": {"0"}, "alloc-step": {"0", "2"},
		"norm": {"group"}, "heads": {"0"}, "input-dropout": {"1"}, "attention-dropout": {"-1"}, "patience": {"-1"},
		"lr-schedule": {"step"}, "class-weight": {"even"}, "precision": {"half"},
		"model": {"gin"}, "sampler": {"top-k"}, "allocator": {"even"}, "approximate": {"none"}, "metric": {"f1"},
		"header": {"maybe"}, "feature-norm": {"l2"}, "split": {"-1"}, "residual": {"maybe"},
		"device": {"gpu", "cuda:", "cuda:-1"}, "threads": {"-1"}, "kernels": {"sse"}, "checkpoint-every": {"60", "-1s"},
	} {
		for _, value := range values {
			settings := Default()
			err := settings.Set(key, value)
			if err == nil {
				err = settings.Validate()
			}
			if err == nil || !strings.HasPrefix(err.Error(), key+" cannot be ") || !strings.Contains(err.Error(), ": use ") {
				t.Errorf("%s=%s gave %v", key, value, err)
			}
		}
	}
}

func TestTheEdgesOfEachRangeAreAllowed(t *testing.T) {
	for _, pair := range []string{
		"budget=1", "budget=1e-9", "switch=0", "switch=1", "layers=1", "dropout=0", "eval-every=0", "check_every=0",
		"checkpoint-every=0s", "device=cuda:1", "seed=-1", "twin=on",
	} {
		settings := Default()
		key, value, _ := strings.Cut(pair, "=")
		if err := settings.Set(key, value); err != nil || settings.Validate() != nil || settings == Default() {
			t.Errorf("%s: %v, %v", pair, err, settings.Validate())
		}
	}
}

func TestSwitchEpochIsKeptExactly(t *testing.T) {
	settings := Default()
	for _, epochs := range []int{1, 3, 7, 49, 100, 400, 99_991, 12_345_677, maxEpochs} {
		settings.Epochs = epochs
		for epoch := epochs; epoch >= 0; epoch -= 1 + epochs/1000 {
			next, err := settings.With(Change{SwitchEpoch: &epoch})
			if err != nil || next.SwitchEpoch() != epoch {
				t.Fatalf("switch-epoch=%d of %d became %d (%v)", epoch, epochs, next.SwitchEpoch(), err)
			}
		}
	}
}

func TestAChangeIsTakenWholeOrNotAtAll(t *testing.T) {
	settings := Default()
	var change Change
	for key, value := range map[string]string{"budget": "0.3", "epochs": "1000", "switch-epoch": "900", "twin": "true"} {
		if err := change.Set(key, value); err != nil {
			t.Fatal(err)
		}
	}
	if got, want := change.String(), "budget=0.3 switch-epoch=900 epochs=1000 twin=true"; got != want {
		t.Errorf("String() = %q, want %q", got, want)
	}
	want := Default()
	want.AutoBudget = false
	want.Budget, want.Epochs, want.Switch, want.Twin = 0.3, 1000, 0.9, true
	if got, err := settings.With(change); err != nil || got != want {
		t.Errorf("got %+v, %v", got, err)
	}
	change.Epochs = new(800)
	if got, err := settings.With(change); err == nil || got != settings {
		t.Errorf("a switch beyond the end gave %+v, %v", got, err)
	}
	if err := change.Set("hidden", "8"); err == nil || !strings.Contains(err.Error(), "budget") {
		t.Errorf("a key that is not live gave %v, want the live ones listed", err)
	}
}

func TestSenselessCombinationsAreRefusedWithTheReason(t *testing.T) {
	for reason, overrides := range map[string]Overrides{
		"learns its own weight":  {"model": "gat", "weighted": "true"},
		"uses no edges":          {"model": "mlp", "weighted": "true"},
		"such as --hidden 66":    {"model": "gat", "heads": "3"},
		"has no attention":       {"heads": "2"},
		"takes no mean":          {"self-loops": "true"},
		"its own residual":       {"model": "gcnii", "head": "true"},
		"use sampler whole":      {"model": "gat", "sampler": "importance"},
		"leave out sampler topk": {"budget": "auto", "sampler": "topk"},
		"forward pass exact":     {"budget": "auto", "approximate": "both"},
		"the model is gcn":       {"roots": "5"},
		"the sampler is whole":   {"sampler": "whole", "allocator": "uniform"},
		"raise alloc-every":      {"sampler": "topk", "refresh": "50", "alloc-every": "10"},
		"never takes":            {"patience": "5", "eval-every": "0"},
	} {
		settings := Default()
		if err := settings.Override(overrides); err != nil {
			t.Fatal(err)
		}
		if err := cmp.Or(settings.Validate(), settings.CheckUsed(overrides)); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("%v gave %v", overrides, err)
		}
	}
}

func TestAutoTakesWholeOverAPresetAndSurvivesAConfigFile(t *testing.T) {
	settings, _ := FromPreset("yelp-sage")
	if err := settings.Override(Overrides{"budget": "auto", "norm": "layer"}); err != nil || settings.Sampler != SamplerWhole || !settings.SelfLoops {
		t.Fatalf("%+v, %v", settings, err)
	}
	text, _ := json.Marshal(settings)
	overrides, _ := ParseOverrides(text)
	again := Default()
	if err := again.Override(overrides); err != nil || again != settings || !strings.Contains(string(text), `"budget":0.4`) {
		t.Errorf("%s gave %+v, %v", text, again, err)
	}
	if _ = again.Override(Overrides{"budget": "1"}); again.AutoBudget {
		t.Error("a number leaves auto on")
	}
}

func TestEveryFieldIsDeclaredOnceWithADefaultThatParses(t *testing.T) {
	if len(Settings) != len(fieldIndex) {
		t.Errorf("there are %d settings and %d fields", len(Settings), len(fieldIndex))
	}
	for _, s := range Settings {
		if fieldIndex[s.Key] == nil || s.Default != "" && new(Config).assign(s.Key, s.Default) != nil {
			t.Errorf("%s has no field, or its default %q does not parse", s.Key, s.Default)
		}
	}
}

func TestALongRefreshIsTheSameByFlagAndLive(t *testing.T) {
	byFlag, _ := FromPreset("reddit-gcn")
	live := byFlag
	change, err := live.Complete(Change{Refresh: new(50)})
	if err != nil || byFlag.Set("refresh", "50") != nil {
		t.Fatal(err)
	}
	if live, _ = live.With(change); live != byFlag || live.AllocEvery != 50 {
		t.Errorf("by flag %+v, and live %+v", byFlag.RSC, live.RSC)
	}
}

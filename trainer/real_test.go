package trainer

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"rsc-tui/internal/config"
	"rsc-tui/internal/testkit/fixed"
)

func realData(t *testing.T, name string) config.Config {
	t.Helper()
	root := os.Getenv("RSC_TUI_TEST_DATA")
	if root == "" {
		t.Skip("set RSC_TUI_TEST_DATA to a folder of real graphs")
	}
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	settings := fixed.Settings()
	settings.Source, settings.Epochs = filepath.Join(root, name), 200
	return settings
}

func TestCoraReachesThePublishedAccuracy(t *testing.T) {
	settings, mean := realData(t, "planetoid-cora"), 0.0
	settings.Layers, settings.Hidden, settings.Norm = 2, 16, config.None
	settings.WeightDecay, settings.FeatureNorm, settings.Budget = 5e-4, config.NormRow, 1
	for settings.Seed = range int64(5) {
		mean += train(t, settings).End.Test.Float() / 5
	}
	if t.Log(mean); !(mean >= 0.80) {
		t.Errorf("mean accuracy %v; PyG has 0.815", mean)
	}
}

func TestTolokersReachesPyGsScoreWhileSampling(t *testing.T) {
	settings := realData(t, "tolokers")
	settings.Hidden = 64
	if got := train(t, settings).End.Test.Float(); !(math.Abs(got-0.769) < 0.012) {
		t.Errorf("ROC-AUC %v; PyG has 0.769", got)
	}
}

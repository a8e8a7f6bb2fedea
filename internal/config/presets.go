package config

import (
	"fmt"
	"strings"

	"rsc-tui/internal/optimizer"
)

// Preset is Plain, or one row of the RSC paper's tables with what the paper reports for it.
type Preset struct {
	Name     string `json:"name"`
	Settings Config `json:"settings"`
	Paper    Result `json:"paper,omitzero"`
}

// Result is test scores, as fractions, and RSC's speed-up on the paper's RTX 3090.
type Result struct {
	Exact   float64 `json:"exact"`
	RSC     float64 `json:"rsc"`
	Speedup float64 `json:"speedup"`
}

// paperData holds the paper's graphs. Its Reddit is GraphSAINT's, not the denser one of DGL.
var paperData = map[string]struct {
	source, featureNorm, norm string
}{
	"reddit":   {"reddit2", NormStandard, NormBatch},
	"yelp":     {"yelp", NormStandard, NormBatch},
	"proteins": {"ogbn-proteins", None, None},
	"products": {"ogbn-products", None, None},
}

var paperRows = []struct {
	data, model            string
	layers, hidden, epochs int
	lr, dropout, budget    float64
	roots, walkLength      int
	result                 Result
}{
	{"reddit", ModelGCN, 3, 256, 400, .01, .5, .1, 0, 0, Result{.9533, .9513, 1.47}},
	{"reddit", ModelSAGE, 3, 256, 400, .01, .5, .1, 0, 0, Result{.9661, .9652, 1.32}},
	{"reddit", ModelGCNII, 4, 256, 400, .01, .5, .3, 0, 0, Result{.9671, .9650, 1.45}},
	{"reddit", ModelSAINT, 3, 128, 40, .01, .1, .1, 8000, 4, Result{.9640, .9624, 1.11}},
	{"yelp", ModelGCN, 3, 512, 500, .01, .1, .1, 0, 0, Result{.4428, .4609, 1.17}},
	{"yelp", ModelSAGE, 3, 512, 500, .01, .1, .1, 0, 0, Result{.6306, .6289, 1.13}},
	{"yelp", ModelGCNII, 4, 256, 500, .01, .1, .1, 0, 0, Result{.6345, .6357, 1.19}},
	{"yelp", ModelSAINT, 3, 512, 75, .01, .1, .1, 8000, 2, Result{.6330, .6334, 1.09}},
	{"proteins", ModelGCN, 3, 256, 1000, .01, .5, .3, 0, 0, Result{.7199, .7160, 1.51}},
	{"proteins", ModelSAGE, 3, 256, 1000, .01, .5, .3, 0, 0, Result{.7609, .7630, 1.60}},
	{"proteins", ModelGCNII, 4, 256, 1000, .01, .5, .5, 0, 0, Result{.7379, .7520, 1.41}},
	{"products", ModelGCN, 3, 256, 500, .001, .5, .3, 0, 0, Result{.7574, .7544, 1.35}},
	{"products", ModelSAGE, 3, 256, 500, .001, .5, .1, 0, 0, Result{.7873, .7850, 1.53}},
	{"products", ModelSAINT, 3, 256, 20, .01, .5, .3, 60000, 3, Result{.7901, .7899, 1.04}},
}

// Plain returns the textbook model and training, for any data: no residual or head, Adam, and a fixed length.
func Plain() Config {
	c := Default()
	c.Hidden, c.Norm, c.Residual, c.Head, c.FeatureNorm = 256, NormBatch, false, false, None
	c.Optimizer, c.LR, c.Epochs, c.Patience = optimizer.Adam.Name, 0.01, 400, 0
	c.LeftToData = ""
	return c
}

// Presets lists the paper's settings, each named <data>-<model>, and then plain.
func Presets() []Preset {
	var presets []Preset
	for _, row := range paperRows {
		data := paperData[row.data]
		c := Plain()
		c.Threshold = "0.5"
		c.Source, c.FeatureNorm, c.Norm = data.source, data.featureNorm, data.norm
		c.Kind, c.Layers, c.Hidden, c.Dropout = row.model, row.layers, row.hidden, row.dropout
		c.Epochs, c.LR = row.epochs, row.lr
		c.RSC = RSC{
			Budget: row.budget, Switch: 0.8, Sampler: SamplerTopK, Allocator: AllocatorGreedy,
			Refresh: 10, AllocEvery: 10, AllocStep: 0.02, Approximate: ApproximateBackward,
		}
		if row.model == ModelSAINT {
			c.Roots, c.WalkLength = row.roots, row.walkLength
		}
		name := row.data + "-" + row.model
		followAuthorsCode(name, &c)
		presets = append(presets, Preset{Name: name, Settings: c, Paper: row.result})
	}
	return append(presets, Preset{Name: "plain", Settings: Plain()})
}

// followAuthorsCode sets what the paper's tables leave out, as zirui-ray-liu/RSC-ICML has it.
func followAuthorsCode(preset string, c *Config) {
	c.EvalEvery = 1
	if strings.HasPrefix(preset, "proteins-") {
		c.EvalEvery = 10
	}
	switch preset {
	case "yelp-gcnii", "proteins-gcnii":
		c.Alpha = 0.2
	case "reddit-gcnii":
		c.InputDropout = 0.5
	case "yelp-sage", "yelp-saint":
		c.SelfLoops = true
	}
}

// FromPreset returns the settings of the preset called name.
func FromPreset(name string) (Config, error) {
	for _, preset := range Presets() {
		if strings.EqualFold(preset.Name, name) {
			return preset.Settings, nil
		}
	}
	return Default(), fmt.Errorf("there is no preset %q: `rsc-tui presets` lists them", name)
}

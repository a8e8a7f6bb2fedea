package config

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"rsc-tui/internal/optimizer"
)

// The values of the training settings that are a choice of words.
const (
	ScheduleConstant = "constant"
	ScheduleCosine   = "cosine"

	ClassWeightBalanced = "balanced"

	PrecisionFloat32 = "float32"
	PrecisionTF32    = "tf32"
	PrecisionBF16    = "bf16"
)

const maxEpochs = 100_000_000

// Training is the optimiser and the length of the run.
type Training struct {
	Epochs      int     `json:"epochs"`
	Optimizer   string  `json:"optimizer"`
	LR          float64 `json:"lr"`
	LRSchedule  string  `json:"lr-schedule"`
	WeightDecay float64 `json:"weight-decay"`
	Seed        int64   `json:"seed"`
	EvalEvery   int     `json:"eval-every"`
	Patience    int     `json:"patience"` // 0: never stop early
	ClassWeight string  `json:"class-weight"`
	Threshold   string  `json:"threshold"`
	Precision   string  `json:"precision"`
	LeftToData  string  `json:"left-to-data"` // keys, with commas between
}

var trainingSettings = []Setting{
	{Key: "epochs", Value: "N", Default: "1000", limits: wholeNumber(1, maxEpochs), Help: "The most epochs to train."},
	{
		Key: "optimizer", Value: "NAME", Default: optimizer.Muon.Name, Choices: optimizer.Names(),
		Help: alternatives(optimizer.Names()) + ".",
	},
	{
		Key: "lr", Value: "X", Default: "0.03", limits: positive, follow: followWithRate,
		Help: "The learning rate. Naming an optimizer brings its own: 0.01 for adam.",
	},
	{
		Key: "lr-schedule", Value: "NAME", Default: ScheduleConstant, Choices: []string{ScheduleConstant, ScheduleCosine},
		Help: "constant, or cosine: falling to zero at the last epoch.",
	},
	{
		Key: "weight-decay", Value: "X", Help: "Decay of every weight: an L2 penalty under Adam, and decoupled under Muon. " +
			"Regression on a bag of words brings 0.0005.",
		limits: limits{func(x float64) bool { return x >= 0 }, "a number of 0 or more, such as 5e-4"},
	},
	{Key: "seed", Value: "N", Help: "Seed of the starting weights, dropout and sampling."},
	{
		Key: "eval-every", Value: "N", Default: "5", limits: wholeNumber(0, maxEpochs),
		Help: "Epochs between scores. The last is always scored; 0 scores only that.",
	},
	{
		Key: "patience", Value: "N", Default: "60", limits: wholeNumber(0, maxEpochs), follow: followWithPatience,
		Help: "End after N epochs with no better validation score, switching to exact halfway. 0 is never. " +
			"Regression on a bag of words brings 120.",
	},
	{
		Key: "class-weight", Value: "NAME", Default: None, Choices: []string{None, ClassWeightBalanced},
		Help: "none, or balanced: rare classes weigh more in the loss.",
	},
	{
		Key: "threshold", Value: "P|auto", Default: Auto,
		Help: "Two classes, multi-label: the probability above which a label is predicted. auto maximises the validation F1.",
	},
	{
		Key: "precision", Value: "NAME", Default: PrecisionFloat32, Choices: []string{PrecisionFloat32, PrecisionTF32, PrecisionBF16},
		Help: "float32; tf32, which lets a GPU use tensor cores; or bf16, for faster sparse products too. Weights stay float32.",
	},
	leftToDataSetting,
}

func followWithRate(c *Config, given Overrides) {
	if kind := optimizer.Named(c.Optimizer); given.has("optimizer") && kind.Rate > 0 {
		c.LR = kind.Rate
	}
}

func followWithPatience(c *Config, given Overrides) {
	if given.has("eval-every") && c.EvalEvery == 0 {
		c.Patience = 0
	}
}

// FixedThreshold is the probability that --threshold gives, or 0 for auto.
func (t *Training) FixedThreshold() float64 {
	probability, _ := strconv.ParseFloat(t.Threshold, 64)
	return probability
}

// LRAt is the learning rate of an epoch. Under the cosine schedule it is lr·(1 + cos(π(t − 1)/epochs))/2.
func (t *Training) LRAt(epoch int) float64 {
	if t.LRSchedule != ScheduleCosine {
		return t.LR
	}
	return t.LR * (1 + math.Cos(math.Pi*float64(epoch-1)/float64(t.Epochs))) / 2
}

func (t *Training) checkTraining() error {
	if p := t.FixedThreshold(); t.Threshold != Auto && !(p > 0 && p < 1) {
		return fmt.Errorf("threshold cannot be %q: use auto, or a probability such as 0.5", t.Threshold)
	}
	if t.Patience > 0 && t.EvalEvery == 0 {
		return errors.New("--patience watches the validation score, which --eval-every 0 never takes: " +
			"use --eval-every 1 or more")
	}
	return nil
}

// Watching is the evidence gathered beside the run. It never changes the run's own numbers.
type Watching struct {
	Twin bool `json:"twin"`
	// TwinFromStart makes a twin that is added in mid-run begin at epoch 1 and catch up.
	TwinFromStart bool `json:"twin-from-start"`
	CheckEvery    int  `json:"check-every"`
}

var watchingSettings = []Setting{
	{
		Key: "twin", Help: "Train an exact twin beside the run, to measure the score gap and the speed-up.",
		follow: func(c *Config, _ Overrides) { c.Twin = c.Twin || c.TwinFromStart },
	},
	{Key: "twin-from-start"}, // at the start it is --twin; it matters as a live change
	{
		Key: "check-every", Value: "N", Default: "25", limits: wholeNumber(0, maxEpochs),
		Help: "Epochs between comparisons with the exact gradient; 0 is never.",
	},
}

package runlog

import (
	"time"

	"rsc-tui/internal/config"
	"rsc-tui/internal/metric"
	"rsc-tui/internal/mistakes"
)

// Format is the version of the run folder's layout.
const Format = 1

// Event is one line of events.jsonl. Its "type" key is added when it is written.
type Event interface{ eventType() string }

func (Start) eventType() string    { return "start" }
func (Epoch) eventType() string    { return "epoch" }
func (Control) eventType() string  { return "control" }
func (Auto) eventType() string     { return "auto" }
func (Check) eventType() string    { return "check" }
func (Twin) eventType() string     { return "twin" }
func (WhatIf) eventType() string   { return "whatif" }
func (Mistakes) eventType() string { return "mistakes" }
func (Resume) eventType() string   { return "resume" }
func (Warning) eventType() string  { return "warning" }
func (End) eventType() string      { return "end" }

// Start is written once, when the graph is loaded and training begins.
type Start struct {
	Format   int              `json:"format"`
	Version  string           `json:"version"`
	Time     time.Time        `json:"time"`
	Host     string           `json:"host"`
	Device   Device           `json:"device"`
	Graph    Graph            `json:"graph"`
	Norm     string           `json:"norm,omitempty"`   // which the network has, where the setting may be auto
	Suited   config.Overrides `json:"suited,omitempty"` // the defaults that followed the data
	Gains    []Gain           `json:"gains,omitempty"`
	Baseline *Baseline        `json:"baseline,omitempty"`
}

// Baseline is the scores of a simple method that the model should beat, on the same split.
type Baseline struct {
	Name string `json:"name"`
	Val  Number `json:"val"`
	Test Number `json:"test"`
}

// Gain is how much faster than an exact step a sampler's step should be, from counted work and not from timings.
type Gain struct {
	Sampler string  `json:"sampler"`
	Budget  float64 `json:"budget"`
	Speedup float64 `json:"speedup"`
}

// Device says what computes the run.
type Device struct {
	Kind    string `json:"kind"`              // "cpu" or "cuda"
	Name    string `json:"name"`              // the processor's or GPU's model
	Kernels string `json:"kernels"`           // CPU: avx512, avx2, neon or go. GPU: its GEMM, cublas or builtin
	Threads int    `json:"threads,omitempty"` // CPU only
	Memory  int64  `json:"memory,omitempty"`  // bytes in all
	Note    string `json:"note,omitempty"`    // why `auto` did not take a GPU
	Library string `json:"library,omitempty"` // the versions of a GPU's driver and cuBLAS
	Ranks   int    `json:"ranks,omitempty"`   // the devices that share the graph, of which this is the first
}

// The modes of an epoch.
const (
	ModeSampled = "sampled"
	ModeExact   = "exact"
)

// Epoch reports one epoch. For `saint` its loss, layers and times are means over its steps.
type Epoch struct {
	Epoch int    `json:"epoch"` // from 1
	Mode  string `json:"mode"`
	Loss  Number `json:"loss"`
	// The scores are missing unless the epoch was evaluated.
	Train      Number `json:"train"`
	Val        Number `json:"val"`
	Test       Number `json:"test"`
	ValLoss    Number `json:"val_loss,omitzero"`
	superseded bool   // its scores were taken in an older way, and do not compete for the best

	Budget     float64 `json:"budget"`
	AutoBudget bool    `json:"auto_budget,omitempty"` // the run chose Budget
	Switch     float64 `json:"switch"`
	Sampler    string  `json:"sampler"`
	Allocator  string  `json:"allocator"`
	LR         float64 `json:"lr"`

	// BackwardShare is the counted work of the whole backward pass, with the sampler's own, over an exact one's.
	BackwardShare Number `json:"backward_share,omitzero"`

	Spent     Number `json:"spent"` // of the work that the sampler can cut: 1 when exact, missing if there is none
	Allocated bool   `json:"allocated"`
	Refreshed bool   `json:"refreshed"`
	// NextRefresh counts the epochs until the next refresh; 0 when none is due.
	NextRefresh int     `json:"next_refresh"`
	Layers      []Layer `json:"layers"` // one a site, in exact epochs too
	// OtherSites are the sites of `whole` that are not graph layers, such as the head.
	OtherSites []Layer `json:"other_sites,omitempty"`

	Steps int   `json:"steps"` // 1, except for `saint`
	Ms    Times `json:"ms"`
	// ExactMs is this step had it been exact: Ms itself in an exact epoch, the twin's step when
	// there is one, and otherwise Ms with the backward time last measured exactly.
	ExactMs Times `json:"exact_ms,omitzero"`
	// StepSpeedup is that of a sampled step with this epoch's settings, and Speedup that of all steps so far.
	// Each is missing, with its interval, while the timings cannot tell it.
	StepSpeedup         Number   `json:"step_speedup,omitzero"`
	StepSpeedupInterval Interval `json:"step_speedup_interval,omitzero"`
	SpeedupInterval     Interval `json:"speedup_interval,omitzero"`
	Speedup             Number   `json:"speedup"`
	// ClockSpeedup is the wall time that an exact run would have taken so far, over this run's.
	// It counts checks, diagnostics and waits against the run, and leaves out the twin.
	ClockSpeedup Number  `json:"clock_speedup"`
	Seconds      float64 `json:"seconds"` // wall time of the run so far, without loading and pauses
	Memory       int64   `json:"memory"`  // bytes in use on the device
	// Ranks has an entry for each device, if several share the graph. The times and memory above are rank 0's.
	Ranks []Rank `json:"ranks,omitempty"`
}

// Rank reports one rank's step. Its waiting is part of its time.
type Rank struct {
	Host   string  `json:"host"`
	StepMs float64 `json:"step_ms"`
	WaitMs float64 `json:"wait_ms"`
	Sent   int64   `json:"sent"` // bytes
	Memory int64   `json:"memory"`
	// The same of the latest exact gradient.
	ExactWaitMs float64 `json:"exact_wait_ms"`
	ExactSent   int64   `json:"exact_sent"`
}

// Layer reports one site: a layer's backward sparse product or, under `whole`, all its backward pass.
type Layer struct {
	Layer          int     `json:"layer"`          // from 1
	Name           string  `json:"name,omitempty"` // of a site that is not a graph layer, whose Layer is 0
	Width          int     `json:"width"`
	K              int     `json:"k"`           // nodes kept
	Entries        int     `json:"entries"`     // entries of P kept, without the diagonal
	NodeShare      float64 `json:"node_share"`  // K over all nodes
	EntryShare     float64 `json:"entry_share"` // Entries over all entries
	MeanDegree     Number  `json:"mean_degree"` // of the kept nodes
	Stability      Number  `json:"stability"`   // only at a refresh that follows another
	BackwardSpMMMs float64 `json:"backward_spmm_ms"`
	// Work is, under `whole`, the site's part of the epoch's Spent. It is 0 for a site that is left exact.
	Work float64 `json:"work,omitempty"`
}

// Times are milliseconds. Step is Forward + Backward + the optimiser. Forward includes
// ForwardSpMM; Backward includes BackwardSpMM and RSC; RSC includes Allocate. Eval is outside Step.
type Times struct {
	Step         float64 `json:"step"`
	Forward      float64 `json:"forward"`
	Backward     float64 `json:"backward"`
	ForwardSpMM  float64 `json:"forward_spmm"`
	BackwardSpMM float64 `json:"backward_spmm"`
	RSC          float64 `json:"rsc"`
	Allocate     float64 `json:"allocate"`
	Eval         float64 `json:"eval"`
}

// The actions of a request.
const (
	ActionStop   = "stop"
	ActionPause  = "pause"
	ActionResume = "resume"
)

// Control says that a request was taken. Epoch is the first to run with the change.
type Control struct {
	Epoch  int           `json:"epoch"`
	ID     string        `json:"id,omitempty"`
	Set    config.Change `json:"set,omitzero"`
	Action string        `json:"action,omitempty"`
}

// The reasons for an Auto event.
const (
	ReasonNoise    = "noise"    // the automatic budget answered a check
	ReasonCost     = "cost"     // it found that a sampled step would not be faster
	ReasonWait     = "wait"     // it found that a sampled step would gain too little for a short run
	ReasonPatience = "patience" // the validation score stopped improving
)

// Auto is a change that the run made by a rule of its own. Epoch is the first to run with it.
// A resumed or replayed run does not take it from the log, since the rule makes it again.
type Auto struct {
	Epoch  int           `json:"epoch"`
	Set    config.Change `json:"set"`
	Reason string        `json:"reason"`
}

// Check compares an epoch's weight gradients with exact ones. Ms times the exact pass.
type Check struct {
	Epoch  int          `json:"epoch"`
	Layers []LayerCheck `json:"layers"`
	Ms     Times        `json:"ms"`
	// NoiseRatio is Σ (ĝ − g)²/(√v̂ + ε) over Σ g²/(√v̂ + ε), with Adam's second moment v̂.
	NoiseRatio Number `json:"noise_ratio"`
	// ExtraLoss estimates how far above an exact run's the training loss hovers. Only `whole` has it.
	ExtraLoss Number `json:"extra_loss"`
}

// LayerCheck is the agreement of one layer's sampled gradient ĝ with the exact g.
type LayerCheck struct {
	Layer         int    `json:"layer"`
	Cosine        Number `json:"cosine"`
	RelativeError Number `json:"relative_error"` // ‖ĝ − g‖ / ‖g‖
}

// Twin reports the exact twin's epoch. It follows the run's own epoch event, at a distance
// while the twin catches up. It voids earlier Twin events of its own and later epochs.
type Twin struct {
	Epoch   int    `json:"epoch"`
	Loss    Number `json:"loss"`
	Val     Number `json:"val"`
	Test    Number `json:"test"`
	ValLoss Number `json:"val_loss,omitzero"`
	Ms      Times  `json:"ms"`
	// Ended is set in its last epoch if its own patience ran out.
	Ended bool `json:"ended,omitempty"`
	Fork  bool `json:"fork"` // it began in mid-run, from the run's weights
	From  int  `json:"from"` // its first epoch
}

// WhatIf is written at each allocation: what each budget of config.BudgetLadder would give.
type WhatIf struct {
	Epoch  int           `json:"epoch"`
	Points []WhatIfPoint `json:"points"`
}

// WhatIfPoint is one budget's outlook.
type WhatIfPoint struct {
	Budget    float64 `json:"budget"`
	ScoreKept float64 `json:"score_kept"` // share of Σ s over all sites
	StepMs    Number  `json:"step_ms"`
}

// Mistakes says where the best weights so far, those of Epoch, are wrong on the validation set.
// While the best changes quickly, only some are written. The last is always of the final best.
type Mistakes struct {
	Epoch int  `json:"epoch"`
	Twin  bool `json:"twin,omitempty"` // they are the twin's best weights
	mistakes.Report
}

// Resume says that a new trainer goes on after Epoch. It voids what was logged of later epochs.
type Resume struct {
	Epoch   int       `json:"epoch"`
	Version string    `json:"version"`
	Time    time.Time `json:"time"`
	Host    string    `json:"host"`
	Device  Device    `json:"device"`
	// Rescored is the best epoch so far, if its weights were scored again. The other epochs so far no longer compete.
	Rescored *Best `json:"rescored,omitempty"`
}

// Warning is something that the user should know. With an ID, it refuses that request.
type Warning struct {
	Epoch   int    `json:"epoch"`
	ID      string `json:"id,omitempty"`
	Message string `json:"message"`
	// Caveat is what the result must say because of it, if anything.
	Caveat string `json:"caveat,omitempty"`
}

// End is a trainer's last event.
type End struct {
	Summary
	Time time.Time `json:"time"`
}

// Summary is the result of a run, and the content of summary.json.
type Summary struct {
	State           State       `json:"state"`
	Epochs          int         `json:"epochs"` // completed
	Metric          string      `json:"metric"`
	BestEpoch       int         `json:"best_epoch"` // 0 when no epoch has a validation score; Test is then the last's
	Val             Number      `json:"val"`
	Test            Number      `json:"test"`
	TrainSeconds    float64     `json:"train_seconds"` // Σ step times
	Speedup         Number      `json:"speedup"`
	SpeedupInterval Interval    `json:"speedup_interval,omitzero"`
	ClockSpeedup    Number      `json:"clock_speedup"`
	Twin            *TwinResult `json:"twin,omitempty"`
	// PositiveClass is, of two classes, the one that the score is for.
	PositiveClass string    `json:"positive_class,omitempty"`
	Baseline      *Baseline `json:"baseline,omitempty"`
	// WorstMistake words the best weights' worst fault on the validation set.
	WorstMistake string `json:"worst_mistake,omitempty"`
	// Caveats qualify the scores.
	Caveats []string `json:"caveats,omitempty"`
	// StillImproving is set when a finished run's best epoch is near its last, so more epochs may help.
	StillImproving bool `json:"still_improving,omitempty"`
	// EndedEarly is set when --patience ended the run.
	EndedEarly bool   `json:"ended_early,omitempty"`
	Error      string `json:"error,omitempty"` // cause and remedy, when failed
}

// TwinResult is the exact twin's result, at its best epoch.
type TwinResult struct {
	From      int    `json:"from"`   // its first epoch: after 1, it began from the run's weights
	Epochs    int    `json:"epochs"` // its last epoch
	BestEpoch int    `json:"best_epoch"`
	Val       Number `json:"val"`
	Test      Number `json:"test"`
	ValLoss   Number `json:"val_loss,omitzero"`
	// ImprovedAt is the last epoch that raised its best validation score, from which its patience counts.
	ImprovedAt int    `json:"improved_at,omitempty"`
	EndedEarly bool   `json:"ended_early,omitempty"`
	Gap        Number `json:"gap"` // by how much the run's test score is better than the twin's
}

// Findings is the event's report, or nil for a nil event.
func (m *Mistakes) Findings() *mistakes.Report {
	if m == nil {
		return nil
	}
	return &m.Report
}

// GapsInPoints says by how much the run's best validation score, and its test score there, beat the twin's.
func (s *Summary) GapsInPoints(by metric.Metric) (val, test float64) {
	lead := func(own, exact Number) float64 { return by.Lead(by.Shown(own.Float()), by.Shown(exact.Float())) }
	return lead(s.Val, s.Twin.Val), lead(s.Test, s.Twin.Test)
}

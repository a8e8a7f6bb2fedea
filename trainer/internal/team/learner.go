package team

import (
	"rsc-tui/internal/config"
	"rsc-tui/internal/format/tensorfile"
	"rsc-tui/internal/runlog"
	"rsc-tui/internal/task"
	"rsc-tui/rsc"
	"rsc-tui/trainer/internal/learner"
	"rsc-tui/trainer/internal/model"
)

// Learner is rank 0's learner, whose calls the other ranks make too. The methods that it leaves as they are
// read only what every rank has alike. Its methods are those of learner.Learner.
type Learner struct {
	*learner.Learner
	team *Team // nil on one device
}

// Alone returns the Learner of a run on one device.
func Alone(l *learner.Learner) *Learner { return &Learner{Learner: l} }

// Train also says how each rank fared, if there are several.
func (l *Learner) Train(epoch int, settings *config.Config, check bool) (result *learner.Result, all []runlog.Rank) {
	if l.team == nil {
		return l.Learner.Train(epoch, settings, check), nil
	}
	l.team.do(order{Call: callTrain, Epoch: epoch, Settings: settings, Check: check}, func() {
		result, all = l.team.train(epoch, settings, check)
	})
	return result, all
}

// TrainTwin runs an epoch of the twin.
func (l *Learner) TrainTwin(epoch int, settings *config.Training) (loss float64, ms runlog.Times) {
	l.team.do(order{Call: callTrain, Twin: true, Epoch: epoch, Settings: &config.Config{Training: *settings}}, func() {
		loss, ms = l.Learner.TrainTwin(epoch, settings)
	})
	return loss, ms
}

// Evaluate scores the run's network.
func (l *Learner) Evaluate() (e *learner.Evaluation) {
	l.team.do(order{Call: callEvaluate}, func() { e = l.Learner.Evaluate() })
	return e
}

// EvaluateTwin scores the twin.
func (l *Learner) EvaluateTwin() (e *learner.Evaluation) {
	l.team.do(order{Call: callEvaluate, Twin: true}, func() { e = l.Learner.EvaluateTwin() })
	return e
}

// EvaluateWeights scores other weights.
func (l *Learner) EvaluateWeights(weights *tensorfile.File) (result task.Result, fresh *tensorfile.File, err error) {
	l.team.do(order{Call: callEvaluateWeights, Tensors: encode(weights)}, func() {
		result, fresh, err = l.Learner.EvaluateWeights(weights)
	})
	return result, fresh, err
}

// WhatIf says what each budget would buy.
func (l *Learner) WhatIf(budgets []float64) (outlooks []rsc.Outlook) {
	l.team.do(order{Call: callWhatIf, Budgets: budgets}, func() { outlooks = l.Learner.WhatIf(budgets) })
	return outlooks
}

// StartTwin makes a twin with the seed's starting weights.
func (l *Learner) StartTwin() (twin *model.Network) {
	l.team.do(order{Call: callStartTwin}, func() { twin = l.Learner.StartTwin() })
	return twin
}

// ForkTwin makes a twin with the present weights.
func (l *Learner) ForkTwin() (err error) {
	l.team.do(order{Call: callForkTwin}, func() { err = l.Learner.ForkTwin() })
	return err
}

// EndTwin discards the twin.
func (l *Learner) EndTwin() { l.team.do(order{Call: callEndTwin}, l.Learner.EndTwin) }

// ShareWeights follows a change to the weights of the network or the twin, and gives them to the other ranks.
func (l *Learner) ShareWeights(of *model.Network) {
	if l.team != nil {
		l.team.do(order{Call: callSetWeights, Twin: of == l.Twin(), Tensors: encode(of.Weights())}, func() {})
	}
}

// Save returns everything that later epochs depend on. None of it depends on the number of ranks.
func (l *Learner) Save() (state learner.State, tensors *tensorfile.File) {
	l.team.do(order{Call: callSave}, func() { state, tensors = l.Learner.Save() })
	return state, tensors
}

// Restore takes what Save returned.
func (l *Learner) Restore(state learner.State, tensors *tensorfile.File) error {
	err := l.Learner.Restore(state, tensors)
	if err == nil && l.team != nil {
		l.team.do(order{Call: callRestore, State: state, Tensors: encode(tensors)}, func() {})
	}
	return err
}

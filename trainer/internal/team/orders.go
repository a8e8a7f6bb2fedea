package team

import (
	"bytes"
	"fmt"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/tensorfile"
	"rsc-tui/internal/ranks"
	"rsc-tui/trainer/internal/learner"
)

// order is a call that rank 0 is about to make, with the arguments that its kind takes.
type order struct {
	Call     call           `json:"call"`
	Settings *config.Config `json:"settings,omitempty"`
	Rank     int            `json:"rank,omitempty"`
	Epoch    int            `json:"epoch,omitempty"`
	Check    bool           `json:"check,omitempty"`
	Twin     bool           `json:"twin,omitempty"` // the call is for the twin
	Budgets  []float64      `json:"budgets,omitempty"`
	State    learner.State  `json:"state,omitzero"`
	Tensors  []byte         `json:"tensors,omitempty"` // a safetensors file
}

type call string

// The calls. Most are those of learner.Learner.
const (
	callOpen     call = "open"
	callReadPart call = "read part"
	callBuild    call = "build"

	callTrain           call = "train"
	callEvaluate        call = "evaluate"
	callEvaluateWeights call = "evaluate weights"
	callWhatIf          call = "what if"
	callStartTwin       call = "start twin"
	callForkTwin        call = "fork twin"
	callEndTwin         call = "end twin"
	callSetWeights      call = "set weights"
	callSave            call = "save"
	callRestore         call = "restore"
)

func encode(f *tensorfile.File) []byte {
	var content bytes.Buffer
	_ = f.Encode(&content) // a buffer takes all
	return content.Bytes()
}

// obey does another rank's share of an order. It returns no error that rank 0 has been told of, or meets itself.
func (m *member) obey(o *order) (err error) {
	var tensors *tensorfile.File
	if o.Tensors != nil {
		if tensors, err = tensorfile.Parse(o.Tensors); err != nil {
			return err
		}
	}
	switch l := m.learner; o.Call {
	case callOpen:
		_ = m.open(o.Settings.Run)
	case callReadPart:
		if o.Rank == m.world.Rank() {
			return ranks.ReceiveStream(m.world, m.readPart)
		}
	case callBuild:
		_ = m.build(o.Settings)
	case callTrain:
		if o.Twin {
			l.TrainTwin(o.Epoch, &o.Settings.Training)
		} else {
			m.train(o.Epoch, o.Settings, o.Check)
		}
	case callEvaluate:
		if o.Twin {
			l.EvaluateTwin()
		} else {
			l.Evaluate()
		}
	case callEvaluateWeights:
		_, _, _ = l.EvaluateWeights(tensors)
	case callWhatIf:
		l.WhatIf(o.Budgets)
	case callStartTwin:
		l.StartTwin()
	case callForkTwin:
		return l.ForkTwin()
	case callEndTwin:
		l.EndTwin()
	case callSetWeights:
		if o.Twin {
			return l.Twin().SetWeights(tensors)
		}
		return l.Network().SetWeights(tensors)
	case callSave:
		l.Save()
	case callRestore:
		return l.Restore(o.State, tensors)
	default:
		return fmt.Errorf("the order %q is unknown: give every rank the same rsc-tui", o.Call)
	}
	return nil
}

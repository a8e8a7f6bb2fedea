package model

import (
	"cmp"
	"encoding/json"

	"rsc-tui/internal/migrate"
	"rsc-tui/internal/task"
)

// Card is the note in best.safetensors: what is needed to use the weights without their run.
type Card struct {
	Format int    `json:"format"`
	Epoch  int    `json:"epoch"`
	Spec   Spec   `json:"network"`
	Task   string `json:"task"`
	task.Meaning
}

// ParseCard reads a card of any release.
func ParseCard(note []byte) (card Card, err error) {
	var stored struct {
		Network    json.RawMessage
		Multilabel bool
	}
	if err := cmp.Or(json.Unmarshal(note, &card), json.Unmarshal(note, &stored)); err != nil {
		return card, err
	}
	card.Task = migrate.Task(card.Task, stored.Multilabel)
	card.Spec.Model, err = migrate.Model(stored.Network)
	return card, err
}

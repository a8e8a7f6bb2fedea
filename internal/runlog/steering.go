package runlog

import "slices"

// Steering is a run's changes of setting, by hand and by its own rules.
// A checkpoint keeps a copy, so that they outlast damage to the log.
type Steering struct {
	Controls []Control `json:"controls,omitempty"`
	Autos    []Auto    `json:"autos,omitempty"`
}

// Len counts the changes.
func (s Steering) Len() int { return len(s.Controls) + len(s.Autos) }

// Recover adds to h the changes that it lacks, and returns them for the log.
func (h *History) Recover(s Steering) (missing []Event) {
	for _, want := range s.Controls {
		same := func(c Control) bool {
			return c.Epoch == want.Epoch && c.ID == want.ID && c.Set.String() == want.Set.String()
		}
		if !slices.ContainsFunc(h.Controls, same) {
			h.Controls = append(h.Controls, want)
			missing = append(missing, want)
		}
	}
	for _, want := range s.Autos {
		same := func(a Auto) bool { return a.Epoch == want.Epoch && a.Set.String() == want.Set.String() }
		if !slices.ContainsFunc(h.Autos, same) {
			h.Autos = append(h.Autos, want)
			missing = append(missing, want)
		}
	}
	return missing
}

// Explain says in a sentence why the run made the change. It is empty for the automatic budget's many small moves.
func (a Auto) Explain() string {
	switch {
	case a.Reason == ReasonPatience && a.Set.Epochs != nil:
		return "the validation score stopped improving, so the run ends"
	case a.Reason == ReasonPatience:
		return "the validation score stopped improving, so the rest is exact"
	case a.Reason == ReasonCost:
		return "a sampled step would not be faster here, so the run is exact"
	case a.Reason == ReasonWait:
		return "sampling would pay only in a long run, so this one begins exactly"
	case a.Set.Budget != nil && *a.Set.Budget == 1:
		return "sampling's noise costs more time than it saves, so the run is exact for now"
	}
	return ""
}

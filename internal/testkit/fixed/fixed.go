// Package fixed gives tests settings under which a run makes no choice of its own, and so has a known length and budget.
package fixed

import "rsc-tui/internal/config"

// Settings is the plain preset with sampler importance.
func Settings() config.Config {
	settings := config.Plain()
	settings.Sampler = config.SamplerImportance
	settings.SetBudget(config.PaperBudget)
	return settings
}

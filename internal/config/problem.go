package config

import "slices"

// ProblemKeys lists the settings that may change which answers are scored, or how. Scores compare if these agree.
func ProblemKeys() []string {
	onlyInputs := []string{"feature-norm", "directed", "weighted", "weight-column"}
	return slices.DeleteFunc(Keys(GroupData, GroupReading), func(key string) bool { return slices.Contains(onlyInputs, key) })
}

// OtherProblem returns the first of ProblemKeys in which two runs differ, or "".
func (c *Config) OtherProblem(other Config) string {
	for _, key := range ProblemKeys() {
		if c.Get(key) != other.Get(key) {
			return key
		}
	}
	return ""
}

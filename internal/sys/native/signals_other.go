//go:build !linux

package native

// KeepSignals only runs the calls. The libraries that need it are loaded on Linux alone.
func KeepSignals(calls func()) { calls() }

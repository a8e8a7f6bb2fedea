// Package python lets the binary carry the rsc_tui package, whose models the peer benchmark trains.
package python

import "embed"

// Package holds the modules of rsc_tui.
//
//go:embed rsc_tui/*.py
var Package embed.FS

package ui

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	scroller "charm.land/bubbles/v2/viewport"

	"rsc-tui/internal/config"
	"rsc-tui/internal/graph"
)

// graphPreview reads the start screen's graph in the background, and forecasts a run on it.
type graphPreview struct {
	data     config.Data // what is being read, or has been
	settings config.Config
	valid    bool // those settings
	cancel   context.CancelFunc

	began    time.Time
	progress *atomic.Pointer[graph.Progress] // nil unless a graph is being read
	graph    *Preview
	err      error
	forecast *Forecast

	text scroller.Model
}

// forget ends the reading, and lets go of the graph.
func (p *graphPreview) forget() {
	if p.cancel != nil {
		p.cancel()
	}
	*p = graphPreview{text: scroller.New()}
}

// follow brings the preview up to date with the settings.
func (p *graphPreview) follow(m *model, settings config.Config, valid bool) {
	if settings.Data != p.data {
		p.forget()
		p.data = settings.Data
		complete := settings.Source != "" || settings.Edges != "" && (settings.Labels != "" || !settings.NeedsLabels())
		if complete {
			p.read(m)
		}
	}
	p.settings, p.valid = settings, valid
	p.estimate(m)
}

func (p *graphPreview) read(m *model) {
	const typingPause = 200 * time.Millisecond
	ctx, cancel := context.WithCancel(m.ctx)
	data, progress := p.data, &atomic.Pointer[graph.Progress]{}
	progress.Store(&graph.Progress{Stage: "reading the graph"})
	p.cancel, p.progress, p.began = cancel, progress, m.now
	actions := m.options.Actions
	load := func() outcome {
		if ctx.Err() != nil {
			return nil
		}
		preview, err := actions.Read(ctx, data, func(now graph.Progress) { progress.Store(&now) })
		return func() {
			if ctx.Err() == nil {
				p.graph, p.err, p.progress = preview, err, nil
				p.estimate(m)
			}
		}
	}
	m.after(typingPause, func() {
		m.background(load)
		p.animate(m, progress)
	})
}

// animate has the screen drawn again and again, for as long as that reading lasts.
func (p *graphPreview) animate(m *model, progress *atomic.Pointer[graph.Progress]) {
	if p.progress == progress {
		m.after(busyPoll, func() { p.animate(m, progress) })
	}
}

func (p *graphPreview) estimate(m *model) {
	preview, settings := p.graph, p.settings
	if preview == nil || !p.valid {
		p.forecast = nil
		return
	}
	m.background(func() outcome {
		forecast := preview.Forecast(settings)
		return func() {
			if p.graph == preview && p.settings == settings {
				p.forecast = &forecast
			}
		}
	})
}

func (p *graphPreview) doubt() *graph.Doubt {
	doubt, _ := errors.AsType[*graph.Doubt](p.err)
	return doubt
}

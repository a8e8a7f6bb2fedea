package ui

import (
	"slices"
	"strconv"

	"charm.land/lipgloss/v2"

	"rsc-tui/internal/config"
	"rsc-tui/internal/format/plain"
)

// controls is the header's line of the settings that the keys move. One that the trainer has yet to take is marked.
func (v view) controls(width int) string {
	now, wanted := v.run.inEffect, v.run.wanted()
	if len(v.run.pending) == 0 {
		wanted = now
	}
	value := func(show func(*config.Config) string) string {
		if show(&wanted) != show(&now) {
			return v.Warning.Bold(true).Render(show(&wanted) + "*")
		}
		return v.Strong.Render(show(&now))
	}
	dial := func(label, value string, movable bool) string {
		if movable && !v.run.ended() {
			value = v.Accent.Render("◀ ") + value + v.Accent.Render(" ▶")
		}
		return v.Muted.Render(label+" ") + value
	}
	budget := dial("Budget C", value(budgetSetting), !v.run.pastSwitch(&wanted))
	switchAt := dial("Switch", value(func(c *config.Config) string { return switchText(c.Switch) }), true)
	sampler := value(func(c *config.Config) string { return samplerTitle(c.Sampler) })
	allocator := value(func(c *config.Config) string { return c.Allocator })
	if width >= 100 {
		sampler, allocator = v.Muted.Render("Sampler ")+sampler, v.Muted.Render("Allocator ")+allocator
		if wanted.Switch >= 1 {
			switchAt += v.Muted.Render(" never")
		} else {
			switchAt += v.Muted.Render(" after epoch " + plain.Count(wanted.SwitchEpoch()))
		}
	}
	if !wanted.SamplerKind().Slices {
		allocator = ""
	}
	twin := v.Muted.Render("Twin ") + value(func(c *config.Config) string { return onOff(c.Twin) })
	rate := v.Muted.Render("lr ") + value(func(c *config.Config) string { return strconv.FormatFloat(c.LR, 'g', -1, 64) })
	if now.LRSchedule != config.ScheduleConstant {
		rate += v.Muted.Render(" " + now.LRSchedule)
	}

	tag := v.controlsTag()
	room := width - lipgloss.Width(tag)
	line := joinFitting(room-min(len(tag), 1), "   ", budget, switchAt, sampler, allocator, twin, rate)
	return lipgloss.PlaceHorizontal(room, lipgloss.Left, line) + tag
}

func budgetSetting(c *config.Config) string {
	if c.AutoBudget {
		return config.Auto + " " + figure("%.2f", c.Budget)
	}
	return budgetText(c.Budget)
}

func (v view) controlsTag() string {
	switch {
	case slices.ContainsFunc(v.run.pending, func(p *request) bool { return !p.Set.IsZero() }):
		return v.Warning.Render("*pending")
	case v.viewport.pinned && v.shown() >= 0:
		return chip(v.Text, "at epoch "+plain.Count(v.epoch(v.shown()).Epoch))
	}
	return ""
}

package main

import (
	"os"
	"path/filepath"

	"rsc-tui/internal/testkit/terminaltest"
)

// tour is a command line, and what a user does after typing it.
type tour struct {
	name          string
	width, height int
	args          []string
	steps         func(*user)
}

var tours = []tour{
	{"real", 160, 48, []string{"--data", tolokers(), "--hidden", "256", "--twin"}, watchToTheEnd},
	{"demo", 160, 48, nil, steerTheDemo},
	{"first-run", 100, 30, []string{"new"}, firstRun},
}

// tolokers names the graph of the README's picture: among the published graphs of the tests, or as a download.
func tolokers() string { return filepath.Join(os.Getenv("RSC_TUI_TEST_DATA"), "tolokers") }

const enter, tab, esc = terminaltest.Enter, terminaltest.Tab, terminaltest.Esc

func watchToTheEnd(u *user) {
	u.press("", "train longer")
	u.draw("console")
}

// steerTheDemo starves the budget, and then lets exact training heal the score.
func steerTheDemo(u *user) {
	u.reach(15)
	u.drawExtra("demo")
	u.press("--------", "◀ 0.01")
	u.reach(40)
	u.drawExtra("demo-starved")
	u.press("x", "train longer")
	u.drawExtra("demo-healed")
}

func firstRun(u *user) {
	u.press("", "Which graph")
	u.drawExtra("first-run-graph")
	u.press(enter+"sample/", "citations.csv")
	u.drawExtra("first-run-files")
	u.press("cit"+enter, "The file of labels")
	u.press("pap"+enter, "The file of features")
	u.press("pap"+enter, "Choose how to read it")
	u.drawExtra("first-run-doubt")
	u.press(enter, "How should this be read?")
	u.drawExtra("first-run-settle")
	u.press("topic"+enter, "What to expect")
	u.draw("first-run-start")

	u.press(enter, "train longer")
	u.press("p", "predictions in")
	u.draw("first-run-finished")
	u.press("2?", "It shows")
	u.drawExtra("first-run-help")
	u.press(tab, "other allocator")
	u.drawExtra("first-run-keys")
	u.press(esc+"9"+enter, "recall")
	u.drawExtra("first-run-mistakes")
	u.press(esc+"1", "train longer")
	u.press("e", "one row per epoch")
	u.drawExtra("first-run-export")
	u.press(esc+"c", "Epochs in all")
	u.drawExtra("first-run-longer")
	u.press(esc+"o", "1 of 1")
	u.drawExtra("first-run-list")
}

package main

import "rsc-tui/internal/testkit/terminaltest"

// tour is a command line, and what a user does after typing it.
type tour struct {
	name          string
	width, height int
	args          []string
	steps         func(*user)
}

var tours = []tour{
	{"demo", 160, 48, nil, steerTheDemo},
	{"first-run", 100, 30, []string{"new", "--hidden", "128", "--epochs", "300"}, firstRun},
}

const enter, tab, esc = terminaltest.Enter, terminaltest.Tab, terminaltest.Esc

// steerTheDemo starves the budget, gives it back, and draws the screen once the score has recovered.
func steerTheDemo(u *user) {
	u.press("", "SAMPLED")
	u.press("B", "Twin on")
	u.reach(0.4)
	u.press("---", "◀ 0.01")
	u.reach(0.52)
	u.drawExtra("demo-starved")
	u.press("+++", "◀ 0.10")
	u.reach(0.76)
	u.draw("console")
}

func firstRun(u *user) {
	u.press("", "Which graph")
	u.draw("first-run-graph")
	u.press(enter+"sample/", "citations.csv")
	u.drawExtra("first-run-files")
	u.press("cit"+enter, "The file of labels")
	u.press("pap"+enter, "The file of features")
	u.press("pap"+enter, "Settle the doubt")
	u.drawExtra("first-run-doubt")
	u.press(enter, "How should this be read?")
	u.drawExtra("first-run-settle")
	u.press("topic"+enter, "What to expect")
	u.draw("first-run-start")

	u.press(enter, "SAMPLED")
	u.press("B", "Twin on")
	u.reach(0.4)
	u.draw("first-run-training")
	u.press(" ", "PAUSED")
	u.press("2?", "It shows")
	u.draw("first-run-help")
	u.press(tab, "other allocator")
	u.drawExtra("first-run-keys")
	u.press(esc+"6"+enter, "noise ratio")
	u.drawExtra("first-run-check")
	u.press(esc+"1q", "Leave the console?")
	u.drawExtra("first-run-leave")
	u.press(esc+" ", "train longer")

	u.press("p", "predictions in")
	u.draw("first-run-finished")
	u.press("e", "a row an epoch")
	u.drawExtra("first-run-export")
	u.press(esc+"c", "Epochs in all")
	u.drawExtra("first-run-longer")
	u.press(esc+"o", "1 of 1")
	u.drawExtra("first-run-list")
}

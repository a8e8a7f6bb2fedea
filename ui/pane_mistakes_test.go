package ui

import (
	"fmt"
	"testing"

	"rsc-tui/internal/metric"
	"rsc-tui/internal/mistakes"
	"rsc-tui/internal/runlog"
)

func byDegree(low, high float64) []mistakes.Band {
	return []mistakes.Band{{From: 1, To: 3, Cases: 400, Score: &low}, {From: 4, To: 90, Cases: 600, Score: &high}}
}

func mistaken(t *testing.T, by metric.Metric, report mistakes.Report, twins []mistakes.Band) *standIn {
	s := newStandIn(t, withTwin)
	s.start.Graph.Metric = by.Name
	s.begin()
	s.train(30)
	report.Cases, report.Unit = 1000, "nodes"
	s.log(runlog.Mistakes{Epoch: 25, Report: report})
	s.log(runlog.Mistakes{Epoch: 20, Twin: true, Report: mistakes.Report{ByDegree: twins}})
	return s
}

func TestAMissedClassShowsWithWhomSamplingHurts(t *testing.T) {
	s := mistaken(t, metric.Accuracy, mistakes.Report{ByDegree: byDegree(0.9, 0.96), Classes: []mistakes.Class{
		{Name: "honest", Actual: 917, Predicted: 960, Right: 907, TakenFor: []int{907, 10}},
		{Name: "fraud\x1b", Actual: 83, Predicted: 40, Right: 30, TakenFor: []int{53, 30}},
	}}, byDegree(0.93, 0.96))
	c := openConsole(t, 120, 40, Options{}, s)
	c.shows("9 Mistakes", "75% 36%")
	c.resize(80, 24)
	c.keys("9", "enter")
	c.shows("best epoch 25", `fraud\x1b 83 75% 36% B 53 30`, "1-3 400 90.00% 93.00% -3.00", "missed 53 of 83 nodes of class fraud")
	c.keys(":goto 10", "enter")
	c.shows("None is recorded")
}

func TestEveryKindOfMistakeFitsEverySize(t *testing.T) {
	var many []mistakes.Class
	for class := range 50 {
		takenFor := make([]int, 50)
		takenFor[class], takenFor[(class+1)%50] = 50-class, class
		many = append(many, mistakes.Class{Name: fmt.Sprint("topic ", class), Actual: 50, Predicted: 50, Right: 50 - class, TakenFor: takenFor})
	}
	price := mistakes.Target{Name: "price", Log: true, Points: [][2]float64{{0, 2}, {15, 12}, {8000, 5000}}}
	for want, report := range map[string]mistakes.Report{
		"topic 49":     {Classes: many},
		"false alarms": {Classes: []mistakes.Class{{Name: "a", Actual: 9, Predicted: 0}}},
		"8,000 │":      {Targets: []mistakes.Target{price}},
		"non-edges":    {Pairs: &mistakes.Pairs{Edges: [10]int{9: 1000}, NonEdges: [10]int{990, 10}}},
	} {
		report.ByDegree = byDegree(1500, 200)
		c := openConsole(t, 80, 24, Options{}, mistaken(t, metric.MAE, report, byDegree(1000, 200)))
		c.keys("9", "enter")
		c.shows(want, "1-3 400 1,500 1,000 -50.00")
		for range 2 {
			for size := range 30 {
				c.resize(40+6*size, 10+size*7%40)
				c.shows("9 Mistakes")
			}
			c.keys("enter")
		}
	}
}

package metric

import (
	"math"
	"sync"
	"sync/atomic"

	"rsc-tui/internal/device"
	"rsc-tui/internal/graph"
)

// The areas under a ranking's curves.
var (
	ROCAUC = Metric{
		Name: "roc_auc", Title: "ROC-AUC", Of: Classes | Links, Scale: percent, Ranks: true, FromOutputs: rocAUC,
	}

	AveragePrecision = Metric{
		Name: "average_precision", Title: "Avg precision", Of: Classes | Links, Scale: percent, Ranks: true,
		FromOutputs: averagePrecision,
	}
)

// rocAUC scores row-major logits. Two classes are one task, ranked by the positive one's margin. Multi-label
// targets are a task each, and the score is the mean over the tasks that have both labels, as in OGB.
func rocAUC(logits []float32, labels device.Labels, threads int) Scores {
	return meanOverTasks(logits, labels, threads, (*Ranking).AUC)
}

// averagePrecision scores the same tasks as rocAUC. A task with no positive node counts 0, as in scikit-learn.
func averagePrecision(logits []float32, labels device.Labels, threads int) Scores {
	return meanOverTasks(logits, labels, threads, (*Ranking).AveragePrecision)
}

// meanOverTasks leaves out the tasks whose area is NaN.
func meanOverTasks(logits []float32, labels device.Labels, threads int, area func(*Ranking, []bool) float64) Scores {
	tasks := labels.Classes
	if labels.Loss == device.CrossEntropy {
		tasks = 1
	}
	const roles = int(graph.Test)
	areas := make([]float64, tasks*roles)
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(max(threads, 1), len(areas)) {
		workers.Go(func() {
			var w ranker
			for job := int(next.Add(1)) - 1; job < len(areas); job = int(next.Add(1)) - 1 {
				w.rank(logits, labels, job/roles, graph.Role(1+job%roles))
				areas[job] = area(&w.ranking, w.positive)
			}
		})
	}
	workers.Wait()

	var sums, counts Scores
	for job, area := range areas {
		if !math.IsNaN(area) {
			sums[1+job%roles] += area
			counts[1+job%roles]++
		}
	}
	for role := range sums {
		sums[role] /= counts[role]
	}
	return sums
}

type ranker struct {
	ranking  Ranking
	scores   []float32
	positive []bool
}

func (w *ranker) rank(logits []float32, labels device.Labels, task int, role graph.Role) {
	w.scores, w.positive = w.scores[:0], w.positive[:0]
	for i, nodeRole := range labels.Roles {
		if nodeRole != role {
			continue
		}
		row := logits[i*labels.Classes:][:labels.Classes]
		if labels.Loss == device.CrossEntropy {
			margin, positive := row[len(row)-1]-row[0], labels.Class[i] == 1
			if labels.FirstIsPositive {
				margin, positive = -margin, !positive
			}
			w.scores, w.positive = append(w.scores, margin), append(w.positive, positive)
		} else if label := labels.Labels[i*labels.Classes+task]; label != graph.UnknownLabel {
			w.scores, w.positive = append(w.scores, row[task]), append(w.positive, label == 1)
		}
	}
	w.ranking.Sort(w.scores)
}

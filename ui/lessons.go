package ui

import "rsc-tui/internal/config"

// lesson explains a pane. What stands between backquotes is something to type.
type lesson struct{ shows, good, remedy string }

var paneLessons = [paneCount]lesson{
	paneAllocation: {
		shows: "How the budget is shared among the layers. k_l is the number of nodes that layer l keeps in its " +
			"backward pass. Beside it are its shares of the nodes and of the edges (entries), the mean degree of " +
			"the nodes kept, and its part of the spending. `enter` adds what other budgets would give.",
		good: "The amount spent is close to the budget, and every layer keeps some nodes. Layers may differ " +
			"widely, since the budget goes where the gradient is largest. Sampler whole leaves a " +
			"layer exact if it is too small to gain from sampling.",
		remedy: "If a layer keeps almost nothing and the score suffers, raise the budget with `+`, " +
			"or let the run choose it with `A`.",
	},
	paneScore: {
		shows: "The score on the validation set. ◆ marks the best so far, ▲ a change by hand, ◇ one " +
			"that the run made by itself, and ┊ the switch point. The dotted line is the exact twin. " +
			"`enter` adds the training and test scores.",
		good: "It improves, levels off, and stays within about half a point of the twin. " +
			"The test score at the best validation score is the run's result.",
		remedy: "With no twin, start one with `B`. If the run falls behind it, raise the budget with `+` or switch " +
			"to exact with `x`. If the score is still improving at the end, train longer with `c`.",
	},
	paneCache: {
		shows: "When the sampler redoes its plan. At a refresh ●, importance and top-k pick the nodes that they will " +
			"reuse until the next one, and at an allocation ◆ they share the budget out again. whole draws new " +
			"nodes at every step, and a refresh rescales their chances to meet the budget. Every change is marked here.",
		good: "Stability, which only importance and top-k have, is near 1 when the nodes that mattered at the last " +
			"refresh still do. At 0.5 the old choice is no better than chance.",
		remedy: "If stability is low and the score suffers, refresh more often with `:refresh 5`, " +
			"or move to sampler whole with `m`.",
	},
	paneTime: {
		shows: "Where a step's milliseconds go: in sparse products (over the edges), dense products (with the weights) " +
			"and RSC's own work. \"if exact\" is the backward pass without sampling. The ceiling is the speed-up " +
			"if the sampled work took no time at all.",
		good: "The backward bar is much shorter than the exact one, and the speed-up is near its ceiling. The " +
			"speed-up by the clock, above the panes, also counts evaluations and checks.",
		remedy: "Far below the ceiling, lower the budget with `-`. If the ceiling itself is low, move to sampler " +
			"whole with `m`, which also cuts the dense products.",
	},
	paneLoss: {
		shows: "The training loss, which is the error that training lowers. The dotted line is the exact twin's. " +
			"`l` gives a log scale, on which late differences show.",
		good: "It falls, and then levels off. While the run samples, it hovers a little above the twin's; " +
			"after the switch point it drops towards it.",
		remedy: "If it stays far above the twin's, raise the budget with `+`. " +
			"If it jumps about or grows in the twin too, lower the learning rate, as with `:lr 0.003`.",
	},
	paneCheck: {
		shows: "Every so often, one step is also computed exactly, and the two gradients are compared. A cosine of 1 " +
			"means the same direction. The noise ratio is the sampling error over the true gradient, as the " +
			"optimiser feels it. The extra training loss estimates how far that keeps the loss above an exact run's.",
		good: "A noise ratio of about 0.5 or less, and cosines well above 0.",
		remedy: "Raise the budget with `+`, or let the run choose it with `A`. A good check does not prove that " +
			"the score is safe: only a twin, from `B`, shows the gap.",
	},
	paneLog: {
		shows: "What has happened, by epoch: how the graph was read, each change by hand ▲ or by the run itself ◇, " +
			"the switch, exports, and warnings. `↑` and `↓` scroll it.",
		good:   "No line has a ! before it, and the notes on how your files were read are what you expect.",
		remedy: "Each warning names its remedy. If a file was misread, `N` starts again from this run's settings.",
	},
	paneRun: {
		shows: "The device, the graph, the settings, what each sampler should gain here, and the folder that holds " +
			"the run. With several runs open it compares them, and `n` goes to the next.",
		good: "The numbers of nodes, edges and classes are those of your data, and the device is the one you meant.",
		remedy: "`N` opens the start screen with these settings, where you can see how each file was read, " +
			"change something and run again.",
	},
	paneMistakes: {
		shows: "Where the best epoch so far is wrong, on the validation set. For classes: precision (the share of its " +
			"predictions that are right), recall (the share of its nodes that are found), and what each is taken for. For " +
			"numbers: predicted against true. For links: the scores of edges and of non-edges. `enter` adds the score by degree.",
		good: "No class has a low recall, the points lie along the diagonal, or edges and non-edges barely overlap. " +
			"No range of degrees is far behind the twin.",
		remedy: "If a rare class is mostly missed, run again with `--class-weight balanced`. If some degrees fall behind " +
			"the twin, raise the budget with `+`.",
	},
}

func glossary() []fact {
	words := []fact{
		{"budget C", "The share that a step keeps of the work it can skip: 0.1 is a tenth, and 1 is exact. " +
			"A smaller budget is faster and noisier. With auto, the run chooses it."},
		{"switch point", "The share of the epochs after which the run stops sampling. " +
			"The exact epochs at the end win back what the noise lost."},
		{"sampler", "The rule for which nodes a step keeps. It is one of these:"},
	}
	for _, sampler := range config.Samplers {
		words = append(words, fact{"  " + sampler.Title, sampler.Summary + "."})
	}
	return append(words,
		fact{"twin", "An exact run of the same model, trained beside this one."},
		fact{"gap", "The run's best validation score less its twin's, in points. A point is one percent of score, or of an error."},
		fact{"speed-up", "An exact step's time over a sampled step's. By the clock, it compares whole runs."},
	)
}

// Command outside uses rsc-tui as another module would. Its test copies it into one, and runs it there.
//
//	outside GRAPH RUN-FOLDER
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"slices"

	"rsc-tui/data"
	"rsc-tui/trainer"
)

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	ctx := context.Background()
	settings := trainer.DefaultSettings()
	settings.Data = data.Settings{Source: os.Args[1], FeatureNorm: "standard"}
	g, err := data.Load(ctx, settings.Data, nil)
	must(err)
	fmt.Println("the graph has", g.Nodes(), "nodes")

	settings.Out = os.Args[2]
	must(settings.Set("hidden", "16"))
	must(settings.Set("epochs", "1000000"))
	must(settings.Set("patience", "0"))
	folder, err := trainer.Create(settings)
	must(err)
	summary := trainAndSteer(ctx, folder)

	folder, err = trainer.Open(os.Args[2])
	must(err)
	accuracy := testAccuracy(ctx, folder, settings.Data)
	fmt.Println("predictions give the run's test score:", float32(accuracy) == float32(summary.Test.Float()))
}

// trainAndSteer pauses the run, and lets it go on for 20 more epochs with another budget.
func trainAndSteer(ctx context.Context, folder trainer.Folder) trainer.Summary {
	ended := make(chan trainer.Summary)
	go func() {
		summary, err := trainer.Run(ctx, folder, trainer.Options{})
		must(err)
		ended <- summary
	}()
	next, err := trainer.Steer(ctx, folder, trainer.Request{Action: trainer.ActionPause})
	must(err)
	fmt.Println("the run is", folder.Status().State)

	_, err = trainer.Steer(ctx, folder, trainer.Request{Set: trainer.Change{Refresh: new(0)}})
	fmt.Println("a refresh of 0 is refused:", err != nil)
	change := trainer.Change{Budget: new(0.5), Epochs: new(next + 19)}
	_, err = trainer.Steer(ctx, folder, trainer.Request{Set: change})
	must(err)
	_, err = trainer.Steer(ctx, folder, trainer.Request{Action: trainer.ActionResume})
	must(err)

	summary := <-ended
	history, err := folder.History()
	must(err)
	steered := slices.DeleteFunc(history.Epochs, func(e trainer.Epoch) bool { return e.Budget != 0.5 })
	fmt.Println("the run is", summary.State, "after", len(steered), "epochs at the new budget")
	return summary
}

func testAccuracy(ctx context.Context, folder trainer.Folder, settings data.Settings) float64 {
	model, err := trainer.OpenModel(folder)
	must(err)
	g, err := model.Graph(ctx, settings, func(data.Progress) {})
	must(err)
	logits, err := model.Logits(g, trainer.Hardware{Device: "cpu"})
	must(err)
	right := 0
	for node, role := range g.Roles {
		row := logits.Values[node*logits.Width:][:logits.Width]
		if role == data.Test && row[g.Class[node]] == slices.Max(row) {
			right++
		}
	}
	return float64(right) / float64(g.Count(data.Test))
}

package trainer_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"rsc-tui/trainer"
)

func must(err error) {
	if err != nil {
		log.Panic(err)
	}
}

// Train a model, read its result, and predict with its best weights.
func Example() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "run")
	must(err)
	defer os.RemoveAll(dir)

	settings := trainer.DefaultSettings()
	settings.Out = dir
	settings.Source = "testdata/oracle/classes.npz"
	settings.Kind = "sage"
	settings.Hidden = 32
	settings.Epochs = 30
	folder, err := trainer.Create(settings)
	must(err)

	summary, err := trainer.Run(ctx, folder, trainer.Options{})
	must(err)
	fmt.Println(summary.State, "after", summary.Epochs, "epochs")
	fmt.Println("test", summary.Metric, "above 0.6:", summary.Test.Float() > 0.6)

	model, err := trainer.OpenModel(folder)
	must(err)
	g, err := model.Graph(ctx, settings.Data, nil)
	must(err)
	logits, err := model.Logits(g, settings.Run)
	must(err)
	fmt.Println(len(logits.Values)/logits.Width, "rows of", logits.Width, "logits")
	// Output:
	// finished after 30 epochs
	// test accuracy above 0.6: true
	// 400 rows of 5 logits
}

// Change the budget of a run while it trains, and then stop it.
func ExampleSteer() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "run")
	must(err)
	defer os.RemoveAll(dir)

	settings := trainer.DefaultSettings()
	settings.Out = dir
	settings.Source = "testdata/oracle/classes.npz"
	settings.Hidden = 32
	settings.Budget = 0.1
	settings.Epochs = 1_000_000
	settings.Patience = 0
	folder, err := trainer.Create(settings)
	must(err)

	ended := make(chan trainer.Summary)
	go func() {
		summary, err := trainer.Run(ctx, folder, trainer.Options{})
		must(err)
		ended <- summary
	}()

	epoch, err := trainer.Steer(ctx, folder, trainer.Request{Set: trainer.Change{Budget: new(0.3)}})
	must(err)
	_, err = trainer.Steer(ctx, folder, trainer.Request{Action: trainer.ActionStop})
	must(err)
	fmt.Println((<-ended).State)

	history, err := folder.History()
	must(err)
	fmt.Println("budget", history.Config.Budget, "and then", history.SettingsAt(epoch).Budget)
	// Output:
	// stopped
	// budget 0.1 and then 0.3
}

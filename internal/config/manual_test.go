package config

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "write docs/settings.md again")

const settingsIntroduction = `# Settings

A setting has one name. It is the flag, the key in ´config.json´, and the key for ´set´ and ´--vary´. A flag beats a
´--config´ file, which beats a ´--preset´, which beats the default. A setting that you type, and that would do nothing
with the chosen model or sampler, is refused. A **live** setting can be changed while the run trains.

´go test ./internal/config -update´ writes this page from the program's own list.
`

func settingsPage() string {
	var page strings.Builder
	page.WriteString(strings.ReplaceAll(settingsIntroduction, "´", "`"))
	var group Group
	for _, s := range Settings {
		if s.Help == "" {
			continue
		}
		if s.Group != group {
			group = s.Group
			fmt.Fprintf(&page, "\n## %s\n\n| Flag | Default | Meaning |\n|---|---|---|\n", group)
		}
		flag := strings.ReplaceAll(strings.TrimSpace("--"+s.Key+" "+s.Value), "|", `\|`)
		fmt.Fprintf(&page, "| `%s` | %s | %s%s |\n", flag, s.Default, s.Help, when(s.IsLive(), " Live."))
	}
	return page.String()
}

func TestTheManualListsTheSettingsAsTheyAre(t *testing.T) {
	const path = "../../docs/settings.md"
	if *update {
		if err := os.WriteFile(path, []byte(settingsPage()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if page, err := os.ReadFile(path); err != nil || string(page) != settingsPage() {
		t.Errorf("%s is out of date (%v): run go test ./internal/config -update", path, err)
	}
}

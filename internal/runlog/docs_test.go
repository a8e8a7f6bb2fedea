package runlog

import (
	"os"
	"reflect"
	"strings"
	"testing"
)

func TestTheManualNamesEveryKeyOfTheFormat(t *testing.T) {
	manual, err := os.ReadFile("../../docs/run-folder.md")
	must(t, err)
	expect := func(word string) {
		if !strings.Contains(string(manual), "`"+word+"`") {
			t.Errorf("docs/run-folder.md does not explain %q", word)
		}
	}
	var expectKeys func(reflect.Type)
	expectKeys = func(of reflect.Type) {
		if of.Kind() == reflect.Slice || of.Kind() == reflect.Pointer {
			of = of.Elem()
		}
		if of.Kind() != reflect.Struct {
			return
		}
		for field := range of.Fields() {
			key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			if key != "" {
				expect(key)
			}
			if field.Anonymous || (key != "" && key != "set") { // docs/runs.md has the settings
				expectKeys(field.Type)
			}
		}
	}
	for _, event := range []Event{Start{}, Epoch{}, Control{}, Check{}, Twin{}, WhatIf{}, Mistakes{}, Resume{}, Warning{}, End{}} {
		expect(event.eventType())
		expectKeys(reflect.TypeOf(event))
	}
	expectKeys(reflect.TypeFor[Heartbeat]())
}

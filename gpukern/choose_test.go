//go:build linux && amd64

package gpukern

import (
	"slices"
	"strings"
	"testing"

	"rsc-tui/internal/testkit/standin"
)

func useCards(t *testing.T, settings ...string) {
	standin.Use(t)
	standin.Set(t, append(settings, standin.GPUs(3), "TMPDIR="+t.TempDir())...)
}

func openAny(t *testing.T) int {
	t.Helper()
	d, ordinal, err := Open(AnyFree, builtin)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(d.Close)
	return ordinal
}

func TestAFreeCardIsPreferred(t *testing.T) {
	for _, c := range []struct {
		settings []string
		want     int
	}{
		{nil, 0},
		{[]string{standin.Busy(0, 1)}, 1},
		{[]string{standin.Busy(0, 300), standin.Broken(1)}, 2},
		{[]string{standin.Busy(0, 3000), standin.Busy(1, 500), standin.Busy(2, 900)}, 1},
		{[]string{standin.Broken(0), standin.Busy(1, 900), standin.Broken(2)}, 1},
		{[]string{standin.Busy(2, 300), "CUDA_VISIBLE_DEVICES=2,0"}, 1},
		{[]string{standin.Busy(0, 300), "STANDIN_NVML_ERROR=9"}, 0},
	} {
		t.Run(strings.Join(c.settings, " "), func(t *testing.T) {
			useCards(t, c.settings...)
			if got := openAny(t); got != c.want {
				t.Errorf("took cuda:%d, not cuda:%d", got, c.want)
			}
		})
	}
}

// The stand-in's management library does not see this process, as a real one does not see a run that is only starting.
func TestRunsThatStartTogetherTakeDifferentCards(t *testing.T) {
	useCards(t)
	named, _, err := Open(1, builtin)
	if err != nil {
		t.Fatal(err)
	}
	if got := []int{openAny(t), openAny(t), openAny(t)}; !slices.Equal(got, []int{0, 2, 0}) {
		t.Errorf("beside cuda:1, they took %v", got)
	}
	named.Close()
	if busy, _ := List(); len(busy) != 3 || !busy[0].Busy || busy[1].Busy || !busy[2].Busy {
		t.Errorf("after cuda:1 was closed, busy is %v", busy)
	}
}

package ui

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"

	"rsc-tui/internal/config"
	"rsc-tui/internal/runlog"
)

func TestNoSizeOverflows(t *testing.T) {
	deep := trained(t, 60, func(c *config.Config) { c.Layers, c.Epochs, c.Twin = 16, 100_000, true })
	failed := newStandIn(t, func(c *config.Config) { c.Out += strings.Repeat("图", 40) })
	failed.start.Graph.Name = strings.Repeat("数据\t", 30)
	failed.begin()
	failed.train(1)
	failed.end(runlog.Failed, strings.Repeat("the disk is full ", 30))
	sizes := [][2]int{{0, 0}, {1, 1}, {200, 3}, {5, 60}, {40, 10}, {60, 16}, {75, 50}, {76, 17}, {80, 24}, {120, 40}, {200, 60}}
	views := strings.Fields("- 1,enter 2 3 4 5 6 7 8 enter,left,up,w,l 6 esc,? tab tab esc,e esc,:,tab esc,q esc,N down,down,enter esc,up,enter")
	for i, runs := range [][]*standIn{{automatic(t)}, {deep, failed}, {failed}, {newStandIn(t, nil)}, nil} {
		c := openConsole(t, 80, 24, Options{ASCII: i == 1, Root: filepath.Dir(deep.folder.Dir), Actions: &fakeActions{}}, runs...)
		for step, keys := range views {
			c.keys(strings.Split(keys, ",")...)
			for n, size := range sizes {
				if size[0]*size[1] < 2000 || (n+step+i)%3 == 0 { // the large ones take turns
					c.fits(size[0], size[1])
				}
			}
			for n := range 2 {
				c.fits(38+(step*4+n)*(i+2)%130, 9+(step*4+n)*7%45)
			}
		}
	}
}

func (c *console) fits(width, height int) {
	c.Helper()
	c.resize(width, height)
	lines := strings.Split(c.seen(), "\n")
	for _, line := range lines {
		if ansi.StringWidth(line) != width || len(lines) != max(height, 1) || c.options.ASCII && !isASCII(line) || strings.Contains(line, "NaN") {
			c.Fatalf("at %d×%d, %q is wrong in\n%s", width, height, line, c.seen())
		}
	}
}

func TestEverySymbolHasAnASCIIStandIn(t *testing.T) {
	c := openConsole(t, 200, 60, Options{ASCII: true}, automatic(t), trained(t, 400, nil))
	for _, keys := range []string{"+", "n", "left", "enter", "3", "e", "esc", "?", "esc", ":"} {
		c.keys(keys)
		if strings.Contains(strings.NewReplacer("? help", "", "Gap ?", "", "?        this", "").Replace(c.seen()), "?") {
			t.Fatalf("after %s:\n%s", keys, c.seen())
		}
	}
}

func TestAGarbledLogStillDraws(t *testing.T) {
	s := trained(t, 12, nil)
	log, err := os.OpenFile(s.folder.Path(runlog.EventsFile), os.O_APPEND|os.O_WRONLY, 0)
	s.must(err)
	defer log.Close()
	c := openConsole(t, 160, 48, Options{}, s)
	for _, line := range []string{
		`{"type":"epoch"}`, `{"type":"epoch","epoch":-4,"mode":"sampled","spent":-1,"layers":[{"layer":-1,"k":-5}],"seconds":-1}`,
		`{"type":"twin","epoch":900,"val":1}`, `{"type":"check","epoch":3}`, `{"type":"whatif","points":[{}]}`, `{"type":"control","set":{"epochs":0}}`,
		`{"type":"epoch","epoch":13,"mode":"sampled","loss":1e300,"val":-7,"spent":1e300,"seconds":1e300,"ms":{"step":1e300}}`,
		`{"type":"resume"}`, `{"type":"novel"}`, `{"type":"epo`,
	} {
		_, err := log.WriteString(line + "\n")
		s.must(err)
		c.poll()
		for _, keys := range []string{"left", "enter", "w", "up", "esc", "enter", "l"} {
			c.keys(keys)
			c.fits(160, 48)
		}
	}
}

func TestRandomKeysNeverBreakTheScreen(t *testing.T) {
	t.Chdir(t.TempDir())
	keys := strings.Fields("enter enter enter tab esc space up down down down left right home end backspace ctrl+s " +
		"N N o n c p ? : 1 3 6 8 - + A M m B b x ] l w / . 图 q")
	random := rand.New(rand.NewPCG(1, 2))
	finished := trained(t, 30, func(c *config.Config) { c.Out, c.Epochs = "runs/finished", 30 })
	finished.end(runlog.Finished, "")
	live := automatic(t)
	var c *console
	for range 400 {
		if c == nil || c.closed || len(c.stopping) > 0 {
			c = openConsole(t, 80, 24, Options{Actions: &fakeActions{next: live}}, finished, live)
		}
		c.keys(keys[random.IntN(len(keys))])
		if random.IntN(8) == 0 {
			c.wait()
			c.fits(36+random.IntN(70), 8+random.IntN(25))
		}
	}
}

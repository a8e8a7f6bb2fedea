package bench

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestThePeerIsWrittenWithEveryModuleOfOursThatItImports(t *testing.T) {
	dir := t.TempDir()
	script, err := WritePeer(dir)
	if err != nil {
		t.Fatal(err)
	}
	written, _ := filepath.Glob(filepath.Join(dir, "*.py"))
	imports := regexp.MustCompile(`(?m)^ *(?:from|import) ([\w.]+)`)
	for _, path := range append(written, script) {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range imports.FindAllStringSubmatch(string(text), -1) {
			module := strings.ReplaceAll(match[1], ".", "/") + ".py"
			ours, _ := filepath.Glob(filepath.Join("..", "*", module))
			if _, err := os.Stat(filepath.Join(dir, module)); len(ours) > 0 && err != nil {
				t.Errorf("%s imports %s, which is not embedded", filepath.Base(path), ours[0])
			}
		}
	}
}

// Package layout tests the rule that orders the packages, and the links between the pages of the manual.
package layout

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"
)

// Go itself keeps a package's own internal/ private. It does not stop the shared one from reaching up.
func TestTheRootInternalImportsNoTopLevelPackage(t *testing.T) {
	const internal = "../.."
	imports := 0
	err := filepath.WalkDir(internal, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.Name() == "testkit":
			return fs.SkipDir
		case filepath.Ext(path) != ".go":
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			imported, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "rsc-tui/")
			if !ours {
				continue
			}
			imports++
			if imported != "themes" && !strings.HasPrefix(imported, "internal/") {
				t.Errorf("%s imports %s: move it under that package, or move down what both need", path, imported)
			}
		}
		return nil
	})
	if err != nil || imports == 0 {
		t.Fatalf("read %d imports of this module: %v", imports, err)
	}
}

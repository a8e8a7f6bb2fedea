package plain

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// folders matches an absolute path up to its last slash, where a word begins.
var folders = regexp.MustCompile(`(^|[\s"'(=,` + "`" + `])~?/(?:[^\s/"',]+/)+`)

// WithoutFolders cuts each absolute path in a text down to its last name, for a page or a report that will be shared.
// The folders of the known paths, and the home folder, are found even if they have spaces.
func WithoutFolders(text string, known ...string) string {
	for _, path := range known {
		if dir := filepath.Dir(path); filepath.IsAbs(dir) && dir != "/" {
			text = strings.ReplaceAll(text, dir+"/", "/-/")
		}
	}
	if home, err := os.UserHomeDir(); err == nil && len(home) > 1 {
		text = strings.ReplaceAll(text, home+"/", "/-/")
	}
	return strings.ReplaceAll(folders.ReplaceAllString(text, "$1"), "/-/", "/")
}

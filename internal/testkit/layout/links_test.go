package layout

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const checkout = "../../.."

var (
	codeBlock   = regexp.MustCompile("(?s)```.*?```")
	link        = regexp.MustCompile(`\]\(([^)]+)\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.+)$`)
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
)

// prose returns a page without its blocks of code.
func prose(t *testing.T, page string) string {
	t.Helper()
	text, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	return codeBlock.ReplaceAllString(string(text), "")
}

// anchors names a page's headings as GitHub does.
func anchors(t *testing.T, page string) (names []string) {
	for _, match := range heading.FindAllStringSubmatch(prose(t, page), -1) {
		names = append(names, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return names
}

// checkLinks follows every relative link of the manual under root, and expects one to each file in docs/.
func checkLinks(t *testing.T, root string) {
	top, _ := filepath.Glob(filepath.Join(root, "*.md"))
	docs, _ := filepath.Glob(filepath.Join(root, "docs", "*"))
	if len(top) == 0 || len(docs) == 0 {
		t.Fatalf("there is no manual in %s", root)
	}
	reached := map[string]bool{}
	for _, page := range slices.Concat(top, docs) {
		if filepath.Ext(page) != ".md" {
			continue
		}
		for _, match := range link.FindAllStringSubmatch(prose(t, page), -1) {
			if strings.Contains(match[1], "://") {
				continue
			}
			target := page
			path, anchor, _ := strings.Cut(match[1], "#")
			if path != "" {
				target = filepath.Join(filepath.Dir(page), path)
				reached[target] = true
			}
			if _, err := os.Stat(target); err != nil || anchor != "" && !slices.Contains(anchors(t, target), anchor) {
				t.Errorf("%s links to %s, which is not there", page, match[1])
			}
		}
	}
	for _, file := range docs {
		if !reached[file] {
			t.Errorf("no page links to %s", file)
		}
	}
}

func TestTheManualsLinksWork(t *testing.T) { checkLinks(t, checkout) }

func TestAReleasesManualSpeaksOfItsBinaryAndItsLinksWork(t *testing.T) {
	release := t.TempDir()
	command := exec.Command("sh", "scripts/manual.sh", release)
	command.Dir = checkout
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	checkLinks(t, release)
	readme, _ := os.ReadFile(filepath.Join(release, "README.md"))
	if text := string(readme); !strings.Contains(text, "./rsc-tui") || strings.Contains(text, "go install") {
		t.Errorf("the release's README is:\n%s", text)
	}
}

package project

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tabtrust/tabtrust/internal/test/testkit"
)

// pages returns the text of each Markdown page by its path.
func pages() map[string]string {
	texts := make(map[string]string)
	for _, pattern := range []string{"*.md", "docs/*.md"} {
		for _, path := range testkit.Must(filepath.Glob(filepath.Join(testkit.Root(), pattern))) {
			texts[path] = strings.ReplaceAll(string(testkit.Must(os.ReadFile(path))), "\r\n", "\n")
		}
	}
	return texts
}

// nameOf returns a page's path from the module's root, such as docs/rules.md.
func nameOf(path string) string {
	return filepath.ToSlash(testkit.Must(filepath.Rel(testkit.Root(), path)))
}

// fenced matches a block of code. Its groups are the language and the code.
var fenced = regexp.MustCompile("(?ms)^ *```([^\n]*)\n(.*?)^ *```$")

// TestBlocksNameTheirLanguage keeps a block from escaping its test under a label such as "bash", or none.
func TestBlocksNameTheirLanguage(t *testing.T) {
	for path, page := range pages() {
		for _, block := range fenced.FindAllStringSubmatch(page, -1) {
			assert.Contains(t, []string{"go", "sh", "console", "html", "js", "python", "sql", "text"}, block[1], "%s:\n%s", path, block[0])
		}
	}
}

// anchorsOf returns the anchors that GitHub gives to a page's headings.
func anchorsOf(page string) (anchors []string) {
	dropped := regexp.MustCompile(`[^\pL\pN _-]`)
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(fenced.ReplaceAllString(page, ""), -1) {
		anchors = append(anchors, strings.ReplaceAll(dropped.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return anchors
}

func TestLinksLeadSomewhere(t *testing.T) {
	link := regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	all := pages()
	for path, page := range all {
		for _, match := range link.FindAllStringSubmatch(fenced.ReplaceAllString(page, ""), -1) {
			target, anchor := path, match[2]
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(path), match[1])
			}
			_, err := os.Stat(target)
			if assert.NoError(t, err, "linked from %s", path) && anchor != "" {
				assert.Contains(t, anchorsOf(all[target]), anchor, "%s links to %s#%s", path, match[1], anchor)
			}
		}
	}
}

func TestTheREADMEListsEveryPage(t *testing.T) {
	all := pages()
	_, index, _ := strings.Cut(all[filepath.Join(testkit.Root(), "README.md")], "\n## Docs\n")
	for path := range all {
		if name := nameOf(path); name != "README.md" {
			assert.Contains(t, index, "]("+name+")")
		}
	}
}

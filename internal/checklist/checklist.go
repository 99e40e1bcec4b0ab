// Package checklist lays out findings for people to read.
package checklist

import (
	"strconv"
	"strings"
	"unicode/utf8"

	taberrors "github.com/tabtrust/tabtrust/errors"
)

// The marks that start an item. Every other line starts with a space.
const (
	Fail = "FAIL"
	Warn = "WARN"
	Skip = "SKIP"
	OK   = "OK"
)

const (
	width  = 100
	indent = "      "
)

// A List is a checklist being written. Its text must be safe to print already.
type List struct {
	strings.Builder
}

// Add writes an item, with each paragraph wrapped under the first.
func (l *List) Add(mark string, paragraphs ...string) {
	for _, paragraph := range paragraphs {
		line := mark + indent[len(mark):]
		for i, word := range words(paragraph) {
			if i > 0 && utf8.RuneCountInString(line+" "+word) > width {
				l.WriteString(line + "\n")
				line = indent
			} else if i > 0 {
				line += " "
			}
			line += word
		}
		l.WriteString(line + "\n")
		mark = ""
	}
}

// Fault writes an item for a refusal.
func (l *List) Fault(fault *taberrors.Error) {
	l.Add(Fail, fault.Code.Error()+" ("+string(fault.Reason)+")", fault.Detail, "Fix: "+fault.Hint)
}

// words splits at spaces outside double quotes, so that a quoted value stays whole.
func words(paragraph string) []string {
	var words []string
	start, quoted := 0, false
	for i := 0; i < len(paragraph); i++ {
		switch c := paragraph[i]; {
		case c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case c == ' ' && !quoted:
			words, start = append(words, paragraph[start:i]), i+1
		}
	}
	return append(words, paragraph[start:])
}

// Count writes "1 fault" or "2 faults".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return strconv.Itoa(n) + " " + noun + "s"
}

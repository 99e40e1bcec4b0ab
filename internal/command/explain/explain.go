// Package explain does the work of the explain command: it says what an error code means.
package explain

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/checklist"
	"github.com/tabtrust/tabtrust/internal/command/input"
	"github.com/tabtrust/tabtrust/internal/refusal"
)

// An Explanation says what a code means.
type Explanation struct {
	Code    int     `json:"code"`
	Name    string  `json:"name"`
	Meaning string  `json:"meaning"`
	Fix     string  `json:"fix"`
	Causes  []cause `json:"causes"`
}

type cause struct {
	Reason taberrors.Reason `json:"reason"`
	Fault  string           `json:"fault"`
	Basis  string           `json:"basis"`
}

// Arguments explains the code in the arguments, in the file that they name, or on standard input.
func Arguments(args []string) (*Explanation, error) {
	if len(args) > 1 {
		args = []string{strings.Join(args, " ")}
	}
	given, err := input.Argument(args, func(string) bool { return true })
	if err != nil {
		return nil, err
	}
	code, err := taberrors.Parse(given)
	if err != nil && len(args) == 1 && given == args[0] && filepath.Ext(given) != "" && !strings.ContainsAny(given, " <{") {
		return nil, fmt.Errorf("there is no file of that name, and %w", err)
	}
	if err != nil {
		return nil, err
	}
	e := &Explanation{Code: int(code), Name: code.Name(), Meaning: code.Meaning(), Fix: code.Fix()}
	for _, row := range slices.Concat(refusal.OfTokens, refusal.OfServers) {
		if row.Code == code {
			e.Causes = append(e.Causes, cause{row.Reason, strings.ReplaceAll(row.Fault, "`", ""), row.Basis})
		}
	}
	return e, nil
}

// Text returns the explanation for a person to read.
func (e *Explanation) Text() string {
	var summary, causes checklist.List
	summary.Add("", e.Meaning, "Fix: "+e.Fix)
	for _, c := range e.Causes {
		causes.Add("    -", fmt.Sprintf("%s: %s (%s)", c.Reason, c.Fault, c.Basis))
	}
	return fmt.Sprintf("%v\n%s\nCauses\n%s", taberrors.Code(e.Code), &summary, &causes)
}

package jwt

import (
	"encoding/json"
	"fmt"
	"strings"

	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/checklist"
)

// A Report holds everything that an inspection found out about a token. Print it, or marshal it to JSON.
type Report struct {
	// Faults are the rules that the token breaks, in the order in which they run.
	// A check that cannot run because of an earlier fault is in Skipped instead.
	Faults []*taberrors.Error `json:"faults"`
	// Warnings name things that break no rule, but that Tableau is likely to refuse.
	Warnings []Warning `json:"warnings"`
	// Skipped are the checks that could not run.
	Skipped []Skip `json:"skipped"`
	// Passed names the checks that ran and found nothing, such as "signature".
	Passed []string `json:"passed"`
	// UnverifiedHeader and UnverifiedClaims are the token's contents, as encoding/json would
	// read them with UseNumber. Do not trust them. They are nil if the token cannot be read.
	UnverifiedHeader map[string]any `json:"unverified_header"`
	UnverifiedClaims map[string]any `json:"unverified_claims"`
}

// A Warning is something that is likely to fail at Tableau, though no rule refuses it.
type Warning struct {
	// Name is stable, such as "subject_not_email". The wording of the rest may change.
	Name   string `json:"name"`
	Detail string `json:"detail"`
	Hint   string `json:"hint"`
}

// A Skip is a check that could not run, for lack of a setting or because of an earlier fault.
type Skip struct {
	// Name is stable, such as "signature".
	Name string `json:"name"`
	// Detail says why it could not run. Its wording may change.
	Detail string `json:"detail"`
}

// MarshalJSON writes an empty list as [], never as null.
func (r Report) MarshalJSON() ([]byte, error) {
	type plain Report
	r.Faults, r.Warnings, r.Skipped, r.Passed = orEmpty(r.Faults), orEmpty(r.Warnings), orEmpty(r.Skipped), orEmpty(r.Passed)
	return json.Marshal(plain(r))
}

func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}

// String returns the report as a checklist with fixes, safe to print on a terminal.
// It leaves out the header and the claims.
func (r Report) String() string {
	var list checklist.List
	for _, fault := range r.Faults {
		list.Fault(fault)
	}
	for _, warning := range r.Warnings {
		list.Warning(warning.Name, warning.Detail, warning.Hint)
	}
	checklist.Skips(&list, r.Skipped)
	if len(r.Passed) > 0 {
		list.Add(checklist.OK, strings.Join(r.Passed, ", "))
	}
	return fmt.Sprintf("%s\n%s, %s, %s not run", &list,
		checklist.Count(len(r.Faults), "fault"), checklist.Count(len(r.Warnings), "warning"), checklist.Count(len(r.Skipped), "check"))
}

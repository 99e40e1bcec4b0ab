// Package scopes names Tableau's access scopes and decides which grants which.
//
// Use the constants, such as [ViewsEmbed], or a workflow's set, such as [ForPulse],
// both when issuing a token and when saying what a request needs.
package scopes

import (
	"slices"
	"strings"
)

// A Scope is one item of a token's scp claim. Tableau's have the form
// "tableau:<resource>:<action>", and are case-sensitive.
type Scope string

const everything Scope = "tableau:*:*"

// Grants reports whether a token with scope s may do what needs the other scope.
//
// A scope grants itself. "tableau:users:*" grants every action on users, and
// "tableau:*:*" every action on every resource; there are no other wildcards.
// Whether Tableau lets a wildcard grant an embedding scope is not known, so here
// it does not.
func (s Scope) Grants(needed Scope) bool {
	if s == needed {
		return s != ""
	}
	neededResource, _, ok := needed.split()
	if !ok || needed.IsEmbedding() {
		return false
	}
	resource, action, _ := s.split()
	return s == everything || (action == "*" && resource == neededResource)
}

// IsEmbedding reports whether s is one of the scopes for embedding, retired or not.
func (s Scope) IsEmbedding() bool {
	return s == ViewsEmbed || s == ViewsEmbedAuthoring || s == InsightsEmbed || s.IsRetired()
}

// IsRetired reports whether Tableau has retired s.
func (s Scope) IsRetired() bool {
	return s == MetricsEmbed || s == AskDataEmbed
}

func (s Scope) split() (resource, action string, ok bool) {
	rest, isTableau := strings.CutPrefix(string(s), "tableau:")
	resource, action, _ = strings.Cut(rest, ":")
	if !isTableau || resource == "" || action == "" || strings.Contains(action, ":") {
		return "", "", false
	}
	return resource, action, true
}

// Missing returns the needed scopes that none of the held ones grants.
func Missing(held []Scope, needed ...Scope) []Scope {
	var missing []Scope
	for _, need := range needed {
		if !slices.ContainsFunc(held, func(s Scope) bool { return s.Grants(need) }) {
			missing = append(missing, need)
		}
	}
	return missing
}

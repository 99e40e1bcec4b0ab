package allowlist

import "slices"

// A Policy says which pages may embed, for a site or for a direct-trust app.
type Policy struct {
	// Restricted is false if every page may.
	Restricted bool
	// Entries is the list as it was given, for messages.
	Entries []string
	List    List
}

// NewPolicy parses and copies an allow list.
func NewPolicy(restricted bool, entries []string) (Policy, error) {
	list, err := Parse(entries)
	return Policy{restricted, slices.Clone(entries), list}, err
}

// HasUnusedList reports whether the policy has a list that restricts nothing.
func (p *Policy) HasUnusedList() bool { return len(p.List) > 0 && !p.Restricted }

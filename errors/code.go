package errors

import (
	"maps"
	"slices"
	"strconv"
)

// A Code is the number that Tableau answers a refused token with. It is itself an
// error, so that errors.Is(err, JTIAlreadyUsed) works.
type Code int

// Codes returns every code in the catalogue, in ascending order.
func Codes() []Code {
	return slices.Sorted(maps.Keys(catalog))
}

// Name returns Tableau's name for the code, such as "JTI_ALREADY_USED". Like
// Meaning and Fix, it returns "" for a code that is not in the catalogue.
func (c Code) Name() string { return catalog[c].name }

// Meaning says in one sentence what the code means.
func (c Code) Meaning() string { return catalog[c].meaning }

// Fix says what usually cures the code. An [Error] has a hint for its own case.
func (c Code) Fix() string { return catalog[c].fix }

// Error returns the number and the name: "10091 JTI_ALREADY_USED".
func (c Code) Error() string {
	number := strconv.Itoa(int(c))
	if name := c.Name(); name != "" {
		return number + " " + name
	}
	return number
}

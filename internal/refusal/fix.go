package refusal

import "errors"

type fixable struct {
	error
	fix string
}

func (f fixable) Unwrap() error { return f.error }

// WithFix attaches a hint to err, for code that knows the fix but not which refusal
// the error will become. The error's message stays the same.
func WithFix(err error, fix string) error { return fixable{err, fix} }

// FixOf returns the hint that WithFix attached to an error in err's chain, or "".
func FixOf(err error) string {
	found, _ := errors.AsType[fixable](err)
	return found.fix
}

// Package refusal builds errors from the one table that gives each reason its code.
package refusal

import (
	"slices"

	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/text"
)

var codes = func() map[taberrors.Reason]taberrors.Code {
	codes := make(map[taberrors.Reason]taberrors.Code)
	for _, row := range slices.Concat(OfTokens, OfServers) {
		codes[row.Reason] = row.Code
	}
	return codes
}()

// New returns the error for a reason. With no hint it gives the code's usual fix.
func New(reason taberrors.Reason, detail, hint string) *taberrors.Error {
	code := codes[reason]
	if hint == "" {
		hint = code.Fix()
	}
	return &taberrors.Error{Code: code, Reason: reason, Detail: detail, Hint: hint}
}

// Wrap is New for a fault with a failure underneath, which it adds to the detail.
func Wrap(reason taberrors.Reason, cause error, detail, hint string) *taberrors.Error {
	fault := New(reason, detail+": "+text.Of(cause), hint)
	fault.Err = cause
	return fault
}

// Package refusal builds errors from the one table that gives each reason its code.
package refusal

import (
	"cmp"

	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/text"
)

var byReason = func() map[taberrors.Reason]Row {
	rows := make(map[taberrors.Reason]Row)
	for _, row := range Rows() {
		row.Fix = cmp.Or(row.Fix, row.Code.Fix())
		rows[row.Reason] = row
	}
	return rows
}()

// New returns the error for a reason. With no hint it gives the reason's usual fix.
func New(reason taberrors.Reason, detail, hint string) *taberrors.Error {
	row := byReason[reason]
	return &taberrors.Error{Code: row.Code, Reason: reason, Detail: detail, Hint: cmp.Or(hint, row.Fix)}
}

// Wrap is New for a fault with a failure underneath, which it adds to the detail.
func Wrap(reason taberrors.Reason, cause error, detail, hint string) *taberrors.Error {
	fault := New(reason, detail+": "+text.Of(cause), hint)
	fault.Err = cause
	return fault
}

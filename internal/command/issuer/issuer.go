// Package issuer does the work of the issuer command: it audits an authorization server.
package issuer

import (
	"context"
	"fmt"
	"net/http"

	"github.com/tabtrust/tabtrust/internal/audit"
	"github.com/tabtrust/tabtrust/internal/checklist"
	"github.com/tabtrust/tabtrust/internal/command/client"
	"github.com/tabtrust/tabtrust/internal/command/verdict"
	"github.com/tabtrust/tabtrust/internal/keyset"
	"github.com/tabtrust/tabtrust/internal/text"
)

// A Result is what was found at an authorization server.
type Result struct{ audit.Report }

// Audit fetches and judges what the issuer publishes.
func Audit(ctx context.Context, httpClient *http.Client, issuer string) Result {
	report := audit.Issuer(ctx, httpClient, issuer)
	client.SuggestCA(report.Faults)
	return Result{report}
}

// Verdict says whether the server is fit to be registered.
func (r Result) Verdict() verdict.Verdict { return verdict.Of(r.Faults, audit.Unanswered) }

// Text returns the result for a person to read.
func (r Result) Text() string {
	summary := map[verdict.Verdict]string{verdict.Pass: "Fit to be registered.", verdict.Fail: "Not fit to be registered.", verdict.Unknown: "Could not judge: the server is down or out of reach."}
	return describeIssuer(r.Report) + "\n" + summary[r.Verdict()] + "\n"
}

func describeIssuer(report audit.Report) string {
	var list checklist.List
	for _, fault := range report.Faults {
		list.Fault(fault)
	}
	for _, document := range report.Documents {
		if document.Usable {
			list.Add(checklist.OK, document.Name+" names the key set "+text.Quote(document.KeysURL))
		}
	}
	for _, key := range report.Keys {
		name, kind := "key "+text.Quote(key.ID), &keyset.Key{Kind: key.Kind, Bits: key.Bits, Algorithm: key.Algorithm}
		switch {
		case !key.Usable:
			list.Add(checklist.Skip, name+" is not usable: "+key.Note)
		case key.Note != "":
			list.Add(checklist.Warn, fmt.Sprintf("%s is usable: %v, though %s", name, kind, key.Note))
		default:
			list.Add(checklist.OK, fmt.Sprintf("%s is usable: %v", name, kind))
		}
	}
	return list.String()
}

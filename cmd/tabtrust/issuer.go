package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/urfave/cli/v3"

	"github.com/tabtrust/tabtrust/internal/audit"
	"github.com/tabtrust/tabtrust/internal/checklist"
	"github.com/tabtrust/tabtrust/internal/keyset"
	"github.com/tabtrust/tabtrust/internal/text"
)

func issuerCommand() *cli.Command {
	return &cli.Command{
		Name:      "issuer",
		Usage:     "check that an authorization server is fit to be registered",
		ArgsUsage: "URL",
		Description: `Fetches both well-known documents and the key set, and says of each key whether it is usable.

Examples:
  tabtrust issuer https://idp.example.com/oauth2/default
  tabtrust issuer https://localhost:8443 --ca ca.pem --json`,
		Flags:  []cli.Flag{caFlag()},
		Action: auditIssuer,
	}
}

func auditIssuer(ctx context.Context, cmd *cli.Command) error {
	if cmd.NArg() != 1 {
		return errors.New("expected the issuer's URL, as in: tabtrust issuer https://idp.example.com")
	}
	client, err := clientFor(cmd)
	if err != nil {
		return err
	}
	report := audit.Issuer(ctx, client, cmd.Args().First())
	suggestCA(report.Faults)
	outcome := verdict(report.Faults, audit.Unanswered)
	if cmd.Bool("json") {
		return cmp.Or(printJSON(report), outcome)
	}
	summary := map[error]string{nil: "Fit to be registered.", errFaults: "Not fit to be registered.", errUnjudged: "Could not judge: the server is down or out of reach."}
	return cmp.Or(printChecklist(describeIssuer(report)+"\n"+summary[outcome]+"\n"), outcome)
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

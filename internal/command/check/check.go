// Package check does the work of the check command: it inspects a token with what the flags say of the site.
package check

import (
	"context"
	"slices"

	"github.com/tabtrust/tabtrust/eas"
	"github.com/tabtrust/tabtrust/internal/advice"
	"github.com/tabtrust/tabtrust/internal/audit"
	"github.com/tabtrust/tabtrust/jwt"
)

// A Checker inspects tokens.
type Checker struct {
	options Options
	config  jwt.Config
	request jwt.Request
	server  *eas.Server
}

// New returns a Checker, or an error that names the flag which is wrong. It uses no network.
func New(options Options) (c *Checker, err error) {
	c = &Checker{options: options}
	if c.config, err = options.config(); err != nil {
		return nil, err
	}
	if c.request, err = options.request(); err != nil {
		return nil, err
	}
	if c.server, err = options.server(); err != nil {
		return nil, err
	}
	return c, nil
}

// Check inspects one token.
func (c *Checker) Check(ctx context.Context, raw string) (result Result, err error) {
	cfg, request := c.config, c.request
	request.Token = raw
	if cfg.Registry, err = c.registryFor(raw); err != nil {
		return Result{}, err
	}
	report, err := jwt.Inspect(ctx, cfg, request)
	if err != nil {
		return Result{}, err
	}
	c.skipVacuous(&report)
	if c.options.Issuer != "" && c.options.JWKS == "" && slices.Contains(report.Passed, "key") {
		warnOfOneDocument(ctx, &report, audit.Documents(ctx, c.options.Client, c.options.Issuer))
	}
	return Result{Report: report, options: c.options}, nil
}

// skipVacuous keeps a check that had nothing to compare with from reading as passed.
func (c *Checker) skipVacuous(report *jwt.Report) {
	skip := func(check, flag string) {
		if i := slices.Index(report.Passed, check); i >= 0 {
			report.Passed = slices.Delete(report.Passed, i, i+1)
			report.Skipped = append(report.Skipped, jwt.Skip{Name: check, Detail: "no --" + flag + " was given"})
		}
	}
	if c.options.Issuer == "" {
		skip("iss_trusted", "issuer")
	}
	if len(c.options.Allow) == 0 {
		skip("origin", "allow")
	}
}

func warnOfOneDocument(ctx context.Context, report *jwt.Report, documents []audit.Document) {
	for _, document := range documents {
		if !document.Usable {
			advice.Amend(ctx, document.Fault)
			report.Warnings = append(report.Warnings,
				jwt.Warning{Name: "one_document", Detail: document.Fault.Detail, Hint: document.Fault.Hint})
		}
	}
}

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v3"

	"github.com/tabtrust/tabtrust/eas"
	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/allowlist"
	"github.com/tabtrust/tabtrust/internal/audit"
	"github.com/tabtrust/tabtrust/internal/discovery"
	"github.com/tabtrust/tabtrust/internal/text"
	"github.com/tabtrust/tabtrust/internal/token"
	"github.com/tabtrust/tabtrust/jwt"
	"github.com/tabtrust/tabtrust/scopes"
)

func checkCommand() *cli.Command {
	return &cli.Command{
		Name:      "check",
		Usage:     "show every fault of a token, each with its fix",
		ArgsUsage: "[TOKEN | FILE | -]",
		Description: `Reads standard input by default, which keeps the token out of your shell's history.
It never spends the token, and contacts only --issuer and the key set that it names, or --jwks.
With neither, the signature is not checked.

Examples:
  tabtrust check < token.txt
  tabtrust check token.txt --site 9a8b7c6d-5e4f-4a3b-8c2d-1e0f9a8b7c6d --issuer https://idp.example.com
  tabtrust check token.txt --audience tableau --jwks keys.json --scope tableau:views:embed
  tabtrust check token.txt --origin https://app.example.com --allow '*.example.com'`,
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "site", Usage: "the `LUID` of the Tableau Cloud site"},
			&cli.StringFlag{Name: "audience", Usage: "the `AUDIENCE` to expect instead: tableau for Tableau Server"},
			&cli.StringFlag{Name: "issuer", Usage: "the registered issuer's `URL`, from which its keys are discovered"},
			&cli.StringFlag{Name: "jwks", Usage: "the key set, as a `FILE` or an https URL", TakesFile: true},
			caFlag(),
			&cli.StringSliceFlag{Name: "scope", Usage: "a `SCOPE` that the token must grant"},
			&cli.StringFlag{Name: "origin", Usage: "the embedding page's `ORIGIN`"},
			&cli.StringSliceFlag{Name: "allow", Usage: "an `ENTRY` of the site's embedding allow list"},
			&cli.BoolFlag{Name: "iframe-auth", Usage: "the token goes in the frame's URL"},
			&cli.BoolFlag{Name: "on-demand", Usage: "the site has on-demand access and the usage-based licence"},
			&cli.StringFlag{Name: "at", Usage: "judge at this `TIME`, as 2026-03-01T12:00:00Z or seconds since 1970", DefaultText: "now"},
		},
		Action: check,
	}
}

func check(ctx context.Context, cmd *cli.Command) error {
	cfg, request, err := settingsOf(cmd)
	if err != nil {
		return err
	}
	client, err := clientFor(cmd)
	if err != nil {
		return err
	}
	if request.Token, err = readToken(cmd.Args().Slice()); err != nil {
		return err
	}
	if cfg.Registry, err = registryFor(cmd, client, request.Token); err != nil {
		return err
	}
	report, err := jwt.Inspect(ctx, cfg, request)
	if err != nil {
		return err
	}
	fitToFlags(&report, cmd)
	if cmd.IsSet("issuer") && !cmd.IsSet("jwks") && slices.Contains(report.Passed, "key") {
		warnOfOneDocument(&report, audit.Documents(ctx, client, cmd.String("issuer")))
	}
	if cmd.Bool("json") {
		err = printJSON(report)
	} else {
		err = printChecklist(describeToken(report) + report.String() + "\n" + signatureNotice(report, cfg.Registry != nil))
	}
	return cmp.Or(err, verdict(report.Faults, (*taberrors.Error).Temporary))
}

func settingsOf(cmd *cli.Command) (cfg jwt.Config, request jwt.Request, err error) {
	// An unset variable in a script must not quietly switch a check off.
	for _, name := range []string{"site", "audience", "issuer", "jwks", "origin", "at"} {
		if cmd.IsSet(name) && strings.TrimSpace(cmd.String(name)) == "" {
			return cfg, request, errors.New("--" + name + " is empty")
		}
	}
	site := jwt.Site{
		LUID: cmd.String("site"), Audience: cmd.String("audience"),
		OnDemandAccess: cmd.Bool("on-demand"), UsageBasedLicense: cmd.Bool("on-demand"),
		RestrictEmbedding: cmd.IsSet("allow"), AllowList: cmd.StringSlice("allow"),
	}
	if cmd.IsSet("site") && cmd.IsSet("audience") {
		return cfg, request, errors.New("give --site for Tableau Cloud or --audience for Tableau Server, not both")
	}
	if _, err := token.SiteAudience(site.LUID, site.Audience); err != nil {
		return cfg, request, err
	}
	if _, err := allowlist.Parse(site.AllowList); err != nil {
		return cfg, request, fmt.Errorf("--allow: %w", err)
	}
	if cmd.IsSet("allow") && !cmd.IsSet("origin") {
		return cfg, request, errors.New("--allow needs --origin, the page to look for in the list")
	}
	for _, list := range cmd.StringSlice("scope") {
		if strings.TrimSpace(list) == "" {
			return cfg, request, errors.New("--scope is empty")
		}
		for scope := range strings.FieldsSeq(list) {
			request.Scopes = append(request.Scopes, scopes.Scope(scope))
		}
	}
	if cmd.IsSet("origin") || cmd.Bool("iframe-auth") {
		request.Embed = &jwt.Embed{Origin: cmd.String("origin"), IframeAuth: cmd.Bool("iframe-auth")}
	}
	cfg.Site = site
	if cmd.IsSet("at") {
		cfg.Now, err = clockAt(cmd.String("at"))
	}
	return cfg, request, err
}

func clockAt(value string) (func() time.Time, error) {
	at, err := time.Parse(time.RFC3339, value)
	// Ten digits at most, so that milliseconds are not taken for seconds.
	if seconds, notNumber := strconv.ParseUint(value, 10, 33); notNumber == nil {
		at, err = time.Unix(int64(seconds), 0), nil
	}
	if err != nil {
		return nil, fmt.Errorf("--at is %s, expected a time with its zone, such as 2026-03-01T12:00:00Z, or seconds since 1970", text.Quote(value))
	}
	return func() time.Time { return at }, nil
}

// registryFor returns nil if no flag gives keys.
func registryFor(cmd *cli.Command, client *http.Client, raw string) (*eas.Registry, error) {
	server, keys := eas.Server{Issuer: cmd.String("issuer"), Enabled: true}, cmd.String("jwks")
	switch {
	case keys == "" && server.Issuer == "":
		return nil, nil
	case strings.Contains(keys, "://"):
		server.JWKSURL = keys
	case keys != "":
		content, err := readFile(keys)
		if err != nil {
			return nil, fmt.Errorf("--jwks: %w", err)
		}
		server.JWKS = []byte(content)
	}
	// The token's own issuer is only a label here: with a key set given, nothing is discovered.
	if server.Issuer == "" {
		server.Issuer = claimedIssuer(raw)
	}
	registry := eas.NewRegistry(eas.Config{HTTPClient: client})
	return registry, registry.Register(server)
}

func claimedIssuer(raw string) string {
	report := jwt.Lint(raw)
	for _, part := range []map[string]any{report.UnverifiedClaims, report.UnverifiedHeader} {
		if issuer, _ := part["iss"].(string); discovery.CheckIssuer(issuer) == nil {
			return issuer
		}
	}
	return "https://unnamed.invalid"
}

// fitToFlags keeps a check that had nothing to compare with from reading as passed,
// and names the flag behind a fault.
func fitToFlags(report *jwt.Report, cmd *cli.Command) {
	for _, vacuous := range []struct{ check, flag string }{{"iss_trusted", "issuer"}, {"origin", "allow"}} {
		if i := slices.Index(report.Passed, vacuous.check); i >= 0 && !cmd.IsSet(vacuous.flag) {
			report.Passed = slices.Delete(report.Passed, i, i+1)
			report.Skipped = append(report.Skipped, jwt.Skip{Name: vacuous.check, Detail: "no --" + vacuous.flag + " was given"})
		}
	}
	for _, fault := range report.Faults {
		switch fault.Reason {
		case taberrors.ReasonOnDemandDisabled, taberrors.ReasonOnDemandUnlicensed:
			fault.Hint += " If the site has it, pass --on-demand."
		case taberrors.ReasonExpired:
			fault.Hint += " To judge an old token as it was, pass --at."
		}
	}
	suggestCA(report.Faults)
}

func warnOfOneDocument(report *jwt.Report, documents []audit.Document) {
	for _, document := range documents {
		if !document.Usable {
			report.Warnings = append(report.Warnings,
				jwt.Warning{Name: "one_document", Detail: document.Fault.Detail, Hint: document.Fault.Hint})
		}
	}
}

func signatureNotice(report jwt.Report, hasKeys bool) string {
	switch {
	case !hasKeys:
		return "The signature was NOT checked. To check it, pass --issuer or --jwks.\n"
	case slices.ContainsFunc(report.Skipped, func(skip jwt.Skip) bool { return skip.Name == "signature" }):
		return "The signature was NOT checked.\n"
	default:
		return ""
	}
}

// readToken takes the token from an argument, a file or standard input.
func readToken(args []string) (string, error) {
	if len(args) > 1 {
		return "", fmt.Errorf("expected one token or file, found %d arguments: put quotes around text that has spaces", len(args))
	}
	input, err := readArgument(args, func(arg string) bool {
		return strings.Contains(arg, jsonStart) || strings.Count(arg, ".") > 1 && len(arg) > 100
	})
	if err != nil {
		return "", err
	}
	raw, changes, err := extractToken(input)
	if len(changes) > 0 && err == nil {
		fmt.Fprintf(os.Stderr, "Read the token without %s. Tableau needs it bare.\n", strings.Join(changes, ", "))
	}
	return raw, err
}

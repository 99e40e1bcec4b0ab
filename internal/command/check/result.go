package check

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/command/terminal"
	"github.com/tabtrust/tabtrust/internal/command/verdict"
	"github.com/tabtrust/tabtrust/internal/text"
	"github.com/tabtrust/tabtrust/jwt"
)

// A Result is what was found in a token.
type Result struct {
	jwt.Report
	hasKeys bool
}

// Verdict says whether the token passed.
func (r Result) Verdict() verdict.Verdict { return verdict.Of(r.Faults, (*taberrors.Error).Temporary) }

// Text returns the result for a person to read.
func (r Result) Text() string {
	return describeToken(r.Report) + r.String() + "\n" + signatureNotice(r.Report, r.hasKeys)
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

func describeToken(report jwt.Report) string {
	if report.UnverifiedClaims == nil {
		return ""
	}
	title := "Claims (not verified)"
	if slices.Contains(report.Passed, "signature") {
		title = "Claims"
	}
	return "Header\n" + describeMembers(report.UnverifiedHeader) + title + "\n" + describeMembers(report.UnverifiedClaims) + "\n"
}

func describeMembers(members map[string]any) string {
	const longest = 200 // --json has each value whole
	var lines strings.Builder
	for _, name := range slices.Sorted(maps.Keys(members)) {
		value := terminal.JSON(members[name], "")
		if runes := []rune(value); len(runes) > longest {
			value = string(runes[:longest]) + "..."
		}
		if seconds, err := strconv.ParseFloat(value, 64); err == nil && (name == "exp" || name == "nbf" || name == "iat") && seconds >= 0 && seconds < 1e11 {
			value += " (" + time.Unix(int64(seconds), 0).UTC().Format(time.RFC3339) + ")"
		}
		fmt.Fprintf(&lines, "  %-6s %s\n", text.Short(name)+":", value)
	}
	return lines.String()
}

// Package advice writes the hints and warnings for a token. It decides nothing.
package advice

import (
	"strings"
	"time"

	"github.com/tabtrust/tabtrust/internal/algorithm"
	"github.com/tabtrust/tabtrust/internal/token"
)

// Evidence is what the rules have found out about a token.
type Evidence struct {
	Token         token.Token
	Claims        *token.Claims
	Alg           *algorithm.Algorithm
	UnknownGroups []string

	Audience            string
	HasKeys             bool
	Now                 time.Time
	MaxLifetime, Leeway time.Duration
}

// A Warning has the fields of jwt.Warning.
type Warning struct{ Name, Detail, Hint string }

// UnknownIssuerHint is for an issuer that is not registered.
func (e *Evidence) UnknownIssuerHint() string {
	if e.isForGraph() && strings.Contains(e.Claims.Issuer, "//sts.windows.net/") {
		return graphHint
	}
	return ""
}

func (e *Evidence) has(claim string) bool { return e.Token.Claims.Get(claim) != "" }

func (e *Evidence) algName() string {
	name, _ := e.Token.Header.Get("alg").Text()
	return name
}

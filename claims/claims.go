// Package claims holds what a Tableau connected-app token says.
//
// A verifier returns a [Claims]. An issuer fills one in and signs it with
// golang-jwt, which writes it in the form that Tableau expects.
package claims

import (
	"time"

	gojwt "github.com/golang-jwt/jwt/v5"

	"github.com/tabtrust/tabtrust/internal/token"
	"github.com/tabtrust/tabtrust/scopes"
)

// The names of Tableau's own claims, for issuers that build a token as a map.
const (
	OnDemandClaim = token.OnDemandClaim // "https://tableau.com/oda"
	GroupsClaim   = token.GroupsClaim   // "https://tableau.com/groups"
)

// Claims are the claims of one token. As a value or a pointer, it is a golang-jwt
// Claims. Do not embed it in a struct of your own, whose other fields would not be
// marshalled: put further claims in Attributes.
type Claims struct {
	// Issuer (iss) is the authorization server's HTTPS URL.
	Issuer string
	// Subject (sub) is the Tableau user name: an email address on Tableau Cloud.
	Subject string
	// ID (jti) must be new in each token: it signs in once.
	ID string
	// Scopes (scp) are what the token may do. They are always written as a list.
	Scopes []scopes.Scope
	// OnDemand asks for access for someone with no account, for embedding only.
	// It is written as the string "true".
	OnDemand bool
	// Groups grant an on-demand token its access. In any other token they are
	// dynamic group membership.
	Groups []string
	// Attributes are all the other claims; Tableau uses strings and lists of strings
	// as user attributes. When read, values are as encoding/json gives them, with
	// numbers as json.Number. [Claims.Attribute] reads the ones that Tableau would.
	Attributes map[string]any
	// Audience (aud) is "tableau:" and the site's LUID on Tableau Cloud, and
	// "tableau" on Tableau Server. A single one is written as a string.
	Audience []string

	// ExpiresAt (exp), NotBefore (nbf) and IssuedAt (iat) are absent when zero. They
	// are written as whole seconds, rounded down, and read in UTC, within the years
	// 1 to 9999.
	ExpiresAt, NotBefore, IssuedAt time.Time
}

// HasScope reports whether the token grants a scope, by name or by a wildcard. An
// on-demand token grants embedding scopes alone, whatever it lists.
func (c Claims) HasScope(needed scopes.Scope) bool {
	return (!c.OnDemand || needed.IsEmbedding()) && len(scopes.Missing(c.Scopes, needed)) == 0
}

// Attribute returns a user attribute that is a string or a list of strings. It
// reports false for one that is absent or of any other type.
func (c Claims) Attribute(name string) (values []string, ok bool) {
	switch value := c.Attributes[name].(type) {
	case string:
		return []string{value}, true
	case []string:
		return value, true
	case []any:
		values = make([]string, len(value))
		for i, item := range value {
			if values[i], ok = item.(string); !ok {
				return nil, false
			}
		}
		return values, true
	default:
		return nil, false
	}
}

// GetIssuer is for golang-jwt.
func (c Claims) GetIssuer() (string, error) { return c.Issuer, nil }

// GetSubject is for golang-jwt.
func (c Claims) GetSubject() (string, error) { return c.Subject, nil }

// GetAudience is for golang-jwt.
func (c Claims) GetAudience() (gojwt.ClaimStrings, error) { return c.Audience, nil }

// GetExpirationTime is for golang-jwt.
func (c Claims) GetExpirationTime() (*gojwt.NumericDate, error) { return date(c.ExpiresAt), nil }

// GetNotBefore is for golang-jwt.
func (c Claims) GetNotBefore() (*gojwt.NumericDate, error) { return date(c.NotBefore), nil }

// GetIssuedAt is for golang-jwt.
func (c Claims) GetIssuedAt() (*gojwt.NumericDate, error) { return date(c.IssuedAt), nil }

func date(t time.Time) *gojwt.NumericDate {
	if t.IsZero() {
		return nil
	}
	return &gojwt.NumericDate{Time: t}
}

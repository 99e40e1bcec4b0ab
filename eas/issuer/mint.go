package issuer

import (
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/tabtrust/tabtrust/claims"
	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/refusal"
	"github.com/tabtrust/tabtrust/internal/strictjson"
	"github.com/tabtrust/tabtrust/internal/text"
	"github.com/tabtrust/tabtrust/internal/token"
)

// Mint returns a signed token, which is good for one sign-in.
//
// Set Subject and Scopes, and if you like OnDemand, Groups, Attributes and an ExpiresAt
// within 10 minutes. Mint sets Issuer, Audience, IssuedAt and a fresh ID, and leaves
// NotBefore out; it refuses claims that have any of those.
//
// For claims that Tableau would refuse, it returns the *errors.Error that says why.
func (i *Issuer) Mint(c claims.Claims) (string, error) {
	if c.Issuer != "" || len(c.Audience) > 0 || c.ID != "" || !c.IssuedAt.IsZero() || !c.NotBefore.IsZero() {
		return "", errOwnFields
	}
	c.Issuer, c.Audience, c.ID, c.IssuedAt = i.url, []string{i.audience}, rand.Text(), i.now()
	if c.ExpiresAt.IsZero() {
		c.ExpiresAt = c.IssuedAt.Add(i.lifetime)
	}
	if err := check(c); err != nil {
		return "", err
	}
	payload, err := c.MarshalJSON()
	if err == nil {
		_, err = strictjson.Parse(payload) // an attribute may nest too deep, or write its own JSON
	}
	if err != nil {
		return "", refusal.Wrap(taberrors.ReasonMalformed, err, "the claims cannot be written", "Give attributes that are strings or lists of strings.")
	}

	encode := base64.RawURLEncoding.EncodeToString
	input := encode(fmt.Appendf(nil, `{"alg":%q,"kid":%q,"typ":"JWT"}`, i.key.alg.Name, i.KeyID())) + "." + encode(payload)
	signature, err := i.key.sign(input)
	if err != nil {
		return "", err
	}
	signed := input + "." + encode(signature)
	if len(signed) > token.MaxBytes {
		return "", refusal.New(taberrors.ReasonTooLarge, fmt.Sprintf("the token would have %d bytes, expected at most %d", len(signed), token.MaxBytes), "")
	}
	return signed, nil
}

var errOwnFields = errors.New("issuer: leave Issuer, Audience, ID, IssuedAt and NotBefore out of the claims: they are Mint's to decide")

func check(c claims.Claims) error {
	life := c.ExpiresAt.Truncate(time.Second).Sub(c.IssuedAt) // exp is written in whole seconds
	switch {
	case c.Subject == "":
		return refusal.New(taberrors.ReasonSubjectMissing, "Claims.Subject is empty", "Set it to the user's Tableau name: an email address on Tableau Cloud.")
	case life <= 0:
		return refusal.New(taberrors.ReasonExpired, "Claims.ExpiresAt is not in the future", "Leave it zero to get Config.Lifetime.")
	case life > token.MaxLifetime:
		return refusal.New(taberrors.ReasonLifetime, fmt.Sprintf("Claims.ExpiresAt is %v from now, expected at most %v", life, token.MaxLifetime), "")
	case len(c.Scopes) == 0:
		return refusal.New(taberrors.ReasonScopesMissing, "Claims.Scopes is empty", "Give at least one, such as scopes.ViewsEmbed.")
	case c.OnDemand && !slices.ContainsFunc(c.Groups, func(group string) bool { return group != "" }):
		return refusal.New(taberrors.ReasonOnDemandGroups, "Claims.OnDemand is set, and Claims.Groups names no group",
			"Name a group of the site that allows on-demand access.")
	}
	for _, scope := range c.Scopes {
		if scope == "" || strings.ContainsFunc(string(scope), unicode.IsSpace) {
			return refusal.New(taberrors.ReasonScopesMalformed, "Claims.Scopes has "+text.Quote(string(scope))+", expected one scope",
				"Give each scope an item of its own.")
		}
	}
	return nil
}

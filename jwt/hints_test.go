package jwt_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
)

func TestHintsNameTheNearMiss(t *testing.T) {
	verifier := newVerifier(t, config(t))
	for _, c := range []struct {
		code   taberrors.Code
		reason taberrors.Reason
		hint   string
		token  string
	}{
		{10084, "malformed", `"Bearer " prefix`, "bearer " + goodToken()},
		{10084, "malformed", "quotes", `"` + goodToken() + `"`},
		{10084, "malformed", "white space", goodToken() + "\r\n"},
		{10084, "malformed", "padding", goodToken() + "=="},
		{10084, "malformed", "opaque", "2YotnFZFEjr1zCsicMWpAA"},
		{10084, "malformed", "access_token", `{"access_token":"` + goodToken() + `"}`},
		{10084, "malformed", "opaque token", "ya29.a0AfH6SMBx"},
		{10084, "malformed", "each name once", signText(goodHeader, claimsText(`,"sub":"a"`))},
		{10098, "encrypted", "cut short", goodToken()[:100] + "..."},
		{10084, "bad_signature", "looks cut short", unsign(goodToken()) + "AAAA"},
		{142, "issuer_unknown", "Graph token", testkit.Token{Header: object{"nonce": "n"}, Claims: object{"iss": "https://sts.windows.net/1/"}}.Sign()},
		{10083, "kid_missing", "x5t", withHeader(object{"kid": absent, "x5t": "abc"})},
		{144, "issuer_invalid", "direct-trust", testkit.Token{Header: object{"alg": "HS256", "iss": testkit.LUID}, Claims: object{"iss": absent}}.Sign()},
		{142, "issuer_unknown", "trailing slash", withClaims(object{"iss": testkit.Issuer + "/"})},
		{142, "issuer_unknown", "letter case", withClaims(object{"iss": "https://IDP.example.com"})},
		{10084, "bad_signature", "Microsoft Graph", testkit.Token{Key: testkit.OtherRSAKey(), Header: object{"nonce": "n"}}.Sign()},
		{10084, "audience", "Cognito", withClaims(object{"aud": absent, "client_id": "app"})},
		{10084, "audience", "for Tableau Server", withClaims(object{"aud": "tableau"})},
		{10084, "audience", "bare LUID", withClaims(object{"aud": []string{"my-api", testkit.LUID}})},
		{10084, "audience", "site's name", withClaims(object{"aud": "tableau:acme"})},
		{10084, "audience", "site's name", withClaims(object{"aud": "acme"})},
		{10084, "audience", "letter case", withClaims(object{"aud": "tableau:" + strings.ToUpper(testkit.LUID)})},
		{16, "expired", "(-5h)", withClaims(object{"exp": in(300 - 5*3600)})},
		{16, "expired", "by 7 seconds", withClaims(object{"exp": in(-7)})},
		{16, "expired", "looks like a lifetime", withClaims(object{"exp": 300})},
		{16, "not_yet_valid", "(+2h)", withClaims(object{"nbf": in(7200), "exp": in(7500)})},
		{16, "not_yet_valid", "Leeway", withClaims(object{"nbf": in(3)})},
		{10096, "lifetime", "milliseconds", withClaims(object{"exp": in(300) * 1000})},
		{10096, "lifetime", "(+9h)", withClaims(object{"exp": in(300 + 9*3600)})},
		{10096, "lifetime", "by 1 second:", withClaims(object{"exp": in(601)})},
		{10094, "jti_missing", "uti", withClaims(object{"jti": absent, "uti": "abc"})},
		{10099, "scopes_missing", `"scope" instead`, withClaims(object{"scp": absent, "scope": testkit.Scope})},
		{10097, "scopes_malformed", "Entra", withClaims(object{"scp": testkit.Scope})},
	} {
		t.Run(c.hint, func(t *testing.T) {
			assert.Contains(t, testkit.Refused(t, verify(t, verifier, c.token), c.code, c.reason).Hint, c.hint)
		})
	}
}

func TestALongLifeIsNotBlamedOnClocks(t *testing.T) {
	for _, dates := range []object{{"exp": in(3600)}, {"iat": in(0), "exp": in(720)}} {
		err := verify(t, newVerifier(t, config(t)), withClaims(dates))
		assert.Equal(t, "Have the issuer give tokens that live for 10m at most.", testkit.Refused(t, err, 10096, "lifetime").Hint)
	}
}

func TestAPasswordInTheIssuerIsHidden(t *testing.T) {
	err := verify(t, newVerifier(t, config(t)), withClaims(object{"iss": "https://me:secret@idp.example.com"}))
	assert.Contains(t, testkit.Refused(t, err, 144, "issuer_invalid").Detail, `"https://xxxxx@idp.example.com"`)
}

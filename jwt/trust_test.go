package jwt_test

import (
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/hex"
	"encoding/pem"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/direct"
	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/refusal"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
	"github.com/tabtrust/tabtrust/jti"
	"github.com/tabtrust/tabtrust/jwt"
	"github.com/tabtrust/tabtrust/jwt/jwttest"
)

const otherID = "11111111-2222-4333-8444-555555555555"

// bothConfig trusts the usual issuer and the usual app.
func bothConfig(t testing.TB) jwt.Config {
	cfg := config(t)
	cfg.Apps = []direct.App{app()}
	return cfg
}

// outcome is a code and a reason, and is zero for a token with no fault.
type outcome struct {
	code   taberrors.Code
	reason taberrors.Reason
}

func TestWhichRulesJudgeAToken(t *testing.T) {
	disabled := jwttest.NewApp()
	disabled.Enabled = false
	appsOnly, both := directConfig(), bothConfig(t)
	appsOnly.Apps, both.Apps = append(appsOnly.Apps, disabled), append(both.Apps, disabled)
	signed := func(token testkit.Token) string {
		token.Now = now
		return token.Direct().Sign()
	}
	var (
		fine         outcome
		noID         = outcome{10083, "client_id_missing"}
		twoIDs       = outcome{10083, "bad_header"}
		noApp        = outcome{10089, "app_unknown"}
		off          = outcome{10090, "app_disabled"}
		blocked      = outcome{10087, "algorithm_blocked"}
		noSecret     = outcome{10085, "secret_not_found"}
		forged       = outcome{10084, "bad_signature"}
		audience     = outcome{10084, "audience"}
		noIssuer     = outcome{144, "issuer_missing"}
		notAURL      = outcome{144, "issuer_invalid"}
		hs256WithURL = object{"iss": testkit.Issuer, "aud": testkit.Audience}
	)
	for name, c := range map[string]struct {
		token                              string
		appsOnly, both, registryOnly, lint outcome
	}{
		"iss in the claims":    {directToken(nil, nil), fine, fine, notAURL, fine},
		"iss in the header":    {directToken(object{"iss": testkit.ClientID}, object{"iss": absent}), fine, fine, notAURL, fine},
		"iss in both":          {directToken(object{"iss": testkit.ClientID}, nil), fine, fine, notAURL, fine},
		"aud in a list":        {directToken(nil, object{"aud": []string{"api", "tableau"}}), fine, fine, notAURL, fine},
		"no iss":               {directToken(nil, object{"iss": absent}), noID, noID, noIssuer, noID},
		"empty iss":            {directToken(nil, object{"iss": ""}), noID, noID, outcome{10082, "issuer_empty"}, noID},
		"iss a number":         {directToken(nil, object{"iss": 7}), noID, noID, notAURL, noID},
		"a list in the header": {directToken(object{"iss": []string{testkit.ClientID}}, nil), noID, noID, notAURL, noID},
		"two client IDs":       {directToken(object{"iss": otherID}, nil), twoIDs, twoIDs, notAURL, twoIDs},
		"an app and a URL":     {directToken(object{"iss": testkit.ClientID}, hs256WithURL), twoIDs, twoIDs, notAURL, notAURL},
		"unknown app":          {directToken(nil, object{"iss": otherID}), noApp, noApp, notAURL, fine},
		"iss in capitals":      {directToken(nil, object{"iss": strings.ToUpper(testkit.ClientID)}), noApp, noApp, notAURL, fine},
		"disabled app":         {directToken(nil, object{"iss": disabled.ClientID}), off, off, notAURL, fine},
		"HS512":                {signed(testkit.Token{Alg: "HS512"}), blocked, blocked, notAURL, blocked},
		"RS256 for an app":     {signed(testkit.Token{Alg: "RS256"}), blocked, blocked, notAURL, notAURL},
		"unknown secret":       {directToken(object{"kid": otherID}, nil), noSecret, noSecret, notAURL, fine},
		"another app's secret": {signed(testkit.Token{Header: object{"kid": disabled.Secrets[0].ID}, Secret: disabled.Secrets[0].Value}), noSecret, noSecret, notAURL, fine},
		"wrong secret":         {signed(testkit.Token{Secret: disabled.Secrets[0].Value}), forged, forged, notAURL, fine},
		"the LUID in aud":      {directToken(nil, object{"aud": testkit.Audience}), audience, audience, notAURL, audience},
		"the issuer's token":   {goodToken(), noApp, fine, fine, fine},
		"HS256 for the issuer": {directToken(nil, hs256WithURL), noApp, blocked, blocked, blocked},
	} {
		t.Run(name, func(t *testing.T) {
			for i, cfg := range []jwt.Config{appsOnly, both, config(t), {Now: both.Now}} {
				expected := []outcome{c.appsOnly, c.both, c.registryOnly, c.lint}[i]
				report := testkit.Must(jwt.Inspect(t.Context(), cfg, jwt.Request{Token: c.token}))
				var errs []error
				if isLint := i == 3; !isLint {
					errs = append(errs, verify(t, newVerifier(t, cfg), c.token))
				}
				if expected == fine {
					assert.Empty(t, report.Faults, "verifier %d", i)
					assert.False(t, slices.ContainsFunc(errs, func(err error) bool { return err != nil }), "verifier %d: %v", i, errs)
					continue
				}
				require.NotEmpty(t, report.Faults, "verifier %d", i)
				for _, err := range append(errs, report.Faults[0]) {
					testkit.Refused(t, err, expected.code, expected.reason)
				}
			}
		})
	}
}

func TestATokenOfTheMissingKindGetsNoAdviceThatWouldBreakIt(t *testing.T) {
	for says, c := range map[string]struct {
		cfg   jwt.Config
		token string
	}{
		"set Config.Apps. This is a token of a connected app with direct trust": {config(t), directToken(nil, nil)},
		"set Config.Registry. This is a token of OAuth 2.0 trust":               {directConfig(), goodToken()},
	} {
		report := newVerifier(t, c.cfg).Inspect(t.Context(), jwt.Request{Token: c.token, Embed: &jwt.Embed{}})
		require.Len(t, report.Faults, 1, report)
		assert.Contains(t, report.Faults[0].Hint, says)
		assert.Empty(t, report.Warnings)
		c.cfg.Site = jwt.Site{}
		assert.Empty(t, testkit.Must(jwt.Inspect(t.Context(), c.cfg, jwt.Request{Token: c.token})).Warnings)
		assert.NoError(t, verify(t, newVerifier(t, bothConfig(t)), c.token))
	}
}

func TestLintOfADirectTrustToken(t *testing.T) {
	report := jwt.Lint(testkit.Token{Claims: object{"sub": "ada"}}.Direct().Sign())
	assert.Empty(t, report.Faults)
	assert.Empty(t, report.Warnings, "the token does not show that it is for Tableau Cloud")
	assert.Contains(t, report.Passed, "aud")
	assert.Contains(t, report.Skipped, jwt.Skip{Name: "signature", Detail: "no secret was given, so the signature was NOT checked"})
	assert.False(t, slices.ContainsFunc(report.Skipped, func(s jwt.Skip) bool { return s.Name == "site" }))

	report = jwt.Lint(testkit.Token{Header: object{"kid": "my-secret"}}.Direct().Sign())
	require.Len(t, report.Warnings, 1)
	assert.Equal(t, "id_not_uuid", report.Warnings[0].Name)
}

// asDirect rewrites a token of the usual issuer as one of the usual app.
func asDirect(token string) string {
	claims := string(testkit.Must(base64.RawURLEncoding.DecodeString(strings.Split(token, ".")[1])))
	claims = strings.NewReplacer(testkit.Issuer, testkit.ClientID, testkit.Audience, "tableau").Replace(claims)
	return testkit.Token{Secret: testkit.Secret}.SignText(`{"alg":"HS256","kid":"`+testkit.SecretID+`"}`, claims)
}

func TestTheRulesOnClaimsAndTheSiteAreTheSameForDirectTrust(t *testing.T) {
	order := func(reason taberrors.Reason) int {
		return slices.IndexFunc(refusal.OfTokens, func(row refusal.Row) bool { return row.Reason == reason })
	}
	tried := 0
	for _, c := range refusalCases() {
		// The audience differs, and a jti belongs to one issuer.
		if order(c.reason) <= order("bad_signature") || c.reason == "audience" || c.reason == "replayed" {
			continue
		}
		tried++
		t.Run(c.name, func(t *testing.T) {
			verifier, request := prepare(t, asDirect(c.token), append(c.setup, setting(func(cfg *jwt.Config) {
				a := app()
				a.RestrictEmbedding, a.AllowList = cfg.Site.RestrictEmbedding, cfg.Site.AllowList
				cfg.Site.LUID, cfg.Site.RestrictEmbedding, cfg.Site.AllowList = "", false, nil
				cfg.Apps, cfg.Registry = []direct.App{a}, nil
			})))
			report := verifier.Inspect(t.Context(), request)
			_, err := verifier.VerifyRequest(t.Context(), request)
			testkit.Refused(t, err, c.code, c.reason)
			if c.reason != "store_unavailable" {
				require.Len(t, report.Faults, 1, report)
				assert.Equal(t, err.Error(), report.Faults[0].Error())
			}
		})
	}
	assert.Greater(t, tried, 45)
}

func TestAPublishedKeyIsNeverASecret(t *testing.T) {
	public := testkit.RSAKey().Public().(*rsa.PublicKey)
	jwk := testkit.JWK(testkit.KID, testkit.RSAKey())
	forms := []string{string(testkit.JSON(jwk)), string(testkit.JWKS(jwk))}
	for kind, der := range map[string][]byte{
		"PUBLIC KEY": testkit.Must(x509.MarshalPKIXPublicKey(public)), "RSA PUBLIC KEY": x509.MarshalPKCS1PublicKey(public), "MODULUS": public.N.Bytes(),
	} {
		text := string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}))
		forms = append(forms, string(der), text, strings.TrimSpace(text), strings.ReplaceAll(text, "\n", "\r\n"),
			base64.StdEncoding.EncodeToString(der), testkit.Encode(der), hex.EncodeToString(der))
	}
	verifier := newVerifier(t, bothConfig(t))
	for _, key := range forms {
		token := testkit.Token{Now: now, Secret: key}
		testkit.Refused(t, verify(t, verifier, token.Sign()), 10087, "algorithm_blocked")
		testkit.Refused(t, verify(t, verifier, token.Direct().Sign()), 10084, "bad_signature")
		token.Header = object{"kid": testkit.KID}
		testkit.Refused(t, verify(t, verifier, token.Direct().Sign()), 10085, "secret_not_found")
	}
}

func TestASecretNeverSignsForTheIssuer(t *testing.T) {
	// The issuer even publishes the secret, under both IDs.
	cfg := config(t, testkit.JWK(testkit.KID, testkit.RSAKey()), object{"kty": "oct", "kid": testkit.SecretID, "k": testkit.Encode(testkit.Secret)},
		object{"kty": "oct", "kid": testkit.KID, "k": testkit.Encode(testkit.Secret)})
	cfg.Apps = []direct.App{app()}
	verifier := newVerifier(t, cfg)
	for _, c := range []struct {
		header object
		outcome
	}{
		{object{"kid": testkit.SecretID}, outcome{10087, "algorithm_blocked"}},
		{object{"kid": testkit.KID}, outcome{10087, "algorithm_blocked"}},
		{object{"kid": testkit.KID, "alg": "RS256"}, outcome{10084, "bad_signature"}},
		{object{"kid": testkit.SecretID, "alg": "RS256"}, outcome{10085, "key_not_found"}},
		{object{"kid": testkit.SecretID, "iss": testkit.ClientID}, outcome{10083, "bad_header"}},
	} {
		testkit.Refused(t, verify(t, verifier, testkit.Token{Now: now, Secret: testkit.Secret, Header: c.header}.Sign()), c.code, c.reason)
	}
}

// FuzzVerify signs any header and claims with the issuer's key or the app's secret. A token
// may be accepted only as from the one who signed it, and Inspect must agree with Verify.
func FuzzVerify(f *testing.F) {
	for _, token := range []string{goodToken(), directToken(nil, nil), directToken(object{"iss": testkit.ClientID}, object{"iss": testkit.Issuer})} {
		segments := strings.Split(token, ".")
		decoded := func(i int) string { return string(testkit.Must(base64.RawURLEncoding.DecodeString(segments[i]))) }
		f.Add(decoded(0), decoded(1), true)
		f.Add(decoded(0), decoded(1), false)
	}
	var verifiers []*jwt.Verifier
	for _, cfg := range []jwt.Config{bothConfig(f), directConfig(), config(f)} {
		cfg.Replay = jti.InsecureAllowReplay()
		verifiers = append(verifiers, newVerifier(f, cfg))
	}
	f.Fuzz(func(t *testing.T, header, claims string, withSecret bool) {
		signer, issuer := testkit.Token{}, testkit.Issuer
		if withSecret {
			signer.Secret, issuer = testkit.Secret, testkit.ClientID
		}
		token := signer.SignText(header, claims)
		for _, verifier := range verifiers {
			report := verifier.Inspect(t.Context(), jwt.Request{Token: token, Embed: &jwt.Embed{}})
			verified, err := verifier.VerifyRequest(t.Context(), jwt.Request{Token: token, Embed: &jwt.Embed{}})
			require.Equal(t, err == nil, len(report.Faults) == 0, "%v\n%s", err, report)
			if err == nil {
				require.Equal(t, issuer, verified.Issuer)
			} else {
				testkit.Refused(t, err, report.Faults[0].Code, report.Faults[0].Reason)
			}
		}
	})
}

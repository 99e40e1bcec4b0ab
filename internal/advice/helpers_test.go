package advice_test

import (
	"crypto"
	"crypto/rand"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/eas"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
	"github.com/tabtrust/tabtrust/jwt"
)

type object = testkit.Object

var (
	absent = testkit.Absent
	now    = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)
	ecKey  = testkit.KeyFor("ES256")
)

// in returns the date that is this many seconds from now.
func in(seconds int64) int64 { return now.Unix() + seconds }

func withClaims(changes object) string { return testkit.Token{Now: now, Claims: changes}.Sign() }
func withHeader(changes object) string { return testkit.Token{Now: now, Header: changes}.Sign() }

// signingInput returns a token's first two segments.
func signingInput(token string) string { return token[:strings.LastIndexByte(token, '.')] }

// signWith signs as a crypto.Signer does by itself.
func signWith(input string, key crypto.Signer, options crypto.SignerOpts) string {
	return input + "." + testkit.Encode(testkit.Must(crypto.SignMessage(key, rand.Reader, []byte(input), options)))
}

// config trusts this issuer, with an RSA key and an ECDSA key under one kid.
func config(t testing.TB, issuer string) jwt.Config {
	registry := eas.NewRegistry(eas.Config{})
	keys := testkit.JWKS(testkit.JWK(testkit.KID, testkit.RSAKey()), testkit.JWK(testkit.KID, ecKey))
	require.NoError(t, registry.Register(eas.Server{Issuer: issuer, JWKS: keys, Enabled: true}))
	return jwt.Config{Site: jwt.Site{LUID: testkit.LUID}, Registry: registry, Now: func() time.Time { return now }}
}

func inspect(t testing.TB, cfg jwt.Config, token string) jwt.Report {
	return testkit.Must(jwt.Inspect(t.Context(), cfg, jwt.Request{Token: token}))
}

package jwttest_test

import (
	"encoding/base64"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/internal/test/testkit"
	"github.com/tabtrust/tabtrust/jwt/jwttest"
)

func TestIssuerChecksADirectTrustSigner(t *testing.T) {
	app, another := jwttest.NewApp(), jwttest.NewApp()
	assert.NotEqual(t, app.ClientID, another.ClientID)
	assert.NotEqual(t, app.Secrets[0].Value, another.Secrets[0].Value)

	token := testkit.Token{Secret: app.Secrets[0].Value, Header: object{"kid": app.Secrets[0].ID}, Claims: object{"iss": app.ClientID}}.Direct()
	cfg := jwttest.Config{App: app, Mint: func() (string, error) { return token.Sign(), nil }}
	require.NoError(t, jwttest.TestIssuer(t.Context(), cfg))

	token.Claims["jti"], token.Claims["scp"] = "constant", []string{"tableau:view:embed"}
	token.Secret = string(testkit.Must(base64.StdEncoding.DecodeString(token.Secret)))
	err := jwttest.TestIssuer(t.Context(), cfg)
	assert.Contains(t, testkit.Refused(t, err, 10084, "bad_signature").Hint, "decoded from base64")
	for _, says := range []string{"has 2 faults and 1 warning", "10091 JTI_ALREADY_USED (replayed)", "unknown_scope"} {
		require.ErrorContains(t, err, says)
	}

	cfg.Handler = http.NotFoundHandler()
	require.ErrorContains(t, jwttest.TestIssuer(t.Context(), cfg), "set one kind")

	err = jwttest.TestIssuer(t.Context(), jwttest.Config{Mint: cfg.Mint})
	assert.Contains(t, testkit.Refused(t, err, 10082, "issuer_empty").Hint, "Config.App")
}

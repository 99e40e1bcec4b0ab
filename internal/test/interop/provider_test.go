package interop

import (
	"context"
	"net/http/httptest"
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/tabtrust/tabtrust/eas"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
	"github.com/tabtrust/tabtrust/scopes"
)

func TestOIDCProvider(t *testing.T) {
	lender := httptest.NewTLSServer(nil) // of its certificate, and a client that trusts it
	defer lender.Close()
	issuer := testkit.Start(t, node(t, "provider.mjs", object{
		"cert": certificatePEM(lender), "key": keyPEM(lender), "audience": testkit.Audience, "subject": testkit.Subject, "scope": testkit.Scope,
	}), `issuer (https://\S+)`)
	accessToken := func(client string) string {
		grant := clientcredentials.Config{
			ClientID: client, ClientSecret: "secret", TokenURL: issuer + "/token",
			Scopes: []string{testkit.Scope}, EndpointParams: url.Values{"resource": {testkit.Audience}},
		}
		token, err := grant.Token(context.WithValue(t.Context(), oauth2.HTTPClient, lender.Client()))
		require.NoError(t, err)
		return token.AccessToken
	}
	verifier := verifierFor(t, eas.Config{HTTPClient: lender.Client()}, eas.Server{Issuer: issuer})

	token := accessToken("customized")
	claims, err := verifier.Verify(t.Context(), token)
	require.NoError(t, err)
	assert.Equal(t, testkit.Subject, claims.Subject)
	assert.Equal(t, scopes.ForView(), claims.Scopes)

	_, err = verifier.Verify(t.Context(), token)
	testkit.Refused(t, err, 10091, "replayed")

	_, err = verifier.Verify(t.Context(), accessToken("plain"))
	assert.Contains(t, testkit.Refused(t, err, 10099, "scopes_missing").Hint, `"scope" instead`)
}

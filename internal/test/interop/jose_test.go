package interop

import (
	"crypto"
	"encoding/json"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	gojwt "github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/claims"
	"github.com/tabtrust/tabtrust/eas"
	"github.com/tabtrust/tabtrust/eas/issuer"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
	"github.com/tabtrust/tabtrust/scopes"
)

type signedByJose struct {
	Token string
	JWKS  json.RawMessage
}

type verifiedByJose struct {
	Payload         object
	KID, Thumbprint string
}

func TestWeVerifyWhatJoseSigns(t *testing.T) {
	for _, alg := range testkit.Algorithms {
		t.Run(alg, func(t *testing.T) {
			signed := result[signedByJose](t, node(t, "jose.mjs", object{"command": "sign", "alg": alg, "claims": object{
				"iss": testkit.Issuer, "aud": testkit.Audience, "sub": "zoë@example.com", "jti": "1", "scp": []string{testkit.Scope},
			}}))
			verified, err := verifierFor(t, eas.Config{}, eas.Server{Issuer: testkit.Issuer, JWKS: signed.JWKS}).Verify(t.Context(), signed.Token)
			require.NoError(t, err)
			assert.Equal(t, "zoë@example.com", verified.Subject)
		})
	}
}

func TestJoseVerifiesOurClaims(t *testing.T) {
	for _, alg := range testkit.Algorithms {
		t.Run(alg, func(t *testing.T) {
			key := testkit.KeyFor(alg)
			token := gojwt.NewWithClaims(gojwt.GetSigningMethod(strings.Replace(alg, "Ed25519", "EdDSA", 1)), claims.Claims{
				Issuer: testkit.Issuer, Audience: []string{testkit.Audience}, Subject: testkit.Subject, ID: "1",
				Scopes: scopes.ForView(), OnDemand: true, ExpiresAt: time.Now().Add(5 * time.Minute),
			})
			token.Header["kid"], token.Header["alg"] = testkit.KID, alg

			verified := result[verifiedByJose](t, node(t, "jose.mjs", object{
				"command": "verify", "alg": alg, "token": testkit.Must(token.SignedString(key)),
				"jwks": json.RawMessage(testkit.JWKS(testkit.JWK(testkit.KID, key))), "issuer": testkit.Issuer, "audience": testkit.Audience,
			}))
			assert.Equal(t, []any{testkit.Scope}, verified.Payload["scp"])
			assert.Equal(t, "true", verified.Payload[claims.OnDemandClaim])
		})
	}
}

func TestJoseDiscoversOurIssuer(t *testing.T) {
	for _, alg := range testkit.Algorithms {
		t.Run(alg, func(t *testing.T) {
			server := httptest.NewUnstartedServer(nil)
			url := "https://" + server.Listener.Addr().String() + "/tableau"
			idp := testkit.Must(issuer.New(issuer.Config{
				Issuer: url, LUID: testkit.LUID, Key: testkit.KeyFor(alg), Algorithm: alg, OtherKeys: []crypto.PublicKey{testkit.OtherRSAKey().Public()},
			}))
			server.Config.Handler = idp
			server.StartTLS()
			defer server.Close()
			t.Setenv("NODE_EXTRA_CA_CERTS", testkit.CAFile(t))

			token := testkit.Must(idp.Mint(claims.Claims{Subject: testkit.Subject, Scopes: scopes.ForView()}))
			verified := result[verifiedByJose](t, node(t, "jose.mjs", object{
				"command": "verify", "alg": alg, "token": token, "issuer": url, "audience": testkit.Audience,
			}))
			assert.Equal(t, testkit.Subject, verified.Payload["sub"])
			assert.Equal(t, verified.Thumbprint, verified.KID)
		})
	}
}

package bench

import (
	"context"
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/MicahParks/keyfunc/v3"
	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/go-jose/go-jose/v4"
	josejwt "github.com/go-jose/go-jose/v4/jwt"
	gojwt "github.com/golang-jwt/jwt/v5"
	"github.com/lestrrat-go/jwx/v3/jwk"
	jwxjwt "github.com/lestrrat-go/jwx/v3/jwt"
	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/internal/test/testkit"
)

// A peer finds the key by its kid, checks the signature, issuer, audience and expiry,
// and reads the scopes and groups. None checks replay. All is set up once, outside the timing.
type peer struct {
	name  string
	setUp func(testing.TB, *workload) func(token string) error
}

func (w *workload) peers() []peer {
	peers := []peer{{"golang-jwt", golangJWT}, {"go-jose", goJose}, {"jwx", jwx}}
	if w.isDirect() {
		return peers // go-oidc has no shared secrets
	}
	return append(peers, peer{"go-oidc", goOIDC})
}

type tableauClaims struct {
	Scopes []string `json:"scp"`
	Groups []string `json:"https://tableau.com/groups"`
}

func golangJWT(t testing.TB, w *workload) func(string) error {
	keys, err := keyfunc.NewDefaultOverrideCtx(t.Context(), []string{w.provider.URL + testkit.KeysPath}, keyfunc.Override{Client: w.provider.Client})
	require.NoError(t, err)
	findKey := keys.Keyfunc
	if w.isDirect() {
		secrets := map[any]any{testkit.SecretID: []byte(testkit.Secret)}
		findKey = func(token *gojwt.Token) (any, error) {
			if secret, found := secrets[token.Header["kid"]]; found {
				return secret, nil
			}
			return nil, gojwt.ErrInvalidKey
		}
	}
	parser := gojwt.NewParser(gojwt.WithValidMethods([]string{w.alg}), gojwt.WithIssuer(w.issuer),
		gojwt.WithAudience(w.audience), gojwt.WithExpirationRequired())
	return func(token string) error {
		var claims struct {
			gojwt.RegisteredClaims
			tableauClaims
		}
		_, err := parser.ParseWithClaims(token, &claims, findKey)
		return err
	}
}

func goOIDC(t testing.TB, w *workload) func(string) error {
	provider, err := oidc.NewProvider(oidc.ClientContext(t.Context(), w.provider.Client), testkit.Issuer)
	require.NoError(t, err)
	verifier := provider.Verifier(&oidc.Config{ClientID: testkit.Audience, SupportedSigningAlgs: []string{w.alg}})
	return func(token string) error {
		verified, err := verifier.Verify(context.Background(), token)
		if err != nil {
			return err
		}
		return verified.Claims(new(tableauClaims))
	}
}

func goJose(t testing.TB, w *workload) func(string) error {
	var keys jose.JSONWebKeySet
	require.NoError(t, json.Unmarshal(w.keySet, &keys))
	algorithms := []jose.SignatureAlgorithm{jose.SignatureAlgorithm(w.alg)}
	return func(token string) error {
		parsed, err := josejwt.ParseSigned(token, algorithms)
		if err != nil {
			return err
		}
		var claims struct {
			josejwt.Claims
			tableauClaims
		}
		if err := parsed.Claims(keys, &claims); err != nil {
			return err
		}
		return claims.Validate(josejwt.Expected{Issuer: w.issuer, AnyAudience: josejwt.Audience{w.audience}, Time: time.Now()})
	}
}

func jwx(t testing.TB, w *workload) func(string) error {
	keys, err := jwk.Parse(w.keySet)
	require.NoError(t, err)
	options := []jwxjwt.ParseOption{jwxjwt.WithKeySet(keys), jwxjwt.WithIssuer(w.issuer), jwxjwt.WithAudience(w.audience)}
	return func(token string) error {
		_, err := jwxjwt.ParseString(token, options...) // which reads every claim
		return err
	}
}

// TestEveryContenderChecks keeps a contender from winning by checking less.
func TestEveryContenderChecks(t *testing.T) {
	for _, alg := range algorithms {
		w := newWorkload(t, alg, usual, 1)
		verifiers := map[string]func(string) error{"tabtrust": func(token string) error {
			_, err := w.verifier(t, nil).Verify(t.Context(), token)
			return err
		}}
		for _, peer := range w.peers() {
			verifiers[peer.name] = peer.setUp(t, w)
		}
		with := func(claim string, value any) string {
			return w.token(testkit.Object{claim: value}).Sign()
		}
		good := with("sub", testkit.Subject)
		forged := good[:strings.LastIndexByte(good, '.')] + w.tokens[0][strings.LastIndexByte(w.tokens[0], '.'):]
		for name, verify := range verifiers {
			require.NoError(t, verify(good), name)
			for _, bad := range []string{forged, with("iss", "https://other.example.com"), with("aud", "other"), with("exp", 1e9)} {
				require.Error(t, verify(bad), name)
			}
		}
	}
}

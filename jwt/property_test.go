package jwt_test

import (
	"encoding/json"
	"strconv"
	"testing"
	"time"

	gojwt "github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/tabtrust/tabtrust/claims"
	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
	"github.com/tabtrust/tabtrust/jti"
	"github.com/tabtrust/tabtrust/jwt"
	"github.com/tabtrust/tabtrust/scopes"
)

func TestClaimsSurviveSigningAndVerifying(t *testing.T) {
	cfg := bothConfig(t)
	cfg.Site.OnDemandAccess, cfg.Site.UsageBasedLicense, cfg.Replay = true, true, jti.InsecureAllowReplay()
	verifier := newVerifier(t, cfg)

	word := rapid.StringN(1, 20, -1)
	number := rapid.Map(rapid.Int64(), func(n int64) json.Number { return json.Number(strconv.FormatInt(n, 10) + "1.50") }).
		Filter(func(n json.Number) bool { return n[0] != '0' })
	value := rapid.OneOf(word.AsAny(), number.AsAny(), rapid.Bool().AsAny(), rapid.SliceOfN(word.AsAny(), 0, 3).AsAny())
	date := func(from, to int) *rapid.Generator[time.Time] {
		return rapid.Map(rapid.IntRange(from, to), func(s int) time.Time { return now.Add(time.Duration(s) * time.Second) })
	}
	testkit.Property(t, func(t *rapid.T) {
		issued := claims.Claims{
			Issuer: testkit.Issuer, Subject: word.Draw(t, "sub"), ID: word.Draw(t, "jti"),
			Audience:  append(rapid.SliceOfN(word, 0, 2).Draw(t, "aud"), testkit.Audience),
			Scopes:    rapid.SliceOfN(rapid.Map(word, func(s string) scopes.Scope { return scopes.Scope(s) }), 1, 4).Draw(t, "scp"),
			OnDemand:  rapid.Bool().Draw(t, "on demand"),
			Groups:    rapid.SliceOfN(word, 1, 4).Draw(t, "groups"),
			ExpiresAt: date(1, 600).Draw(t, "exp"), NotBefore: date(-600, 0).Draw(t, "nbf"), IssuedAt: date(-1e9, 1e9).Draw(t, "iat"),
			Attributes: rapid.MapOfN(rapid.Map(word, func(s string) string { return "x" + s }), value, 1, 4).Draw(t, "attributes"),
		}
		method, kid, key := gojwt.SigningMethod(gojwt.SigningMethodRS256), testkit.KID, any(testkit.RSAKey())
		if rapid.Bool().Draw(t, "direct trust") {
			method, kid, key = gojwt.SigningMethodHS256, testkit.SecretID, []byte(testkit.Secret)
			issued.Issuer, issued.Audience[len(issued.Audience)-1] = testkit.ClientID, "tableau"
		}
		token := gojwt.NewWithClaims(method, issued)
		token.Header["kid"] = kid
		verified, err := verifier.Verify(t.Context(), testkit.Must(token.SignedString(key)))
		require.NoError(t, err)
		require.Equal(t, issued, *verified)
	})
}

func TestAChangeToAnyByteIsRefused(t *testing.T) {
	for _, alg := range []string{"RS256", "PS256", "ES256", "EdDSA", "HS256"} {
		cfg, token := bothConfig(t), directToken(object{"iss": testkit.ClientID}, nil)
		if alg != "HS256" {
			signed := testkit.Token{Now: now, Alg: alg, Key: testkit.KeyFor(alg)}
			cfg.Registry, token = config(t, testkit.JWK(testkit.KID, signed.Key)).Registry, signed.Sign()
		}
		cfg.Replay = jti.InsecureAllowReplay() // or it could be the replay that is refused
		verifier := newVerifier(t, cfg)
		require.NoError(t, verify(t, verifier, token))

		ctx := t.Context()
		refuse := func(t require.TestingT, changed string) {
			report := verifier.Inspect(ctx, jwt.Request{Token: changed})
			_, err := verifier.Verify(ctx, changed)
			require.NotZero(t, taberrors.CodeOf(err), changed)
			require.NotContains(t, report.Passed, "signature", changed)
		}
		for i := range len(token) {
			refuse(t, token[:i]+string(token[i]^1)+token[i+1:])
		}
		testkit.Property(t, func(t *rapid.T) {
			i, other := rapid.IntRange(0, len(token)-1).Draw(t, "at"), rapid.ByteMin(1).Draw(t, "byte")
			refuse(t, token[:i]+string([]byte{token[i] ^ other})+token[i+1:])
			refuse(t, token[:i]+string([]byte{other})+token[i:])
			refuse(t, token[:i]+token[i+1:])
		})
	}
}

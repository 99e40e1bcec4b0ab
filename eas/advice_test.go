package eas_test

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"net/http"
	"strconv"
	"testing"
	"time"

	"github.com/MicahParks/jwkset"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/eas"
	"github.com/tabtrust/tabtrust/eas/eastest"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
)

func TestEachUnusableKeyGetsItsOwnFix(t *testing.T) {
	ec := testkit.KeyFor("ES256")
	goodRSA, goodEC := testkit.JWK("a", testkit.RSAKey()), testkit.JWK("a", ec)
	certificate := testkit.Must(x509.CreateCertificate(rand.Reader, &x509.Certificate{}, &x509.Certificate{}, ec.Public(), ec))
	rsaWith := func(change object) object { return testkit.JWK("a", testkit.RSAKey(), change) }
	ecWith := func(change object) object { return testkit.JWK("a", ec, change) }
	for _, c := range []struct {
		alg, says, hint string
		key, fix        object
	}{
		{"ES256", `its alg is "EC"`, `alg to "ES256"`, ecWith(object{"alg": "EC"}), object{"alg": "ES256"}},
		{"RS256", `its alg is "RSA"`, `such as "RS256"`, rsaWith(object{"alg": "RSA"}), object{"alg": "RS256"}},
		{"ES256", "does not match its", `alg to "ES256"`, ecWith(object{"alg": "ES384"}), object{"alg": "ES256"}},
		{"RS256", `its use is "signature"`, `use to "sig"`, rsaWith(object{"use": "signature"}), object{"use": "sig"}},
		{"RS256", "encryption key", "Sign with a key", rsaWith(object{"use": "enc"}), testkit.JWK("a", testkit.OtherRSAKey(), object{"use": "sig"})},
		{"RS256", `lack "verify"`, `["verify"]`, rsaWith(object{"key_ops": []string{"sign"}}), object{"key_ops": []string{"verify"}}},
		{"RS256", "not a list", `["verify"]`, rsaWith(object{"key_ops": "verify"}), object{"key_ops": []string{"verify"}}},
		{"RS256", "its e is not a string", "base64url", rsaWith(object{"e": 65537}), object{"e": "AQAB"}},
		{"RS256", "its n is not base64url", "base64url", rsaWith(object{"n": "12:ab:cd"}), goodRSA},
		{"RS256", "lacks e", "Add e", rsaWith(object{"e": nil}), object{"e": "AQAB"}},
		{"RS256", "certificate (x5c), but lacks n and e", "Add n and e", object{"kid": "a", "kty": "RSA", "x5c": [][]byte{certificate}}, goodRSA},
		{"ES256", "certificate (x5c), but lacks crv, x and y", "Add crv, x and y", object{"kid": "a", "kty": "EC", "x5c": [][]byte{certificate}}, goodEC},
		{"ES256", `its curve is "secp256k1"`, "P-256", ecWith(object{"crv": "secp256k1", "alg": "ES256K"}), ecWith(object{"alg": "ES256"})},
		{"ES256", `its curve is "prime256v1"`, `crv to "P-256"`, ecWith(object{"crv": "prime256v1"}), object{"crv": "P-256"}},
		{"ES256", "not a point on P-256", "Export", ecWith(object{"y": "AQAB"}), goodEC},
		{"RS256", `its kty is "AKP"`, "RSA", object{"kid": "a", "kty": "AKP", "pub": "AQAB"}, goodRSA},
		{"RS256", `its kty is "rsa"`, `kty to "RSA"`, rsaWith(object{"kty": "rsa"}), object{"kty": "RSA"}},
		{"RS256", "it has no kty", `kty to "RSA"`, rsaWith(object{"kty": nil}), object{"kty": "RSA"}},
		{"RS256", "no kid", "Give the key a kid", rsaWith(object{"kid": nil}), object{"kid": "a"}},
		{"RS256", "private part", "new key pair", rsaWith(object{"d": "AQAB"}), testkit.JWK("a", testkit.OtherRSAKey(), object{"d": nil})},
	} {
		t.Run(c.says, func(t *testing.T) {
			provider := testkit.NewPipeProvider(t)
			provider.Publish(testkit.JWK("a", testkit.WeakRSAKey(), object{"use": "enc", "kid": "for encryption"}), c.key)
			registry := discovering(t, provider)
			_, err := registry.Keys(t.Context(), provider.URL, "a", c.alg)
			fault := testkit.Refused(t, err, 10085, "key_not_found")
			assert.Contains(t, fault.Detail, c.says)
			assert.Contains(t, fault.Hint, c.hint)
			assert.Equal(t, fault.Hint, testkit.Refused(t, registry.Refresh(t.Context()), 10085, "key_not_found").Hint)

			provider.Publish(testkit.With(c.key, c.fix))
			require.NoError(t, registry.Refresh(t.Context()))
			_, err = registry.Keys(t.Context(), provider.URL, "a", c.alg)
			require.NoError(t, err)
		})
	}
}

func TestTheHintIsForTheKeyThatSigned(t *testing.T) {
	registry := fixed(t, testkit.JWK("a", testkit.OtherRSAKey(), object{"use": "enc"}), testkit.JWK("a", testkit.KeyFor("ES256")),
		testkit.JWK("a", testkit.RSAKey(), object{"alg": "RSA"}))
	assert.Contains(t, testkit.Refused(t, lookUp(t, registry, "a"), 10085, "key_not_found").Detail, `its alg is "RSA"`)
}

func TestAKeyWhosePrivatePartIsInTheSetIsNeverUsed(t *testing.T) {
	for _, alg := range []string{"RS256", "ES256", "EdDSA"} {
		key, secret := testkit.KeyFor(alg), object{"d": "AQAB"}
		for _, leak := range []object{
			testkit.JWK("a", key, secret), testkit.JWK("another kid", key, secret, object{"use": "enc"}),
			testkit.JWK("", key, secret, object{"key_ops": 1}), {"kid": "a", "d": "AQAB"},
		} {
			registry := fixed(t, testkit.JWK("a", key), leak, testkit.JWK("b", testkit.OtherRSAKey()))
			_, err := registry.Keys(t.Context(), first, "a", alg)
			assert.Contains(t, testkit.Refused(t, err, 10085, "key_not_found").Detail, "private part")
			assertFinds(t, registry, "b", "RS256", testkit.OtherRSAKey())
		}
	}

	key, storage := testkit.KeyFor("EdDSA"), jwkset.NewMemoryStorage()
	leak := testkit.JWK("b", key, object{"d": testkit.Encode(key.(ed25519.PrivateKey).Seed())})
	require.NoError(t, storage.KeyReplaceAll(t.Context(), stored(testkit.JWK("a", key), leak)))
	_, err := overStorage(t, storage).Keys(t.Context(), first, "a", "EdDSA")
	assert.Contains(t, testkit.Refused(t, err, 10085, "key_not_found").Detail, "private part")
}

func TestANewKidDuringTheRefetchLimit(t *testing.T) {
	withBackend(t, func(t *testing.T, b *backend) {
		for i := range 4 {
			assert.Equal(t, testkit.Refused(t, b.verify(strconv.Itoa(i)), 10085, "key_not_found").Hint[:7], "Publish")
		}
		b.serve(0, "", "new")
		fault := testkit.Refused(t, b.verify("new"), 10085, "key_not_found")
		assert.Contains(t, fault.Detail, "not fetched again")
		assert.Contains(t, fault.Hint, "try again in 5 seconds")
		time.Sleep(5 * time.Second)
		require.NoError(t, b.verify("new"))
	})
}

func TestASecondEnabledServer(t *testing.T) {
	registry := register(t, eas.Config{}, eas.Server{Issuer: first})
	hint := testkit.Refused(t, registry.Register(eas.Server{Issuer: second, Enabled: true}), 143, "server_limit").Hint
	assert.Regexp(t, "Registry and a Verifier of its own.*Switch, which disables", hint)
	require.NoError(t, register(t, eas.Config{}, eas.Server{Issuer: second}).CheckIssuer(second))
	require.NoError(t, registry.CheckIssuer(first))
}

func TestAPageOrARedirectIsNamed(t *testing.T) {
	toLogin := http.RedirectHandler("https://login.example.com/login?state=secret", http.StatusFound).ServeHTTP
	for _, path := range []string{openID, testkit.KeysPath} {
		for says, c := range map[string]struct{ reply, login http.HandlerFunc }{
			`: it is an HTML page`: {eastest.HTMLPage, nil},
			`redirects to "https://login.example.com/login", and there it is an HTML page`: {toLogin, testkit.Body("\n<!-- x --><html><form>")},
			`redirects to "https://login.example.com/login", and there it answered 401`:    {toLogin, testkit.Status(401)},
		} {
			provider := testkit.NewPipeProvider(t)
			provider.Handle(path, c.reply)
			provider.Handle("/login", c.login)
			registry := discovering(t, provider)
			err := registry.Refresh(t.Context())
			require.ErrorContains(t, err, says)
			require.ErrorContains(t, err, "without signing in")
			assert.NotContains(t, err.Error(), "secret")

			provider.Handle(openID, testkit.Metadata(provider.URL, provider.URL+testkit.KeysPath))
			provider.Publish(testkit.JWK("a", testkit.RSAKey()))
			require.NoError(t, registry.Refresh(t.Context()))
		}
	}
}

func TestAnIssuerThatIsATemplate(t *testing.T) {
	provider := testkit.NewPipeProvider(t)
	template, own := provider.URL+"/{tenantid}/v2.0", provider.URL+"/1234/v2.0"
	provider.Handle("/common/v2.0"+openID, testkit.Metadata(template, provider.URL+testkit.KeysPath))
	provider.Handle("/1234/v2.0"+openID, testkit.Metadata(own, provider.URL+testkit.KeysPath))
	trusting := func(issuer string) *eas.Registry {
		return register(t, eas.Config{HTTPClient: provider.Client}, eas.Server{Issuer: issuer})
	}
	const hint = `^Register the tenant's own issuer URL.*"{tenantid}" is a placeholder`
	assert.Regexp(t, hint, testkit.Refused(t, trusting(provider.URL+"/common/v2.0").Refresh(t.Context()), 151, "metadata_mismatch").Hint)
	assert.Regexp(t, hint, testkit.Refused(t, trusting(template).Refresh(t.Context()), 10081, "metadata_not_found").Hint)
	assert.Regexp(t, hint, testkit.Refused(t, trusting(template).CheckIssuer(own), 142, "issuer_unknown").Hint)
	require.NoError(t, trusting(own).Refresh(t.Context()))
}

func TestWhatWasGivenInPlaceOfAKeySet(t *testing.T) {
	key := testkit.JWK("a", testkit.RSAKey())
	asPEM := func(kind string) []byte { return pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: []byte("secret")}) }
	with := func(given []byte) error {
		return eas.NewRegistry(eas.Config{}).Register(eas.Server{Issuer: first, JWKS: given})
	}
	for says, given := range map[string][]byte{
		"a public key in PEM form":           asPEM("PUBLIC KEY"),
		"a private key in PEM form":          asPEM("RSA PRIVATE KEY"),
		"a certificate in PEM form":          append([]byte("Bag Attributes\n"), asPEM("CERTIFICATE")...),
		"a single key (a JWK)":               testkit.JSON(key),
		"a single private key (a JWK)":       testkit.JSON(testkit.With(key, object{"d": "secret"})),
		"a JSON array":                       testkit.JSON([]any{key}),
		"an authorization server's metadata": testkit.JSON(object{"issuer": first, "jwks_uri": first + "/keys"}),
		"JSON with PEM text in it":           testkit.JSON(object{"a": string(asPEM("CERTIFICATE"))}),
		"an HTML page":                       []byte("<!DOCTYPE html><title>Sign in</title>"),
		"an OpenSSH public key":              []byte("ssh-rsa AAAA"),
		"a URL":                              []byte(first + "/keys\n"),
		"empty":                              []byte("\n"),
	} {
		err := with(given)
		require.ErrorContains(t, err, "it is "+says)
		assert.NotRegexp(t, "secret|c2VjcmV0", err.Error())
	}
	require.NoError(t, with([]byte(`{"keys": [`+string(testkit.JSON(key))+`]}`)))
}

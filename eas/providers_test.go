package eas_test

import (
	"encoding/base64"
	"encoding/json"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	gojwt "github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/eas"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
	"github.com/tabtrust/tabtrust/jwt"
)

// TestWhatRealProvidersPublish reads captured documents. The provider serves them
// through memory, so no host that they name is contacted.
func TestWhatRealProvidersPublish(t *testing.T) {
	folder := testkit.Outside(t, "idp")
	read := func(name string) string {
		return strings.TrimSpace(string(testkit.Must(os.ReadFile(filepath.Join(folder, name)))))
	}
	rows := strings.Split(read("index.tsv"), "\n")[1:]
	require.NotEmpty(t, rows)
	for _, row := range rows {
		fields := strings.Split(row, "\t")
		name, usable, unusable := fields[0], kids(fields[3]), kids(fields[4])
		t.Run(name, func(t *testing.T) {
			switch stem, kind, _ := strings.Cut(name, "."); {
			case strings.HasSuffix(stem, "-jwks"):
				checkKeySet(t, read(name), usable, unusable)
			case strings.HasSuffix(stem, "-metadata"):
				checkMetadata(t, read(name))
			case kind == "jws" || kind == "jwk.json":
				checkSignature(t, read(stem+".jws"), read(stem+".jwk.json"))
			default:
				testkit.Refused(t, jwt.Lint(read(name)).Faults[0], 10098, "encrypted")
			}
		})
	}
}

func kids(field string) []string {
	if field == "-" {
		return nil
	}
	return strings.Split(field, ",")
}

func checkKeySet(t *testing.T, document string, usable, unusable []string) {
	provider := testkit.NewPipeProvider(t)
	provider.Handle(testkit.KeysPath, testkit.Body(document))
	registry := discovering(t, provider)

	var set struct{ Keys []struct{ Kid, Crv string } }
	require.NoError(t, json.Unmarshal([]byte(document), &set))
	found := map[string]bool{}
	for _, key := range set.Keys {
		alg := map[string]string{"": "RS256", "P-256": "ES256", "P-384": "ES384", "P-521": "ES512"}[key.Crv]
		_, err := registry.Keys(t.Context(), provider.URL, key.Kid, alg)
		allSoFar, seen := found[key.Kid]
		found[key.Kid] = err == nil && (allSoFar || !seen)
	}
	assert.Len(t, found, len(usable)+len(unusable))
	for _, kid := range usable {
		assert.True(t, found[kid], kid)
	}
	for _, entry := range unusable {
		if kid, why, _ := strings.Cut(entry, "("); why == "rsa1024)" {
			testkit.Refused(t, lookUp(t, registry, kid), 10088, "key_size")
		} else {
			assert.Contains(t, testkit.Refused(t, lookUp(t, registry, kid), 10085, "key_not_found").Detail, "encryption key")
		}
	}
}

func checkMetadata(t *testing.T, document string) {
	var metadata struct {
		Issuer string
		Keys   string `json:"jwks_uri"`
	}
	require.NoError(t, json.Unmarshal([]byte(document), &metadata))
	provider := testkit.NewPipeProvider(t)
	registry := eas.NewRegistry(eas.Config{HTTPClient: provider.Client})
	issuer := strings.Replace(metadata.Issuer, "{tenantid}", "common", 1)
	err := registry.Register(eas.Server{Issuer: issuer, Enabled: true})
	if strings.HasPrefix(issuer, "http://") {
		testkit.Refused(t, err, 144, "issuer_invalid")
		return
	}
	require.NoError(t, err)

	provider.Handle(openID, nil)
	provider.Handle(strings.TrimSuffix(testkit.Must(url.Parse(issuer)).Path, "/")+openID, testkit.Body(document))
	provider.Handle(testkit.Must(url.Parse(metadata.Keys)).Path, testkit.Body(testkit.JWKS(testkit.JWK("a", testkit.RSAKey()))))
	if issuer != metadata.Issuer {
		testkit.Refused(t, lookUp(t, registry, "a"), 151, "metadata_mismatch")
	} else {
		require.NoError(t, lookUp(t, registry, "a"))
	}
}

// checkSignature stops at the key, since the examples sign prose and not claims.
func checkSignature(t *testing.T, token, jwk string) {
	var key, header object
	segments := strings.Split(token, ".")
	require.NoError(t, json.Unmarshal([]byte(jwk), &key))
	require.NoError(t, json.Unmarshal(testkit.Must(base64.RawURLEncoding.DecodeString(segments[0])), &header))
	kid, _ := header["kid"].(string)
	if kid == "" {
		kid, key["kid"] = "given", "given"
	}
	alg := header["alg"].(string)
	keys, err := fixed(t, key).Keys(t.Context(), first, kid, alg)
	require.NoError(t, err)
	signature := testkit.Must(base64.RawURLEncoding.DecodeString(segments[2]))
	require.NoError(t, gojwt.GetSigningMethod(alg).Verify(segments[0]+"."+segments[1], signature, keys[0]))
	testkit.Refused(t, jwt.Lint(token).Faults[0], 10084, "malformed")
}

package eas_test

import (
	"net/http"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/eas"
	"github.com/tabtrust/tabtrust/eas/eastest"
	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
)

const (
	openID = testkit.OpenIDPath
	oauth  = testkit.OAuthPath
)

func TestDiscoveryMovesOnAtAnyFailure(t *testing.T) {
	addresses := []string{"/tenant" + openID, oauth + "/tenant", "/tenant" + oauth}
	failures := []http.HandlerFunc{nil, testkit.Status(403), eastest.HTMLPage, testkit.Metadata(first, first), eastest.Hang}
	for _, issuer := range []string{testkit.Issuer + "/tenant", testkit.Issuer + "/tenant/"} {
		for serving := range addresses {
			for _, failure := range failures {
				synctest.Test(t, func(t *testing.T) {
					provider := testkit.NewPipeProvider(t)
					for _, address := range addresses {
						provider.Handle(address, failure)
					}
					provider.Handle(addresses[serving], testkit.Metadata(issuer, "https://cdn.example.net/keys"))
					registry := register(t, eas.Config{HTTPClient: provider.Client}, eas.Server{Issuer: issuer})

					require.NoError(t, lookUp(t, registry, testkit.KID))
					assert.Equal(t, append(addresses[:serving+1:serving+1], "/keys"), provider.Asked())
				})
			}
		}
	}
}

func TestDiscoveryReportsTheFirstFailureThatIsNoNotFound(t *testing.T) {
	for _, c := range []struct {
		openID, oauth http.HandlerFunc
		code          taberrors.Code
		reason        taberrors.Reason
		says          string
	}{
		{nil, nil, 10081, "metadata_not_found", oauth},
		{nil, testkit.Status(403), 151, "metadata_unavailable", "403"},
		{eastest.HTMLPage, testkit.Status(403), 151, "metadata_unavailable", "not a JSON object"},
		{testkit.Metadata(testkit.Issuer+"/", first), eastest.HTMLPage, 151, "metadata_mismatch", "trailing slash"},
		{testkit.Metadata(testkit.Issuer, "https://me:secret@a.example"), nil, 149, "jwks_uri_invalid", `"https://xxxxx@a.example", expected an HTTPS URL: it has a user`},
		{testkit.Body(`{"issuer":"` + testkit.Issuer + `"}`), nil, 149, "jwks_uri_invalid", "absent"},
	} {
		provider := testkit.NewPipeProvider(t)
		provider.Handle(openID, c.openID)
		provider.Handle(oauth, c.oauth)
		assert.ErrorContains(t, testkit.Refused(t, discovering(t, provider).Refresh(t.Context()), c.code, c.reason), c.says)
	}
}

func TestMovedKeysAreDiscoveredAgain(t *testing.T) {
	for name, old := range map[string]http.HandlerFunc{"gone": nil, "left as they were": testkit.Body(testkit.JWKS())} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				provider := testkit.NewPipeProvider(t)
				registry := discovering(t, provider)
				require.NoError(t, registry.Refresh(t.Context()))

				provider.Handle(testkit.KeysPath, old)
				provider.Handle(openID, testkit.Metadata(provider.URL, provider.URL+"/moved"))
				provider.Handle("/moved", testkit.Body(testkit.JWKS(testkit.JWK("new", testkit.RSAKey()))))
				if old != nil {
					time.Sleep(15 * time.Minute)
				}
				require.NoError(t, lookUp(t, registry, "new"))
			})
		})
	}
}

func TestJWKSURLSkipsDiscovery(t *testing.T) {
	provider := testkit.NewProvider(t)
	provider.Handle(testkit.KeysPath, func(w http.ResponseWriter, r *http.Request) {
		assert.Contains(t, r.UserAgent(), "tabtrust")
		w.Header().Set("Content-Type", "text/html")
		testkit.Body("\uFEFF"+string(testkit.JWKS(testkit.JWK("a", testkit.RSAKey()))))(w, r)
	})
	registry := register(t, eas.Config{HTTPClient: provider.Client}, eas.Server{Issuer: first, JWKSURL: provider.URL + "/keys?v=2"})
	require.NoError(t, lookUp(t, registry, "a"))
	assert.Equal(t, []string{"/keys"}, provider.Asked())
}

func TestAnUntrustedCertificateIsRefused(t *testing.T) {
	registry := register(t, eas.Config{}, eas.Server{Issuer: testkit.NewProvider(t).URL})
	assert.Contains(t, testkit.Refused(t, registry.Refresh(t.Context()), 151, "metadata_unavailable").Detail, "certificate")
}

func TestFetchLimits(t *testing.T) {
	key := testkit.JWK(testkit.KID, testkit.RSAKey())
	keys := string(testkit.JWKS(key))
	redirect := func(to string) http.HandlerFunc { return http.RedirectHandler(to, http.StatusFound).ServeHTTP }
	ofSize := func(size int) http.HandlerFunc { return testkit.Body(keys + strings.Repeat(" ", size-len(keys))) }
	ofCount := func(count int) http.HandlerFunc {
		return testkit.Body(`{"keys":[` + strings.Repeat("{},", count-1) + string(testkit.JSON(key)) + `]}`)
	}
	for name, c := range map[string]struct {
		handler http.HandlerFunc
		says    string
	}{
		"3 redirects":      {redirect("/2"), ""},
		"4 redirects":      {redirect("/3"), "more than 3 times"},
		"redirect to http": {redirect("http://idp.example.com/0"), "https://"},
		"1 MiB":            {ofSize(1 << 20), ""},
		"over 1 MiB":       {ofSize(1<<20 + 1), "more than 1048576 bytes"},
		"1,000 keys":       {ofCount(1000), ""},
		"1,001 keys":       {ofCount(1001), "more than 1000 keys"},
		"keys twice":       {testkit.Body(`{"keys":[],"keys":[]}`), "repeats the name"},
	} {
		t.Run(name, func(t *testing.T) {
			provider := testkit.NewPipeProvider(t)
			provider.Handle("/0", testkit.Body(keys))
			for hop := range 3 {
				provider.Handle("/"+strconv.Itoa(hop+1), redirect("/"+strconv.Itoa(hop)))
			}
			provider.Handle(testkit.KeysPath, c.handler)
			if err := lookUp(t, discovering(t, provider), testkit.KID); c.says == "" {
				require.NoError(t, err)
			} else {
				assert.Contains(t, testkit.Refused(t, err, 150, "keys_unavailable").Detail, c.says)
			}
		})
	}
}

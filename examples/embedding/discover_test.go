package main

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/internal/test/testkit"
)

func TestDiscoverChecksTheMetadata(t *testing.T) {
	provider := testkit.NewProvider(t)
	good := testkit.Object{"issuer": provider.URL, "authorization_endpoint": provider.URL + "/authorize", "token_endpoint": provider.URL + "/token"}
	serving := func(change testkit.Object) http.HandlerFunc {
		return testkit.Body(testkit.JSON(testkit.With(good, change)))
	}
	plain := httptest.NewServer(serving(nil))
	defer plain.Close()

	for says, reply := range map[string]http.HandlerFunc{
		`names the issuer "https://other.example.com"`: serving(testkit.Object{"issuer": "https://other.example.com"}),
		`names the issuer ""`:                          serving(testkit.Object{"issuer": nil}),
		`"http://a.example.com" is not an https://`:    serving(testkit.Object{"token_endpoint": "http://a.example.com"}),
		`"javascript:alert(1)" is not an https://`:     serving(testkit.Object{"authorization_endpoint": "javascript:alert(1)"}),
		`"https:///token" is not an https://`:          serving(testkit.Object{"token_endpoint": "https:///token"}),
		"answered 302":                                 http.RedirectHandler(plain.URL, http.StatusFound).ServeHTTP,
	} {
		provider.Handle(testkit.OpenIDPath, reply)
		_, err := discover(provider.Client, provider.URL)
		assert.ErrorContains(t, err, says)
	}

	provider.Handle(testkit.OpenIDPath, serving(nil))
	endpoint, err := discover(provider.Client, provider.URL)
	require.NoError(t, err)
	assert.Equal(t, provider.URL+"/token", endpoint.TokenURL)
}

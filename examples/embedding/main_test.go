package main

import (
	"html"
	"io"
	"net/http"
	"net/http/cookiejar"
	"os/exec"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/internal/test/testkit"
)

// TestTheFlow needs no browser. The tests in internal/test/interop use one.
func TestTheFlow(t *testing.T) {
	address := testkit.Start(t, exec.Command(testkit.Build(t, "./examples/embedding")), `Open (\S+)`)
	visitor := &http.Client{Jar: testkit.Must(cookiejar.New(nil))}
	for range 2 {
		response, err := visitor.Get(address)
		require.NoError(t, err)
		page := testkit.Must(io.ReadAll(response.Body))
		require.NoError(t, response.Body.Close())
		frame := regexp.MustCompile(`<iframe .*src="(.*?)"`).FindSubmatch(page)
		require.NotNil(t, frame, "%s", page)
		assert.Contains(t, testkit.Send(t, http.MethodGet, html.UnescapeString(string(frame[1])), "", "Referer: "+address).Body, "Signed in as viewer@example.com")
	}

	// A sign-in that another browser began is refused.
	toIssuer := testkit.Send(t, http.MethodGet, address, "").Header.Get("Location")
	back := testkit.Send(t, http.MethodGet, toIssuer, "").Header.Get("Location")
	assert.Contains(t, testkit.Send(t, http.MethodGet, back, "").Body, "began in another browser")
}

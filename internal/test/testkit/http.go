package testkit

import (
	"encoding/pem"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// A Reply is a response that has been read.
type Reply struct {
	Status int
	Header http.Header
	Body   string
}

// Send makes a request over plain HTTP, with headers written as "Name: value". It
// follows no redirect.
func Send(t testing.TB, method, url, body string, headers ...string) Reply {
	t.Helper()
	request := Must(http.NewRequestWithContext(t.Context(), method, url, strings.NewReader(body)))
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		request.Header.Add(name, value)
	}
	response, err := http.DefaultTransport.RoundTrip(request)
	require.NoError(t, err)
	defer response.Body.Close()
	return Reply{response.StatusCode, response.Header, string(Must(io.ReadAll(response.Body)))}
}

// CAFile writes the certificate that every httptest server has, and returns the file's path.
func CAFile(t testing.TB) string {
	server := httptest.NewTLSServer(nil)
	defer server.Close()
	path := filepath.Join(t.TempDir(), "ca.pem")
	require.NoError(t, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}), 0o600))
	return path
}

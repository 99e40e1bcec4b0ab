package testkit

import (
	"io"
	"net/http"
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

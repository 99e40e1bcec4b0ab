package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"path"
	"runtime"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/direct"
	"github.com/tabtrust/tabtrust/eas/eastest"
	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
	"github.com/tabtrust/tabtrust/jti"
)

func TestTheDemo(t *testing.T) {
	output, err := exec.Command(testkit.Build(t, "./examples/tenants")).CombinedOutput()
	require.NoError(t, err)
	assert.Regexp(t, `(?s)acme +at /acme +200 .*acme +at /globex +401 \{"code":10084.*initech at /initech 200`, string(output))
}

func TestATokenPassesOnlyAtItsCustomersRoute(t *testing.T) {
	idp := eastest.New(t, eastest.Config{})
	b, customers := newBackend(jti.NewMemory(jti.MemoryConfig{}), idp.Client()), demoCustomers(idp)
	var mu sync.Mutex
	var calls []string
	for i := range customers {
		c := &customers[i]
		handler := testkit.Must(standIn(*c, idp.Client()))
		site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			mu.Lock()
			defer mu.Unlock()
			calls = append(calls, c.Name+" "+path.Base(r.URL.Path))
			handler.ServeHTTP(w, r)
		}))
		defer site.Close()
		c.URL = site.URL
		require.NoError(t, b.set(*c))
	}
	refusals := map[string]struct {
		code   taberrors.Code
		reason taberrors.Reason
	}{
		"acme at globex":    {10084, "audience"},
		"globex at acme":    {10084, "audience"},
		"acme at initech":   {10089, "app_unknown"},
		"globex at initech": {10089, "app_unknown"},
		"initech at acme":   {144, "issuer_invalid"},
		"initech at globex": {144, "issuer_invalid"},
	}
	for _, owner := range customers {
		calls = nil
		token := testkit.Must(tokenOf(owner, idp))
		for _, other := range customers {
			if other.Name == owner.Name {
				continue
			}
			expected, reply := refusals[owner.Name+" at "+other.Name], get(b, other.Name, token)
			assert.Equal(t, http.StatusUnauthorized, reply.Code)
			assert.Contains(t, reply.Body.String(), fmt.Sprintf(`"code":%d,`, expected.code))
			_, err := b.tenants[other.Name].verifier.Verify(t.Context(), token)
			testkit.Refused(t, err, expected.code, expected.reason)
		}
		assert.Equal(t, http.StatusNotFound, get(b, "nobody", token).Code)
		assert.JSONEq(t, `{"site":"`+owner.Name+`","user":"viewer@example.com"}`, get(b, owner.Name, token).Body.String(), "the refusals did not spend it")

		require.NoError(t, b.set(owner))
		assert.Contains(t, get(b, owner.Name, token).Body.String(), "JTI_ALREADY_USED", "also with a new verifier")
		assert.Equal(t, []string{owner.Name + " signin", owner.Name + " workbooks", owner.Name + " signout"}, calls)
	}
}

func TestASiteThatRefusesOrIsDown(t *testing.T) {
	idp := eastest.New(t, eastest.Config{})
	b, c := newBackend(jti.NewMemory(jti.MemoryConfig{}), idp.Client()), demoCustomers(idp)[0]
	site := httptest.NewServer(testkit.Must(standIn(c, idp.Client())))
	defer site.Close()
	down := httptest.NewServer(http.HandlerFunc(eastest.ServerError))
	defer down.Close()
	for address, status := range map[string]int{site.URL: http.StatusForbidden, down.URL: http.StatusBadGateway} {
		c.URL, c.ContentURL = address, "renamed"
		require.NoError(t, b.set(c))
		assert.Equal(t, status, get(b, c.Name, testkit.Must(tokenOf(c, idp))).Code)
	}
}

// BenchmarkMemoryPerSite reports the live heap for each of 10,000 customers: when they have
// been added, and when each has verified a token, and so holds its issuer's keys and one jti.
func BenchmarkMemoryPerSite(b *testing.B) {
	const sites = 10_000
	idp := eastest.New(b, eastest.Config{})
	// Without sockets, since 20,000 TLS handshakes would take minutes and leave nothing behind.
	client := &http.Client{Transport: inMemory{idp}}
	for _, trust := range []string{"OAuth", "direct"} {
		b.Run(trust, func(b *testing.B) {
			for b.Loop() {
				empty, backend := testkit.LiveHeap(), newBackend(jti.NewMemory(jti.MemoryConfig{}), client)
				for i := range sites {
					require.NoError(b, backend.set(numbered(i, trust, idp)))
				}
				b.ReportMetric((testkit.LiveHeap()-empty)/sites, "added-B/site")
				for _, t := range backend.tenants {
					_, err := t.verifier.Verify(b.Context(), testkit.Must(tokenOf(t.customer, idp)))
					require.NoError(b, err)
				}
				b.ReportMetric((testkit.LiveHeap()-empty)/sites, "used-B/site")
				b.ReportMetric(float64(runtime.NumGoroutine()), "goroutines")
				runtime.KeepAlive(backend)
			}
		})
	}
}

func numbered(i int, trust string, idp *eastest.Server) customer {
	id := func(kind int) string { return fmt.Sprintf("%08d-0000-4000-8000-%012d", kind, i) }
	c := customer{Name: fmt.Sprint("customer", i), URL: "https://tableau.example.com", ContentURL: fmt.Sprint("site", i), LUID: id(1)}
	if trust == "OAuth" {
		c.Issuer = idp.Entry().Issuer
	} else {
		c.Apps = []direct.App{{ClientID: id(2), Enabled: true, Secrets: []direct.Secret{{ID: id(3), Value: fmt.Sprintf("%044d", i)}}}}
	}
	return c
}

type inMemory struct{ http.Handler }

func (m inMemory) RoundTrip(r *http.Request) (*http.Response, error) {
	reply := httptest.NewRecorder()
	m.ServeHTTP(reply, r)
	return reply.Result(), nil
}

package eas_test

import (
	"context"
	"io"
	"log/slog"
	"net/http"
	"net/url"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/eas"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
)

// A trap is put in code that a user supplies. While it is set, that code panics, or
// blocks until the trap is released, whatever its context says.
type trap struct {
	panics   bool
	set      atomic.Bool
	blocked  atomic.Int32
	released chan struct{}
}

func (t *trap) spring() {
	if !t.set.Load() {
		return
	}
	if t.panics {
		panic("a bug in a hook")
	}
	t.blocked.Add(1)
	<-t.released
}

func withTraps(t *testing.T, name string, test func(*testing.T, *trap)) {
	for kind, panics := range map[string]bool{"blocks": false, "panics": true} {
		t.Run(name+" "+kind, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				trap := &trap{panics: panics, released: make(chan struct{})}
				defer time.Sleep(time.Minute)
				defer close(trap.released)
				test(t, trap)
			})
		})
	}
}

type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

type trappedBody struct {
	io.ReadCloser
	read, close func()
}

func (b trappedBody) Read(p []byte) (int, error) { b.read(); return b.ReadCloser.Read(p) }
func (b trappedBody) Close() error               { defer b.close(); return b.ReadCloser.Close() }

func trapBodies(c *http.Client, onRead, onClose func()) {
	inner := c.Transport
	c.Transport = roundTripper(func(r *http.Request) (*http.Response, error) {
		response, err := inner.RoundTrip(r)
		if err == nil {
			response.Body = trappedBody{response.Body, onRead, onClose}
		}
		return response, err
	})
}

var clientHooks = map[string]func(c *http.Client, spring func()){
	"RoundTripper": func(c *http.Client, spring func()) {
		inner := c.Transport
		c.Transport = roundTripper(func(r *http.Request) (*http.Response, error) { spring(); return inner.RoundTrip(r) })
	},
	"Body.Read":  func(c *http.Client, spring func()) { trapBodies(c, spring, func() {}) },
	"Body.Close": func(c *http.Client, spring func()) { trapBodies(c, func() {}, spring) },
	"CheckRedirect": func(c *http.Client, spring func()) {
		c.CheckRedirect = func(*http.Request, []*http.Request) error { spring(); return nil }
	},
	"Proxy": func(c *http.Client, spring func()) {
		c.Transport.(*http.Transport).Proxy = func(*http.Request) (*url.URL, error) { spring(); return nil, nil }
	},
}

func TestABrokenHTTPClientIsAFailedFetch(t *testing.T) {
	for name, install := range clientHooks {
		withTraps(t, name, func(t *testing.T, trap *trap) {
			provider := testkit.NewPipeProvider(t)
			install(provider.Client, trap.spring)
			b := newBackend(t, provider, eas.Config{})
			b.Handle("/moved", http.RedirectHandler(testkit.KeysPath, http.StatusFound).ServeHTTP)
			b.Handle(openID, testkit.Metadata(b.URL, b.URL+"/moved"))
			require.NoError(t, b.verify("old"))

			trap.set.Store(true)
			time.Sleep(6 * time.Minute)
			require.NoError(t, b.verify("old"))
			b.acceptsAtOnce("old")
			fault := testkit.Refused(t, b.registry.Refresh(t.Context()), 150, "keys_unavailable")
			assert.Regexp(t, "panicked: a bug in a hook|did not answer in time", fault.Detail)

			trap.set.Store(false)
			b.serve(0, "", "new")
			require.NoError(t, b.verify("new"))
		})
	}
}

// A hookedHandler calls hook with the name of each method, and with each record.
type hookedHandler func(method string, record slog.Record)

func (h hookedHandler) Enabled(context.Context, slog.Level) bool {
	h("Enabled", slog.Record{})
	return true
}
func (h hookedHandler) Handle(_ context.Context, r slog.Record) error { h("Handle", r); return nil }
func (h hookedHandler) WithAttrs([]slog.Attr) slog.Handler            { h("With", slog.Record{}); return h }
func (h hookedHandler) WithGroup(string) slog.Handler                 { h("With", slog.Record{}); return h }

func TestABrokenLoggerDelaysNoToken(t *testing.T) {
	for _, broken := range []string{"Handle", "Enabled", "With"} {
		withTraps(t, broken, func(t *testing.T, trap *trap) {
			trap.set.Store(true)
			logger := slog.New(hookedHandler(func(method string, _ slog.Record) {
				if method == broken {
					trap.spring()
				}
			}))
			b := newBackend(t, testkit.NewPipeProvider(t), eas.Config{Logger: logger})
			b.acceptsAtOnce("old")
			b.serve(0, "", "new")
			b.acceptsAtOnce("new")
			require.NoError(t, b.registry.Refresh(t.Context()))
			b.fail(testkit.Status(500))
			time.Sleep(6 * time.Minute)
			b.acceptsAtOnce("new")
			assert.LessOrEqual(t, trap.blocked.Load(), int32(1))
		})
	}
}

func TestRecordsForASlowLoggerAreBounded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		released := make(chan struct{})
		var records []slog.Record
		b := newBackend(t, testkit.NewPipeProvider(t), eas.Config{Logger: slog.New(hookedHandler(func(method string, r slog.Record) {
			if <-released; method == "Handle" {
				records = append(records, r)
			}
		}))})
		b.Publish(make([]any, 999)...) // which makes 1,000 records a fetch
		for range 5 {
			testkit.Refused(t, b.registry.Refresh(t.Context()), 10085, "key_not_found")
		}
		close(released)
		synctest.Wait()
		require.InDelta(t, 1024, len(records), 2)
		last := records[len(records)-1]
		assert.Equal(t, "tabtrust: dropped log records", last.Message)
		attrs := make(map[string]any)
		for attr := range last.Attrs {
			attrs[attr.Key] = attr.Value.Any()
		}
		assert.EqualValues(t, 5000-(len(records)-1), attrs["count"])
	})
}

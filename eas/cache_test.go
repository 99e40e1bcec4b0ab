package eas_test

import (
	"bytes"
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/eas"
	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
	"github.com/tabtrust/tabtrust/jwt"
)

// These tests run in synctest's time, where only waiting takes any, and where a
// goroutine that is left over fails the test.

// A backend is a verifier and the provider that it trusts.
type backend struct {
	*testkit.Provider
	t        *testing.T
	registry *eas.Registry
	verifier *jwt.Verifier
	token    testkit.Token
	log      bytes.Buffer
}

func withBackend(t *testing.T, test func(*testing.T, *backend)) {
	synctest.Test(t, func(t *testing.T) {
		test(t, newBackend(t, testkit.NewPipeProvider(t), eas.Config{}))
		time.Sleep(10 * time.Second) // the longest that a fetch runs
	})
}

func newBackend(t *testing.T, provider *testkit.Provider, cfg eas.Config) *backend {
	b := &backend{Provider: provider, t: t}
	b.token = testkit.Token{Alg: "ES256", Key: testkit.KeyFor("ES256"), Claims: object{"iss": provider.URL}}
	cfg.HTTPClient, cfg.Logger = provider.Client, cmp.Or(cfg.Logger, slog.New(slog.NewTextHandler(&b.log, nil)))
	b.registry = register(t, cfg, eas.Server{Issuer: provider.URL})
	b.verifier = testkit.Must(jwt.NewVerifier(jwt.Config{Site: jwt.Site{LUID: testkit.LUID}, Registry: b.registry}))
	b.serve(0, "", "old")
	return b
}

// serve publishes kids, with a Cache-Control header, in replies that take a while.
func (b *backend) serve(delay time.Duration, cacheControl string, kids ...string) {
	var keys []any
	for _, kid := range kids {
		keys = append(keys, testkit.JWK(kid, b.token.Key))
	}
	b.Handle(openID, testkit.Metadata(b.URL, b.URL+testkit.KeysPath))
	b.Handle(testkit.KeysPath, func(w http.ResponseWriter, r *http.Request) {
		time.Sleep(delay)
		w.Header().Set("Cache-Control", cacheControl)
		testkit.Body(testkit.JWKS(keys...))(w, r)
	})
}

func (b *backend) sign(kid string) string {
	token := b.token
	token.Header = object{"kid": kid}
	return token.Sign()
}

func (b *backend) verify(kid string) error {
	_, err := b.verifier.Verify(b.t.Context(), b.sign(kid))
	return err
}

func (b *backend) acceptsAtOnce(kid string) {
	b.t.Helper()
	began := time.Now()
	require.NoError(b.t, b.verify(kid))
	require.Zero(b.t, time.Since(began), "the caller waited")
}

func TestAThousandTokensUnderANewKidShareOneFetch(t *testing.T) {
	rotate := func(t *testing.T, b *backend) {
		require.NoError(t, b.verify("old"))
		b.serve(50*time.Millisecond, "", "old", "new")
		var callers sync.WaitGroup
		start := make(chan struct{})
		for range 1000 {
			token := b.sign("new")
			callers.Go(func() {
				<-start
				_, err := b.verifier.Verify(t.Context(), token)
				assert.NoError(t, err)
			})
		}
		close(start)
		callers.Wait()
		assert.Equal(t, 1+1, b.Fetches())
	}
	withBackend(t, rotate)
	rotate(t, newBackend(t, testkit.NewProvider(t), eas.Config{}))
}

func TestUnknownKidsHaveABudgetAndDelayNobody(t *testing.T) {
	withBackend(t, func(t *testing.T, b *backend) {
		require.NoError(t, b.verify("old"))
		b.serve(time.Second, "", "old")
		var junk sync.WaitGroup
		for i := range 600 {
			junk.Go(func() { assert.Equal(t, taberrors.ReasonKeyNotFound, taberrors.ReasonOf(b.verify(strconv.Itoa(i)))) })
			b.acceptsAtOnce("old")
			time.Sleep(100 * time.Millisecond)
		}
		junk.Wait()
		t.Log("fetches in a minute of unknown kids:", b.Fetches()-1)
		assert.LessOrEqual(t, b.Fetches()-1, 20)

		b.serve(0, "", "new")
		time.Sleep(5 * time.Second)
		require.NoError(t, b.verify("new"), "junk blocked a real rotation")
	})
}

func TestFreshness(t *testing.T) {
	for header, fresh := range map[string]time.Duration{
		"":                             5 * time.Minute,
		"no-cache, no-store":           time.Minute,
		"max-age=15":                   time.Minute,
		`public, MAX-AGE="120"`:        2 * time.Minute,
		"max-age=3828277":              15 * time.Minute,
		"max-age=99999999999999999999": 15 * time.Minute,
	} {
		t.Run(header, func(t *testing.T) {
			withBackend(t, func(t *testing.T, b *backend) {
				b.serve(0, header, "old")
				require.NoError(t, b.verify("old"))
				b.serve(time.Second, header)
				time.Sleep(fresh - time.Millisecond)
				b.acceptsAtOnce("old")
				time.Sleep(time.Millisecond)
				testkit.Refused(t, b.verify("old"), 10085, "key_not_found")
			})
		})
	}
}

func TestARevokedKeyStopsWithinFifteenMinutes(t *testing.T) {
	for name, pause := range map[string]time.Duration{"busy": 3 * time.Second, "idle": 15 * time.Minute} {
		t.Run(name, func(t *testing.T) {
			withBackend(t, func(t *testing.T, b *backend) {
				b.serve(0, "max-age=86400", "old")
				require.NoError(t, b.verify("old"))
				b.Publish(object{"kid": "odd", "kty": "unheard of"}, testkit.JWK("new", b.token.Key))
				for revoked := time.Now(); time.Since(revoked) < 15*time.Minute; time.Sleep(pause) {
					_ = b.verify("old")
				}
				testkit.Refused(t, b.verify("old"), 10085, "key_not_found")
				b.acceptsAtOnce("new")
			})
		})
	}
}

func TestSteadyTrafficNeverWaits(t *testing.T) {
	withBackend(t, func(t *testing.T, b *backend) {
		b.serve(2*time.Second, "", "old")
		require.NoError(t, b.verify("old"))
		for range 360 {
			time.Sleep(10 * time.Second)
			b.acceptsAtOnce("old")
		}
		assert.InDelta(t, 16, b.Fetches(), 1)
	})
}

func TestASlowOldReplyCannotRestoreAKey(t *testing.T) {
	withBackend(t, func(t *testing.T, b *backend) {
		require.NoError(t, b.verify("old"))
		b.serve(5*time.Second, "", "old")
		go func() { _ = b.verify("junk") }()
		synctest.Wait()

		b.serve(0, "", "new")
		require.NoError(t, b.verify("new"))
		time.Sleep(6 * time.Second)
		testkit.Refused(t, b.verify("old"), 10085, "key_not_found")
	})
}

func TestOneCallersCancellationFailsNobodyElse(t *testing.T) {
	withBackend(t, func(t *testing.T, b *backend) {
		b.serve(3*time.Second, "", "old")
		impatient := make(chan error)
		go func() {
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			defer cancel()
			_, err := b.verifier.Verify(ctx, b.sign("old"))
			impatient <- err
		}()
		synctest.Wait() // it has begun the fetch
		require.NoError(t, b.verify("old"))
		assert.Equal(t, context.DeadlineExceeded, <-impatient)
		assert.Equal(t, 1, b.Fetches())
	})
}

func TestFetchesAreLogged(t *testing.T) {
	withBackend(t, func(t *testing.T, b *backend) {
		b.Publish(testkit.JWK("old", b.token.Key), testkit.JWK("weak\n", testkit.WeakRSAKey()))
		require.NoError(t, b.verify("old"))
		b.Handle(testkit.KeysPath, testkit.Status(500))
		time.Sleep(6 * time.Minute)
		for range 10 {
			require.NoError(t, b.verify("old"))
		}
		synctest.Wait() // for the records to be written
		records := strings.Split(strings.TrimSpace(b.log.String()), "\n")
		require.Len(t, records, 4)
		for i, expected := range []string{
			`INFO msg="tabtrust: fetched keys".* usable=1`, `INFO msg="tabtrust: skipped a key".* 1024 bits`,
			`WARN msg="tabtrust: fetching keys failed".* error.code=150`, `WARN msg="tabtrust: using stale keys".* until=`,
		} {
			assert.Regexp(t, expected, records[i])
		}
	})
}

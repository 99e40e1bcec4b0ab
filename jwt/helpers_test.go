package jwt_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/direct"
	"github.com/tabtrust/tabtrust/eas"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
	"github.com/tabtrust/tabtrust/jwt"
)

type object = testkit.Object

const (
	oda    = "https://tableau.com/oda"
	groups = "https://tableau.com/groups"
	tenant = "https://tableau.com/tenantId"
)

var (
	absent    = testkit.Absent
	now       = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)
	errBroken = errors.New("connection refused")
)

// in returns the date that is this many seconds from now.
func in(seconds float64) float64 { return float64(now.Unix()) + seconds }

func withClaims(changes object) string { return testkit.Token{Now: now, Claims: changes}.Sign() }
func withHeader(changes object) string { return testkit.Token{Now: now, Header: changes}.Sign() }
func goodToken() string                { return withClaims(nil) }

func directToken(header, claims object) string {
	return testkit.Token{Now: now, Header: header, Claims: claims}.Direct().Sign()
}

func app() direct.App {
	return direct.App{ClientID: testkit.ClientID, Enabled: true, Secrets: []direct.Secret{{ID: testkit.SecretID, Value: testkit.Secret}}}
}

// directConfig has one app and no registry.
func directConfig() jwt.Config {
	return jwt.Config{Apps: []direct.App{app()}, Now: func() time.Time { return now }}
}

// config is for a Cloud site at the time now, whose issuer has these keys or else the usual one.
func config(t testing.TB, keys ...any) jwt.Config {
	if len(keys) == 0 {
		keys = []any{testkit.JWK(testkit.KID, testkit.RSAKey())}
	}
	return jwt.Config{
		Site:     jwt.Site{LUID: testkit.LUID},
		Registry: registry(t, eas.Config{}, eas.Server{Issuer: testkit.Issuer, JWKS: testkit.JWKS(keys...)}),
		Now:      func() time.Time { return now },
	}
}

func registry(t testing.TB, cfg eas.Config, server eas.Server) *eas.Registry {
	server.Enabled = true
	registry := eas.NewRegistry(cfg)
	require.NoError(t, registry.Register(server))
	return registry
}

func discovering(t testing.TB, p *testkit.Provider) *eas.Registry {
	return registry(t, eas.Config{HTTPClient: p.Client}, eas.Server{Issuer: p.URL})
}

func newVerifier(t testing.TB, cfg jwt.Config) *jwt.Verifier {
	verifier, err := jwt.NewVerifier(cfg)
	require.NoError(t, err)
	return verifier
}

// verify returns Verify's error, and checks that claims come only without one.
func verify(t testing.TB, v *jwt.Verifier, token string) error {
	claims, err := v.Verify(t.Context(), token)
	if (claims == nil) == (err == nil) {
		t.Errorf("Verify returned the claims %v with the error %v", claims, err)
	}
	return err
}

type directoryFunc func(context.Context, string) (bool, error)

func (f directoryFunc) Has(ctx context.Context, name string) (bool, error) { return f(ctx, name) }

var brokenDirectory = directoryFunc(func(context.Context, string) (bool, error) { return true, errBroken })

type storeFunc func(ctx context.Context, issuer, id string, ttl time.Duration) error

func (f storeFunc) Use(ctx context.Context, issuer, id string, ttl time.Duration) error {
	return f(ctx, issuer, id, ttl)
}

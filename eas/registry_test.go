package eas_test

import (
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/eas"
	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
)

type object = testkit.Object

const (
	first  = "https://first.example.com"
	second = "https://second.example.com"
)

func register(t testing.TB, cfg eas.Config, server eas.Server) *eas.Registry {
	server.Enabled = true
	registry := eas.NewRegistry(cfg)
	require.NoError(t, registry.Register(server))
	return registry
}

func discovering(t testing.TB, p *testkit.Provider) *eas.Registry {
	return register(t, eas.Config{HTTPClient: p.Client}, eas.Server{Issuer: p.URL})
}

// lookUp asks the only server for an RS256 key.
func lookUp(t testing.TB, registry *eas.Registry, kid string) error {
	_, err := registry.Keys(t.Context(), registry.List()[0].Issuer, kid, "RS256")
	return err
}

func TestOneServerIsEnabled(t *testing.T) {
	registry := eas.NewRegistry(eas.Config{})
	testkit.Refused(t, registry.Refresh(t.Context()), 142, "issuer_unknown")
	require.NoError(t, registry.Register(eas.Server{Issuer: first}))
	testkit.Refused(t, registry.CheckIssuer(first), 10095, "issuer_disabled")
	require.NoError(t, registry.Enable(first))
	require.NoError(t, registry.CheckIssuer(first))

	testkit.Refused(t, registry.Register(eas.Server{Issuer: second, Enabled: true}), 143, "server_limit")
	require.NoError(t, registry.Register(eas.Server{Issuer: second}))
	testkit.Refused(t, registry.Enable(second), 143, "server_limit")
	testkit.Refused(t, registry.Update(eas.Server{Issuer: second, Name: "New", Enabled: true}), 143, "server_limit")
	assert.Equal(t, []eas.Server{{Issuer: first, Enabled: true}, {Issuer: second}}, registry.List())

	require.NoError(t, registry.Switch(second))
	assert.Equal(t, []eas.Server{{Issuer: first}, {Issuer: second, Enabled: true}}, registry.List())
	require.NoError(t, registry.Remove(second))
	testkit.Refused(t, registry.CheckIssuer(second), 142, "issuer_unknown")

	update := func(issuer string) error { return registry.Update(eas.Server{Issuer: issuer}) }
	for _, change := range []func(string) error{registry.Enable, registry.Disable, registry.Switch, registry.Remove, update} {
		testkit.Refused(t, change(second), 142, "issuer_unknown")
	}
}

func TestSwitchIsOneStep(t *testing.T) {
	registry := register(t, eas.Config{}, eas.Server{Issuer: first})
	require.NoError(t, registry.Register(eas.Server{Issuer: second}))
	var switchers sync.WaitGroup
	for _, issuer := range []string{first, second} {
		switchers.Go(func() {
			for range 2000 {
				assert.NoError(t, registry.Switch(issuer))
				servers := registry.List()
				assert.NotEqual(t, servers[0].Enabled, servers[1].Enabled)
			}
		})
	}
	switchers.Wait()
}

func TestRegisterRefusesWithTableausCodes(t *testing.T) {
	registry := eas.NewRegistry(eas.Config{})
	testkit.Refused(t, registry.Register(eas.Server{}), 10082, "issuer_empty")
	for _, issuer := range []string{
		"idp.example.com", "http://idp.example.com", "https://", first + "?", first + "#a", first + " ", first + "\n",
		"https://user:secret@idp.example.com", first + "/" + strings.Repeat("x", 2000),
	} {
		refused := testkit.Refused(t, registry.Register(eas.Server{Issuer: issuer}), 144, "issuer_invalid")
		assert.NotContains(t, refused.Error(), "secret")
	}
	testkit.Refused(t, registry.Register(eas.Server{Issuer: first, JWKSURL: "http://idp.example.com/keys"}), 149, "server_jwks_url")
	assert.Empty(t, registry.List())
}

func TestOtherMistakesArePlainErrors(t *testing.T) {
	keys := testkit.JWKS(testkit.JWK("a", testkit.RSAKey()))
	with := func(cfg eas.Config) error { return eas.NewRegistry(cfg).Register(eas.Server{Issuer: first}) }
	registry := register(t, eas.Config{}, eas.Server{Issuer: first})
	for says, err := range map[string]error{
		"already registered": registry.Register(eas.Server{Issuer: first}),
		"two sources":        registry.Register(eas.Server{Issuer: second, JWKS: keys, JWKSURL: second}),
		`no "keys" array`:    registry.Register(eas.Server{Issuer: second, JWKS: []byte(`{}`)}),
		"it is empty":        registry.Register(eas.Server{Issuer: second, JWKS: []byte{}}),
		"it has no keys":     registry.Register(eas.Server{Issuer: second, JWKS: testkit.JWKS()}),
		"it has 1024 bits":   registry.Register(eas.Server{Issuer: second, JWKS: testkit.JWKS(testkit.JWK("a", testkit.WeakRSAKey()))}),
		"cannot be negative": with(eas.Config{FetchTimeout: -1}),
		"is above MaxFresh":  with(eas.Config{MinFresh: time.Hour, MaxFresh: time.Minute}),
	} {
		require.ErrorContains(t, err, says)
		assert.Zero(t, taberrors.CodeOf(err), says)
	}
}

func TestUpdateKeepsKeysUnlessTheirSourceChanges(t *testing.T) {
	provider := testkit.NewPipeProvider(t)
	registry := discovering(t, provider)
	assert.Empty(t, provider.Asked(), "registering touched the network")
	require.NoError(t, registry.Refresh(t.Context()))

	require.NoError(t, registry.Update(eas.Server{Name: "Renamed", Issuer: provider.URL, Enabled: true}))
	require.NoError(t, lookUp(t, registry, testkit.KID))
	assert.Equal(t, 1, provider.Fetches())

	provider.Handle("/new", testkit.Body(testkit.JWKS()))
	require.NoError(t, registry.Update(eas.Server{Issuer: provider.URL, Enabled: true, JWKSURL: provider.URL + "/new"}))
	testkit.Refused(t, lookUp(t, registry, testkit.KID), 10085, "key_not_found")
	testkit.Refused(t, registry.Refresh(t.Context()), 10085, "key_not_found")
}

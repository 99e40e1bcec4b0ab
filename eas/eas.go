// Package eas keeps the external authorization servers that a site trusts, and
// fetches and caches their keys.
//
// Make a [Registry], [Registry.Register] your server as enabled, and hand the
// registry to jwt.NewVerifier. Keys are discovered when the first token needs them.
// Nothing needs closing.
package eas

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"time"

	"github.com/MicahParks/keyfunc/v3"

	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/discovery"
	"github.com/tabtrust/tabtrust/internal/refusal"
	"github.com/tabtrust/tabtrust/internal/text"
)

// Config says how a [Registry] fetches and caches keys. The zero value suits most
// backends. Register returns an error if the Config is invalid.
type Config struct {
	// HTTPClient fetches metadata and keys; set it for a private CA or a proxy. Nil
	// means http.DefaultTransport. Whatever it allows, only HTTPS is used, with 3
	// redirects and 1 MiB at most. If you wrap a transport in a RoundTripper of your
	// own, give it a TLSHandshakeTimeout, or a handshake that hangs outlives its fetch.
	// A RoundTripper that blocks or panics fails only that fetch.
	HTTPClient *http.Client
	// FetchTimeout limits one fetch of the keys, discovery included. Zero means 10 seconds.
	FetchTimeout time.Duration
	// MinFresh and MaxFresh limit how long a key set is used before it is fetched again.
	// That time is the reply's max-age (5 minutes if it states no lifetime), cut to
	// MaxFresh, less the reply's Age, and never under MinFresh. A reply with no-store or
	// no-cache gets MinFresh. Zero means 1 minute and 15 minutes, or the other limit if
	// that lies beyond. SECURITY.md says how long a revoked key can go on working.
	MinFresh, MaxFresh time.Duration
	// MaxStale is how long past its freshness the last good set serves while the
	// issuer cannot be reached. Zero means 1 hour, and a negative value not at all.
	MaxStale time.Duration
	// Logger gets a record for each fetch and each skipped key, and at most one a
	// minute while stale keys are in use. Nil means silence. Records about fetches are
	// written in the background, so a logger that is slow or panics delays no token.
	Logger *slog.Logger
}

func (c Config) withDefaults() (Config, error) {
	if c.FetchTimeout < 0 || c.MinFresh < 0 || c.MaxFresh < 0 {
		return c, errors.New("eas: Config.FetchTimeout, MinFresh and MaxFresh cannot be negative; zero gives the default")
	}
	c.FetchTimeout = cmp.Or(c.FetchTimeout, discovery.Timeout)
	c.MaxFresh = cmp.Or(c.MaxFresh, max(15*time.Minute, c.MinFresh))
	c.MinFresh = cmp.Or(c.MinFresh, min(time.Minute, c.MaxFresh))
	if c.MinFresh > c.MaxFresh {
		return c, fmt.Errorf("eas: Config.MinFresh (%v) is above MaxFresh (%v)", c.MinFresh, c.MaxFresh)
	}
	c.MaxStale = max(cmp.Or(c.MaxStale, time.Hour), 0)
	return c, nil
}

// A Server is an external authorization server. Its keys are found by discovery,
// unless one of JWKSURL, JWKS and Keyfunc is set. Wherever they come from, an
// encryption key, a shared secret and an RSA key under 2048 bits are never used. Nor
// is a key published with its private part, unless a Keyfunc has dropped that part.
type Server struct {
	// Name is a label for people.
	Name string
	// Issuer is the server's HTTPS URL, exactly as its tokens spell it in iss.
	Issuer string
	// Enabled is false until set, as in Tableau. Only one server can be enabled.
	Enabled bool
	// JWKSURL is the HTTPS address of the key set, to skip discovery.
	JWKSURL string
	// JWKS is a fixed key set with at least one usable key. No network is used.
	JWKS []byte
	// Keyfunc is a key source that you already run. Fetching, caching and outages
	// are then up to keyfunc, and of Config only FetchTimeout applies. Until it has held
	// a key, tokens are refused with a temporary error.
	Keyfunc keyfunc.Keyfunc
}

func (s Server) validate() error {
	if err := discovery.RefuseIssuer(s.Issuer, "Server.Issuer"); err != nil {
		return err
	}
	if err := discovery.CheckURL(s.JWKSURL); s.JWKSURL != "" && err != nil {
		return refusal.Wrap(taberrors.ReasonServerJWKSURL, err, text.URL(s.JWKSURL)+" cannot be a key set's address",
			"Give an https:// URL, or leave it out to discover the keys.")
	}
	if (s.JWKSURL != "" && s.JWKS != nil) || (s.Keyfunc != nil && (s.JWKSURL != "" || s.JWKS != nil)) {
		return errors.New("eas: the server has two sources of keys: set at most one of JWKSURL, JWKS and Keyfunc")
	}
	return nil
}

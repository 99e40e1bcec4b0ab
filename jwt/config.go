package jwt

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	gojwt "github.com/golang-jwt/jwt/v5"

	"github.com/tabtrust/tabtrust/direct"
	"github.com/tabtrust/tabtrust/eas"
	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/algorithm"
	"github.com/tabtrust/tabtrust/internal/allowlist"
	"github.com/tabtrust/tabtrust/internal/apps"
	"github.com/tabtrust/tabtrust/internal/text"
	"github.com/tabtrust/tabtrust/internal/token"
	"github.com/tabtrust/tabtrust/jti"
)

const maxLeeway = 5 * time.Minute

// Config configures a [Verifier]. It needs a Registry, Apps or both. For the other fields,
// the zero value is what Tableau does.
type Config struct {
	// Site must have a LUID or an Audience if Registry is set.
	Site Site
	// Registry holds the authorization server that the site trusts, for OAuth 2.0 trust.
	Registry *eas.Registry
	// Apps holds the site's connected apps with direct trust, 100,000 at most. The
	// Verifier copies them, so to change one, build a new Verifier with the same Replay.
	Apps []direct.App
	// Replay records each accepted jti. Nil means a new jti.NewMemory, which belongs
	// to this Verifier alone and forgets at a restart. Several instances need a
	// shared store, and whoever builds a new Verifier to change a setting must hand
	// it the same store as the old one.
	Replay jti.Store
	// MaxLifetime is how far from now exp may be. Zero means 10 minutes.
	MaxLifetime time.Duration
	// Leeway allows for clocks that differ, in exp, nbf and MaxLifetime alike. Zero
	// means none, and 5 minutes is the most. Verifiers that share a store need the same
	// leeway, within a minute, or one outlasts the records of another.
	Leeway time.Duration
	// BlockedAlgorithms are refused with 10087. "EdDSA" and "Ed25519" are one algorithm.
	BlockedAlgorithms []string
	// Now gives the time that tokens are judged at. Nil means time.Now. The key cache
	// and the jti store keep their own time.
	Now func() time.Time
	// Observe sees the outcome of every Verify and VerifyRequest, for metrics. It runs
	// on the caller's goroutine, so it must be quick and safe for concurrent use.
	Observe func(context.Context, Outcome)
}

// An Outcome is how one verification ended.
type Outcome struct {
	// Err is what the caller got: nil if the token was accepted.
	Err error
	// Code and Reason are those of a refusal. They are zero for an accepted token,
	// and for a caller whose context ended.
	Code     taberrors.Code
	Reason   taberrors.Reason
	Duration time.Duration
}

// configure checks all of a Config but that it is complete, which linting does not need.
func configure(cfg Config) (*Verifier, error) {
	if cfg.MaxLifetime < 0 {
		return nil, fmt.Errorf("jwt: Config.MaxLifetime is %v: it cannot be negative, and zero gives 10 minutes", cfg.MaxLifetime)
	}
	if cfg.Leeway < 0 || cfg.Leeway > maxLeeway {
		return nil, fmt.Errorf("jwt: Config.Leeway is %v, expected 0 to %v: clocks that differ by more need setting", cfg.Leeway, maxLeeway)
	}
	cfg.MaxLifetime = cmp.Or(cfg.MaxLifetime, token.MaxLifetime)
	if cfg.Now == nil {
		cfg.Now = time.Now
	}
	cfg.Site = cfg.Site.clone()
	v := &Verifier{cfg: cfg}
	v.cfg.Apps = nil
	var err error
	if v.apps, err = apps.NewSet(cfg.Apps); err != nil {
		return nil, err
	}
	if v.siteAudience, err = token.SiteAudience(cfg.Site.LUID, cfg.Site.Audience); err != nil {
		return nil, fmt.Errorf("jwt: Site: %w", err)
	}
	if v.siteEmbedding, err = allowlist.NewPolicy(cfg.Site.RestrictEmbedding, cfg.Site.AllowList); err != nil {
		return nil, fmt.Errorf("jwt: Site.AllowList: %w", err)
	}
	if v.siteEmbedding.HasUnusedList() {
		return nil, errors.New("jwt: Site.AllowList would have no effect: set Site.RestrictEmbedding too, or leave the list out")
	}
	if v.blocked, err = blockedMethods(cfg.BlockedAlgorithms); err != nil {
		return nil, err
	}
	if (cfg.Registry != nil || v.apps.IsEmpty()) && len(algorithm.Allowed(v.blocked)) == 0 {
		return nil, errors.New("jwt: Config.BlockedAlgorithms blocks every algorithm: leave out the one that your issuer signs with")
	}
	return v, nil
}

func blockedMethods(names []string) ([]gojwt.SigningMethod, error) {
	var blocked []gojwt.SigningMethod
	for _, name := range names {
		if alg := algorithm.Find(name); alg != nil {
			blocked = append(blocked, alg.Method)
		} else if name == algorithm.HS256.Name {
			blocked = append(blocked, algorithm.HS256.Method)
		} else if name != "none" && algorithm.WhyUnsupported(name) == "" {
			return nil, fmt.Errorf("jwt: Config.BlockedAlgorithms has %s, expected one of %s",
				text.Quote(name), strings.Join(algorithm.Names(), ", "))
		}
	}
	return blocked, nil
}

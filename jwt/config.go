package jwt

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	gojwt "github.com/golang-jwt/jwt/v5"

	"github.com/tabtrust/tabtrust/eas"
	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/algorithm"
	"github.com/tabtrust/tabtrust/internal/allowlist"
	"github.com/tabtrust/tabtrust/internal/text"
	"github.com/tabtrust/tabtrust/internal/token"
	"github.com/tabtrust/tabtrust/jti"
)

const maxLeeway = 5 * time.Minute

// Config configures a [Verifier]. Site and Registry are required; for the rest,
// the zero value is what Tableau does.
type Config struct {
	Site     Site
	Registry *eas.Registry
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
	var err error
	if v.audience, err = token.SiteAudience(cfg.Site.LUID, cfg.Site.Audience); err != nil {
		return nil, fmt.Errorf("jwt: Site: %w", err)
	}
	if v.allowList, err = allowlist.Parse(cfg.Site.AllowList); err != nil {
		return nil, fmt.Errorf("jwt: Site.AllowList: %w", err)
	}
	if len(v.allowList) > 0 && !cfg.Site.RestrictEmbedding {
		return nil, errors.New("jwt: Site.AllowList would have no effect: set Site.RestrictEmbedding too, or leave the list out")
	}
	if v.blocked, err = blockedMethods(cfg.BlockedAlgorithms); err != nil {
		return nil, err
	}
	return v, nil
}

func blockedMethods(names []string) ([]gojwt.SigningMethod, error) {
	var blocked []gojwt.SigningMethod
	for _, name := range names {
		if alg := algorithm.Find(name); alg != nil {
			blocked = append(blocked, alg.Method)
		} else if name != "none" && algorithm.WhyUnsupported(name) == "" {
			return nil, fmt.Errorf("jwt: Config.BlockedAlgorithms has %s, expected one of %s",
				text.Quote(name), strings.Join(algorithm.Names(), ", "))
		}
	}
	if len(algorithm.Allowed(blocked)) == 0 {
		return nil, errors.New("jwt: Config.BlockedAlgorithms blocks every algorithm: leave out the one that your issuer signs with")
	}
	return blocked, nil
}

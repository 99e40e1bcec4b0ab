package eas

import (
	"context"
	"crypto"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/MicahParks/keyfunc/v3"
	gojwt "github.com/golang-jwt/jwt/v5"

	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/keyset"
	"github.com/tabtrust/tabtrust/internal/refusal"
	"github.com/tabtrust/tabtrust/internal/text"
)

// A source is where one server's keys come from. Its errors are refusals, or the
// error of a context that ended.
type source interface {
	// setFor returns the best set there is to look for kid in.
	setFor(ctx context.Context, kid string) (*keyset.Set, error)
	// refresh returns the set as it is now.
	refresh(ctx context.Context) (*keyset.Set, error)
}

func newSource(server Server, cfg Config) (source, error) {
	log := cfg.Logger.With("issuer", server.Issuer)
	switch {
	case server.Keyfunc != nil:
		if server.Keyfunc.Storage() == nil {
			return nil, errors.New("eas: Server.Keyfunc has no Storage: make it with one of package keyfunc's constructors")
		}
		return borrowed{server.Keyfunc, cfg.FetchTimeout}, nil
	case server.JWKS != nil:
		set, err := keyset.Parse(server.JWKS)
		if err == nil {
			err = set.CheckUsable()
		}
		if err != nil {
			return nil, fmt.Errorf("eas: the fixed key set cannot be used: %w", err)
		}
		logSkipped(log, set)
		return fixed{set}, nil
	default:
		return newCache(server, cfg, log), nil
	}
}

func logSkipped(log *slog.Logger, set *keyset.Set) {
	for _, key := range set.Keys {
		if key.Problem != nil {
			log.Info("tabtrust: skipped a key", "kid", text.Short(key.ID), "why", key.Problem.Error())
		}
	}
}

// fixed is the source for Server.JWKS.
type fixed struct{ set *keyset.Set }

func (f fixed) setFor(context.Context, string) (*keyset.Set, error) { return f.set, nil }
func (f fixed) refresh(context.Context) (*keyset.Set, error)        { return f.set, nil }

// borrowed is the source for Server.Keyfunc. It reads the whole storage, since a
// lookup there gives only the first key with a kid.
type borrowed struct {
	keyfunc keyfunc.Keyfunc
	timeout time.Duration
}

func (b borrowed) setFor(ctx context.Context, kid string) (*keyset.Set, error) {
	set, err := b.refresh(ctx)
	if err != nil || set.Has(kid) {
		return set, err
	}
	// Asking for the kid by name is what makes keyfunc fetch again. Its error is not an
	// outage: it also fails at its own rate limit, which any stranger can reach.
	limited, cancel := context.WithTimeout(ctx, b.timeout)
	defer cancel()
	if _, err := b.keyfunc.Storage().KeyRead(limited, kid); err != nil {
		return set, ctx.Err()
	}
	return b.refresh(ctx)
}

func (b borrowed) refresh(ctx context.Context) (*keyset.Set, error) {
	limited, cancel := context.WithTimeout(ctx, b.timeout)
	defer cancel()
	stored, err := b.keyfunc.Storage().KeyReadAll(limited)
	if err != nil {
		return nil, keyfuncFailed(ctx, err)
	}
	// The owner's own limits, such as UseWhitelist, hold as well as ours.
	allowed, err := b.keyfunc.VerificationKeySet(limited)
	if err != nil {
		return nil, keyfuncFailed(ctx, err)
	}
	keys := make([]keyset.Key, len(stored))
	for i, jwk := range stored {
		keys[i] = keyset.FromJWK(jwk)
		if keys[i].Problem == nil && !holds(allowed, keys[i].Public) {
			keys[i].Problem = errors.New("Server.Keyfunc does not allow it")
		}
	}
	return keyset.New(keys), nil
}

func holds(set gojwt.VerificationKeySet, key crypto.PublicKey) bool {
	public, ok := key.(interface{ Equal(crypto.PublicKey) bool })
	return ok && slices.ContainsFunc(set.Keys, func(other gojwt.VerificationKey) bool { return public.Equal(other) })
}

func keyfuncFailed(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return refusal.Wrap(taberrors.ReasonKeysUnavailable, err, "Server.Keyfunc failed", "Check the key source that the server was registered with.")
}

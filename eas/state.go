package eas

import (
	"context"
	"time"

	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/keyset"
)

// A state is what a cache knows at one moment.
type state struct {
	set                                          *keyset.Set // the last good one; nil before the first
	fetchedAt, refreshAt, freshUntil, staleUntil time.Time

	fault             *taberrors.Error // of the last fetch, if it failed
	failedAt, retryAt time.Time
	quietUntil        time.Time // from Retry-After: until then nothing starts a fetch

	running *flight
}

// A flight is one fetch, shared by all who wait for it.
type flight struct {
	done  chan struct{}
	after *state // set before done is closed
}

func (s *state) mayStart(now time.Time) bool { return s.running == nil && !now.Before(s.quietUntil) }

// inOutage reports whether the issuer is known to be down, so that stale keys serve
// without waiting for the next retry. An old failure says little about now, when the
// issuer may have revoked a key, and one from while the set was still fresh says less.
func (s *state) inOutage(now time.Time, maxFresh time.Duration) bool {
	trusted := 2 * lastRetry // in which steady traffic sees the next failure
	if !s.failedAt.Before(s.freshUntil) {
		trusted = max(trusted, maxFresh)
	}
	return s.fault != nil && now.Sub(s.failedAt) < trusted
}

// failure returns a copy of the last fetch's fault, since each caller owns its error.
func (s *state) failure() error {
	fault := *s.fault
	return &fault
}

func (f *flight) wait(ctx context.Context) (*state, error) {
	select {
	case <-f.done:
		return f.after, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

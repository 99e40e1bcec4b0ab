package eas

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/discovery"
	"github.com/tabtrust/tabtrust/internal/keyset"
	"github.com/tabtrust/tabtrust/internal/text"
)

const (
	// Anyone can send an unknown kid, so the fetches that they cause have a budget.
	unknownKIDBurst = 3
	unknownKIDEvery = 5 * time.Second

	firstRetry = time.Second
	lastRetry  = 30 * time.Second
)

// A cache is the source for keys that are fetched. It runs one fetch at a time, so
// an older reply can never replace a newer one, and only when a caller prompts it.
type cache struct {
	cfg      Config
	log      *slog.Logger
	staleLog rate.Sometimes
	budget   *rate.Limiter
	fetcher  fetcher

	mu    sync.Mutex            // held to change state, never during a fetch
	state atomic.Pointer[state] // replaced whole, so that a known kid takes no lock
}

// A state is what a cache knows at one moment.
type state struct {
	set                               *keyset.Set // the last good one; nil before the first
	refreshAt, freshUntil, staleUntil time.Time

	fault             *taberrors.Error // of the last fetch, if it failed
	failedAt, retryAt time.Time

	running *flight
}

// A flight is one fetch, shared by all who wait for it.
type flight struct {
	done  chan struct{}
	after *state // set before done is closed
}

func newCache(server Server, cfg Config, log *slog.Logger) *cache {
	c := &cache{
		cfg:      cfg,
		log:      log,
		staleLog: rate.Sometimes{Interval: time.Minute},
		budget:   rate.NewLimiter(rate.Every(unknownKIDEvery), unknownKIDBurst),
		fetcher: fetcher{
			client:  discovery.NewClient(cfg.HTTPClient),
			timeout: cfg.FetchTimeout,
			issuer:  server.Issuer,
			pinned:  server.JWKSURL != "",
			keysURL: server.JWKSURL,
		},
	}
	c.state.Store(&state{})
	return c
}

func (c *cache) setFor(ctx context.Context, kid string) (*keyset.Set, error) {
	if s := c.state.Load(); time.Until(s.refreshAt) > 0 && s.set.Has(kid) {
		return s.set, nil
	}
	s, joined, err := c.settle(ctx, kid)
	// A fetch that was already running may have been answered before the key was published.
	if err == nil && joined && s.fault == nil && !s.set.Has(kid) {
		s, _, err = c.settle(ctx, kid)
	}
	if err != nil {
		return nil, err
	}
	if s.fault == nil {
		return s.set, nil
	}
	now := time.Now()
	if !s.set.Has(kid) || !now.Before(s.staleUntil) {
		return nil, s.failure()
	}
	if !now.Before(s.freshUntil) {
		c.staleLog.Do(func() {
			c.log.WarnContext(ctx, "tabtrust: using stale keys", "until", s.staleUntil, "error", s.fault)
		})
	}
	return s.set, nil
}

// settle returns the state to answer from, after waiting for a fetch if kid calls
// for it. joined reports that it waited for a fetch that someone else began.
func (c *cache) settle(ctx context.Context, kid string) (s *state, joined bool, err error) {
	c.mu.Lock()
	before, now := c.state.Load(), time.Now()
	known := before.set.Has(kid)
	usable := now.Before(before.staleUntil)
	due := !now.Before(before.refreshAt) && !now.Before(before.retryAt)
	if before.running == nil && (due || (usable && !known && c.budget.AllowN(now, 1))) {
		c.start()
	}
	s = c.state.Load()
	c.mu.Unlock()

	if s.running == nil || (known && usable && (now.Before(s.freshUntil) || s.inOutage(now, c.cfg.MaxFresh))) {
		return s, false, nil
	}
	s, err = s.running.wait(ctx)
	return s, before.running != nil, err
}

func (c *cache) refresh(ctx context.Context) (*keyset.Set, error) {
	// A fetch that is running now may have been answered already.
	if earlier := c.state.Load().running; earlier != nil {
		if _, err := earlier.wait(ctx); err != nil {
			return nil, err
		}
	}
	c.mu.Lock()
	if c.state.Load().running == nil {
		c.start()
	}
	running := c.state.Load().running
	c.mu.Unlock()

	s, err := running.wait(ctx)
	if err != nil {
		return nil, err
	}
	if s.fault != nil {
		return nil, s.failure()
	}
	return s.set, nil
}

// start begins a fetch. The caller holds mu, and no fetch is running.
func (c *cache) start() {
	before := c.state.Load()
	running := &flight{done: make(chan struct{})}
	during := *before
	during.running = running
	c.state.Store(&during)
	go func() {
		defer close(running.done)
		running.after = c.fetch(*before)
		c.mu.Lock()
		defer c.mu.Unlock()
		c.state.Store(running.after)
	}()
}

// fetch returns the state that follows s.
func (c *cache) fetch(s state) *state {
	began := time.Now()
	set, maxAge, fault := c.fetcher.fetch()
	if fault != nil {
		backoff := firstRetry
		if s.fault != nil {
			backoff = min(2*s.retryAt.Sub(s.failedAt), lastRetry)
		}
		s.fault, s.failedAt = fault, time.Now()
		s.retryAt = s.failedAt.Add(backoff)
		c.log.Warn("tabtrust: fetching keys failed", "error", fault, "took", time.Since(began), "retry_in", backoff)
		return &s
	}
	// Counted from the request, since the reply may be that old.
	fresh := min(max(maxAge, c.cfg.MinFresh), c.cfg.MaxFresh)
	c.log.Info("tabtrust: fetched keys", "url", text.Short(c.fetcher.keysURL),
		"usable", len(set.UsableIDs()), "fresh_for", fresh, "took", time.Since(began))
	logSkipped(c.log, set)
	return &state{
		set:        set,
		refreshAt:  began.Add(fresh - fresh/4),
		freshUntil: began.Add(fresh),
		staleUntil: began.Add(fresh).Add(c.cfg.MaxStale),
	}
}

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

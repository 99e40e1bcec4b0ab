package eas

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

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
	log      *logQueue
	staleLog rate.Sometimes
	budget   *rate.Limiter
	fetcher  fetcher

	mu    sync.Mutex            // held to change state, never during a fetch
	state atomic.Pointer[state] // replaced whole, so that a known kid takes no lock
}

func newCache(server Server, cfg Config) *cache {
	c := &cache{
		cfg:      cfg,
		log:      newLogQueue(cfg.Logger, server.Issuer),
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
	s, waited, err := c.settle(ctx, kid)
	// A fetch that was already running may have been answered before the key was published.
	if err == nil && waited == forEarlierFetch && s.fault == nil && !s.set.Has(kid) {
		s, waited, err = c.settle(ctx, kid)
	}
	if err != nil {
		return nil, err
	}
	if s.fault == nil && waited == forNothing && !s.set.Has(kid) {
		return nil, notFetchedAgain(s.set, kid, "too many unknown kids came just before it", "in 5 seconds")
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
			c.log.Log(ctx, slog.LevelWarn, "tabtrust: using stale keys", "until", s.staleUntil, "error", s.fault)
		})
	}
	return s.set, nil
}

// A wait says what a caller of settle waited for.
type wait int

const (
	forNothing wait = iota
	forOwnFetch
	forEarlierFetch
)

// settle returns the state to answer from, after waiting for a fetch if kid calls for it.
func (c *cache) settle(ctx context.Context, kid string) (s *state, waited wait, err error) {
	c.mu.Lock()
	before, now := c.state.Load(), time.Now()
	known := before.set.Has(kid)
	usable := now.Before(before.staleUntil)
	due := !now.Before(before.refreshAt) && !now.Before(before.retryAt)
	if before.mayStart(now) && (due || (usable && !known && c.budget.AllowN(now, 1))) {
		c.start()
	}
	s = c.state.Load()
	c.mu.Unlock()

	if s.running == nil || (known && usable && (now.Before(s.freshUntil) || s.inOutage(now, c.cfg.MaxFresh))) {
		return s, forNothing, nil
	}
	s, err = s.running.wait(ctx)
	if before.running != nil {
		return s, forEarlierFetch, err
	}
	return s, forOwnFetch, err
}

func (c *cache) refresh(ctx context.Context) (*keyset.Set, error) {
	// A fetch that is running now may have been answered already.
	if earlier := c.state.Load().running; earlier != nil {
		if _, err := earlier.wait(ctx); err != nil {
			return nil, err
		}
	}
	c.mu.Lock()
	if c.state.Load().mayStart(time.Now()) {
		c.start()
	}
	s := c.state.Load()
	c.mu.Unlock()

	if s.running != nil {
		var err error
		if s, err = s.running.wait(ctx); err != nil {
			return nil, err
		}
	}
	if s.fault != nil {
		return nil, s.failure()
	}
	return s.set, nil
}

func (c *cache) status() Status {
	s := c.state.Load()
	status := Status{FetchedAt: s.fetchedAt, FreshUntil: s.freshUntil, StaleUntil: s.staleUntil}
	if s.set != nil {
		status.Err = checkUsable(s.set)
		status.Usable = status.Err == nil && time.Now().Before(s.staleUntil)
	}
	if s.fault != nil {
		status.Err = s.failure()
	}
	return status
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
	set, freshness, fault := c.fetcher.fetch()
	if fault != nil {
		backoff := firstRetry
		if s.fault != nil {
			backoff = min(2*s.retryAt.Sub(s.failedAt), lastRetry)
		}
		s.fault, s.failedAt = fault, time.Now()
		quiet := discovery.RetryAfter(fault)
		backoff = max(backoff, quiet)
		s.retryAt, s.quietUntil = s.failedAt.Add(backoff), s.failedAt.Add(quiet)
		c.log.Log(context.Background(), slog.LevelWarn, "tabtrust: fetching keys failed", "error", fault, "took", time.Since(began), "retry_in", backoff)
		return &s
	}
	// Time in other caches counts against MaxFresh too. What is left is counted from the
	// request, since the reply may be that old.
	fresh := max(min(freshness.Lifetime, c.cfg.MaxFresh)-freshness.Age, c.cfg.MinFresh)
	c.log.Log(context.Background(), slog.LevelInfo, "tabtrust: fetched keys", "url", text.Short(c.fetcher.keysURL),
		"usable", len(set.UsableIDs()), "fresh_for", fresh, "took", time.Since(began))
	logSkipped(c.log.Log, set)
	return &state{
		set:        set,
		fetchedAt:  began,
		refreshAt:  began.Add(fresh - fresh/4),
		freshUntil: began.Add(fresh),
		staleUntil: began.Add(fresh).Add(c.cfg.MaxStale),
	}
}

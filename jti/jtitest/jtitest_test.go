package jtitest_test

import (
	"context"
	"errors"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/tabtrust/tabtrust/jti"
	"github.com/tabtrust/tabtrust/jti/jtitest"
)

// A call is what a faulty store gets wrong before it asks a sound one.
type call struct {
	issuer, id string
	ttl        time.Duration
}

type faulty struct {
	jti.Store
	spoil func(*call)
}

func (f faulty) Use(ctx context.Context, issuer, id string, ttl time.Duration) error {
	c := call{issuer, id, ttl}
	f.spoil(&c)
	return f.Store.Use(ctx, c.issuer, c.id, c.ttl)
}

// getThenSet takes two round trips, as a store on GET and SET would, or with
// atomicInsert only for an id whose record has expired.
type getThenSet struct {
	atomicInsert bool
	expiries     sync.Map
}

func (s *getThenSet) Use(ctx context.Context, issuer, id string, ttl time.Duration) error {
	if ctx.Err() != nil || ttl <= 0 {
		return errors.New("bad call")
	}
	if s.atomicInsert {
		if _, held := s.expiries.LoadOrStore([2]string{issuer, id}, time.Now().Add(ttl)); !held {
			return nil
		}
	}
	if expiry, ok := s.expiries.Load([2]string{issuer, id}); ok && time.Now().Before(expiry.(time.Time)) {
		return jti.ErrUsed
	}
	time.Sleep(time.Millisecond)
	s.expiries.Store([2]string{issuer, id}, time.Now().Add(ttl))
	return nil
}

func TestFaultyStoresFail(t *testing.T) {
	spoilt := func(spoil func(*call)) func() jti.Store {
		return func() jti.Store { return faulty{jti.NewMemory(jti.MemoryConfig{}), spoil} }
	}
	for name, c := range map[string]struct {
		store func() jti.Store
		says  string
	}{
		"not atomic":          {func() jti.Store { return &getThenSet{} }, "does not record atomically: 16 of 16"},
		"renews in two steps": {func() jti.Store { return &getThenSet{atomicInsert: true} }, "does not renew an expired record atomically: 16 of 16"},
		"forgets early":       {spoilt(func(c *call) { c.ttl -= c.ttl / 10 }), "it forgot after 1.72s"},
		"rounds down":         {spoilt(func(c *call) { c.ttl = min(c.ttl, max(c.ttl.Truncate(time.Second), 1)) }), "it forgot after 1s"},
		"never forgets":       {spoilt(func(c *call) { c.ttl *= 1000 }), "still holds a record"},
		"ignores issuers":     {spoilt(func(c *call) { c.issuer = "" }), "does not tell ids apart"},
		"joins with colon":    {spoilt(func(c *call) { c.issuer, c.id = "", c.issuer+":"+c.id }), `"a:b"`},
		"folds case":          {spoilt(func(c *call) { c.id = strings.ToLower(c.id) }), `"ID"`},
		"cuts ids short":      {spoilt(func(c *call) { c.id = c.id[:min(len(c.id), 255)] }), `"xxxx`},
		"takes any ttl":       {spoilt(func(c *call) { c.ttl = max(c.ttl, 1) }), "a ttl of zero returned nil"},
		"allows replay":       {jti.InsecureAllowReplay, `returned nil, expected "jti: already used"`},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) { assert.ErrorContains(t, jtitest.TestStore(t.Context(), c.store()), c.says) })
		})
	}
}

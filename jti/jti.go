// Package jti records which tokens have signed in, so that each does so once.
//
// A verifier uses a [Memory] unless it is given another [Store]. That suits one
// process. Several instances must share a store: see packages redisstore and pgstore.
package jti

import (
	"context"
	"errors"
	"time"
)

// ErrUsed is a Store's answer to an id that it already holds.
var ErrUsed = errors.New("jti: already used")

// A Store remembers ids for a while. Package jtitest checks one against this contract.
type Store interface {
	// Use atomically records the id for ttl, or returns ErrUsed.
	//
	//   - Of any number of calls with one issuer and id, from any goroutine or
	//     process, at most one returns nil until ttl has passed. While the store is
	//     healthy, exactly one does.
	//   - Issuer and id are arbitrary bytes, each up to 8,000, compared exactly and
	//     apart: ("a", "bc") is not ("ab", "c").
	//   - A record is never dropped before its ttl has passed, nor shortened by a
	//     later call. Within seconds after that, the id can be used again.
	//   - A store that is full, or cannot tell, returns an error other than ErrUsed.
	//     So does a call whose ttl is not positive or whose context has already
	//     ended, and that call records nothing.
	Use(ctx context.Context, issuer, id string, ttl time.Duration) error
}

// InsecureAllowReplay returns a Store that records nothing, so that a token is
// accepted any number of times until it expires, also from whoever has stolen it.
// Tableau never does that. It is for a backend that takes the same token on many
// requests, and it breaks the contract of [Store] on purpose.
func InsecureAllowReplay() Store { return allowReplay{} }

type allowReplay struct{}

func (allowReplay) Use(ctx context.Context, _, _ string, _ time.Duration) error { return ctx.Err() }

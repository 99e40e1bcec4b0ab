// Package ticket hands out random names for values, as a test server does for its
// authorization codes and logins.
package ticket

import (
	"crypto/rand"
	"maps"
	"sync"
	"time"
)

// Max is how many live tickets an Office holds.
const Max = 10_000

// An Office holds values until they expire. The zero value is ready for concurrent use.
type Office[T any] struct {
	mu   sync.Mutex
	held map[string]entry[T]
}

type entry[T any] struct {
	value  T
	expiry time.Time
}

// Issue returns a new ticket for a value, or false if the Office is full.
func (o *Office[T]) Issue(value T, now time.Time, lifetime time.Duration) (string, bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.held) >= Max {
		maps.DeleteFunc(o.held, func(_ string, e entry[T]) bool { return !now.Before(e.expiry) })
	}
	if len(o.held) >= Max {
		return "", false
	}
	if o.held == nil {
		o.held = make(map[string]entry[T])
	}
	ticket := rand.Text()
	o.held[ticket] = entry[T]{value, now.Add(lifetime)}
	return ticket, true
}

// Find returns the value of a live ticket.
func (o *Office[T]) Find(ticket string, now time.Time) (T, bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.held[ticket].at(now)
}

// Take is Find, and ends the ticket.
func (o *Office[T]) Take(ticket string, now time.Time) (T, bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	found := o.held[ticket]
	delete(o.held, ticket)
	return found.at(now)
}

func (e entry[T]) at(now time.Time) (value T, live bool) {
	if live = now.Before(e.expiry); live {
		value = e.value
	}
	return value, live
}

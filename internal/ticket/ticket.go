// Package ticket hands out random names for values, as a test server does for its
// authorization codes and logins.
package ticket

import (
	"container/list"
	"crypto/rand"
	"sync"
	"time"
)

// Max is how many live tickets an Office holds.
const Max = 10_000

// Prefix starts every ticket, so that the serve command can find one in any text and hide it.
const Prefix = "standin-"

// An Office holds values until they expire. The zero value is ready for concurrent use.
type Office[T any] struct {
	mu   sync.Mutex
	held map[string]entry[T]
	ages list.List // of tickets, oldest first
}

type entry[T any] struct {
	value  T
	expiry time.Time
	age    *list.Element
}

// Issue returns a new ticket for a value, or false if the Office is full.
func (o *Office[T]) Issue(value T, now time.Time, lifetime time.Duration) (string, bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.held) >= Max {
		for ticket, e := range o.held {
			if !now.Before(e.expiry) {
				o.remove(ticket)
			}
		}
	}
	if len(o.held) >= Max {
		return "", false
	}
	return o.add(value, now.Add(lifetime)), true
}

// IssueOverOldest is Issue, but a full Office ends its oldest ticket to make room.
func (o *Office[T]) IssueOverOldest(value T, now time.Time, lifetime time.Duration) string {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.held) >= Max {
		o.remove(o.ages.Front().Value.(string))
	}
	return o.add(value, now.Add(lifetime))
}

func (o *Office[T]) add(value T, expiry time.Time) string {
	if o.held == nil {
		o.held = make(map[string]entry[T])
	}
	ticket := Prefix + rand.Text()
	o.held[ticket] = entry[T]{value, expiry, o.ages.PushBack(ticket)}
	return ticket
}

func (o *Office[T]) remove(ticket string) {
	if found, ok := o.held[ticket]; ok {
		o.ages.Remove(found.age)
		delete(o.held, ticket)
	}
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
	o.remove(ticket)
	return found.at(now)
}

func (e entry[T]) at(now time.Time) (value T, live bool) {
	if live = now.Before(e.expiry); live {
		value = e.value
	}
	return value, live
}

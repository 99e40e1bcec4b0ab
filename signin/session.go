package signin

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/tabtrust/tabtrust/internal/restapi"
)

const (
	// maxAge is a little under the 120 minutes that a session lasts on Tableau Cloud.
	maxAge = 115 * time.Minute

	firstDelay    = time.Second
	maxDelay      = time.Minute
	maxRetryAfter = 5 * time.Minute
)

// A login is a session that the Client holds.
type login struct {
	session *Session // a pointer, so that fmt does not reach it when it prints a Client
	renewAt time.Time
	doubted bool // it may have ended; guarded by Client.mu
}

// A flight is one sign-in, shared by all who wait for it.
type flight struct {
	done  chan struct{}
	login *login
	err   error
}

// SignIn returns the current session. It signs in first if there is no session or the
// session is 115 minutes old, since Tableau Cloud ends a session after 120 minutes.
// Concurrent calls share one sign-in. If ctx ends, this call returns, and the sign-in
// continues for the others.
//
// If the site refuses the JWT, the error is a [*RefusedError]. Any other error means that
// there was no JWT to send, or no answer from the site. After a failure, SignIn returns the
// same error for a second without trying again. That time doubles with each failure in a
// row, up to a minute. A server's Retry-After can extend it to 5 minutes.
func (c *Client) SignIn(ctx context.Context) (Session, error) {
	l, err := c.login(ctx)
	if err != nil {
		return Session{}, err
	}
	return *l.session, nil
}

func (c *Client) login(ctx context.Context) (*login, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	l, f, err := c.currentOrFlight(ctx)
	if f == nil {
		return l, err
	}
	select {
	case <-f.done:
		return f.login, f.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// currentOrFlight returns a good login, a sign-in to wait for, or the error to repeat.
func (c *Client) currentOrFlight(ctx context.Context) (*login, *flight, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := time.Now()
	if l := c.current; l != nil && !l.doubted && now.Before(l.renewAt) {
		return l, nil, nil
	}
	if now.Before(c.backoff.until) {
		return nil, nil, c.backoff.err
	}
	if c.running == nil {
		c.running = &flight{done: make(chan struct{})}
		go c.fly(context.WithoutCancel(ctx), c.running)
	}
	return nil, c.running, nil
}

func (c *Client) fly(ctx context.Context, f *flight) {
	defer close(f.done)
	session, err := c.attempt(ctx)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.running = nil
	if f.err = err; err != nil {
		c.backoff.extend(err)
		return
	}
	// Round drops the monotonic reading, which stands still while a machine sleeps.
	f.login = &login{session: session, renewAt: time.Now().Add(maxAge).Round(0)}
	c.current, c.backoff = f.login, backoff{}
}

// SignOut ends the session at the site, after waiting for any sign-in that is running. It does
// nothing if there is no session, and can be called again if it fails. A later call through
// the Client signs in again.
func (c *Client) SignOut(ctx context.Context) error {
	c.mu.Lock()
	f := c.running
	c.mu.Unlock()
	if f != nil {
		select {
		case <-f.done:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	c.mu.Lock()
	l := c.current
	if l != nil {
		l.doubted = true
	}
	c.mu.Unlock()
	if l == nil {
		return nil
	}
	if err := c.server.SignOut(ctx, l.session.APIVersion, l.session.Token); err != nil {
		return fmt.Errorf("signin: signing out: %w", err)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.current == l {
		c.current = nil
	}
	return nil
}

// backoff spaces out sign-ins that fail, since a site may count them.
type backoff struct {
	err   error
	delay time.Duration
	until time.Time
}

func (b *backoff) extend(err error) {
	b.err, b.delay = err, min(max(2*b.delay, firstDelay), maxDelay)
	wait := b.delay
	if failure, ok := errors.AsType[*restapi.Failure](err); ok {
		wait = max(wait, min(failure.RetryAfter, maxRetryAfter))
	}
	b.until = time.Now().Add(wait)
}

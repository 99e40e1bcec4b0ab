// Package standin is how the serve command watches the stand-in site of package sitetest. It goes
// through a request's context, so that sitetest gains no public API and imports nothing of the command.
package standin

import (
	"context"

	"github.com/tabtrust/tabtrust/jwt"
)

// A Route is the way by which a request came to the site.
type Route string

// The routes. The serve command prints these values, and programs rely on them.
const (
	REST       Route = "rest"
	Embed      Route = "embed"
	IframeAuth Route = "iframe-auth"
	Frame      Route = "frame" // follows an Embed, and is reported only if it is refused
)

// A SignIn is one attempt to sign in.
type SignIn struct {
	Route Route
	// Request has no Token if none could be read.
	Request jwt.Request
	// User is set for a Frame that has a login.
	User string
	// Err is nil if the attempt was accepted.
	Err error
}

// A Watcher is told of each attempt before the site answers it. It is called concurrently.
type Watcher func(context.Context, SignIn)

type watcherKey struct{}

// Watch returns a context under which the site reports to the watcher. A watched site runs for
// long, so it also ends its oldest login when it is full, where it would otherwise refuse a new one.
func Watch(ctx context.Context, watcher Watcher) context.Context {
	return context.WithValue(ctx, watcherKey{}, watcher)
}

// IsWatched reports whether the context has a watcher.
func IsWatched(ctx context.Context) bool { return ctx.Value(watcherKey{}) != nil }

// Report tells the context's watcher, if it has one.
func Report(ctx context.Context, attempt SignIn) {
	if watcher, ok := ctx.Value(watcherKey{}).(Watcher); ok {
		watcher(ctx, attempt)
	}
}

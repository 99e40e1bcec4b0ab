// Package jwthttp is net/http middleware that verifies a request's token.
//
// A token signs in once, so [Middleware] belongs on the route that starts a login,
// and not around a whole API: the second request with a token gets 401. Start your
// own session in the handler behind it.
//
// To write your own middleware, use the pieces: a [TokenSource], [Origin], [Status]
// or [WriteError], and [NewContext].
package jwthttp

import (
	"context"
	"net/http"
	"slices"

	"github.com/tabtrust/tabtrust/claims"
	"github.com/tabtrust/tabtrust/jwt"
	"github.com/tabtrust/tabtrust/scopes"
)

// A Verifier judges a token, as a [*jwt.Verifier] does.
type Verifier interface {
	VerifyRequest(ctx context.Context, r jwt.Request) (*claims.Claims, error)
}

// Config configures [Middleware]. The zero value takes a bearer token with any scope.
type Config struct {
	// Token takes the token from a request. Nil means [FromHeader].
	Token TokenSource
	// Scopes must all be granted by the token.
	Scopes []scopes.Scope
	// Embedding makes each request one for embedding, so that the site's allow list
	// applies to its [Origin].
	Embedding bool
	// IframeAuth is Embedding for a route that a frame loads with the token in its
	// URL. Tableau refuses on-demand tokens there.
	IframeAuth bool
	// WriteError answers a request that is refused. Nil means [WriteError].
	WriteError func(http.ResponseWriter, *http.Request, error)
}

// Middleware passes on the requests whose token is accepted, with its [Claims] in
// their context, and answers the others itself. It marks every reply no-store. It
// panics if v is nil.
func Middleware(v Verifier, cfg Config) func(http.Handler) http.Handler {
	if v == nil || v == (*jwt.Verifier)(nil) {
		panic("jwthttp: the verifier is nil: make one with jwt.NewVerifier, and check its error")
	}
	cfg.Scopes = slices.Clone(cfg.Scopes)
	if cfg.Token == nil {
		cfg.Token = FromHeader
	}
	if cfg.WriteError == nil {
		cfg.WriteError = WriteError
	}
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Cache-Control", "no-store")
			verified, err := cfg.verify(v, r)
			if err != nil {
				cfg.WriteError(w, r, err)
				return
			}
			next.ServeHTTP(w, r.WithContext(NewContext(r.Context(), verified)))
		})
	}
}

func (cfg *Config) verify(v Verifier, r *http.Request) (*claims.Claims, error) {
	token, err := cfg.Token(r)
	if err != nil {
		return nil, err
	}
	request := jwt.Request{Token: token, Scopes: cfg.Scopes}
	if cfg.Embedding || cfg.IframeAuth {
		request.Embed = &jwt.Embed{Origin: Origin(r), IframeAuth: cfg.IframeAuth}
	}
	return v.VerifyRequest(r.Context(), request)
}

type claimsKey struct{}

// NewContext returns a context that carries verified claims, for [Claims] to find.
func NewContext(ctx context.Context, c *claims.Claims) context.Context {
	return context.WithValue(ctx, claimsKey{}, c)
}

// Claims returns the claims that [Middleware] or [NewContext] put in a context.
func Claims(ctx context.Context) (*claims.Claims, bool) {
	c, _ := ctx.Value(claimsKey{}).(*claims.Claims)
	return c, c != nil
}

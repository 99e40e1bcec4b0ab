// Package sitetest is a fake Tableau site that handles sign-ins, so that you can test
// embedding pages and REST API clients without a real site. It checks each token with a real
// [jwt.Verifier].
//
// Use it only in tests. It serves no Tableau content, and it tells every client why it was
// refused. Its request and response formats come from Tableau's documentation and clients,
// and have not been tested against a live site.
package sitetest

import (
	"cmp"
	"context"
	"crypto/rand"
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/tabtrust/tabtrust/claims"
	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/standin"
	"github.com/tabtrust/tabtrust/internal/text"
	"github.com/tabtrust/tabtrust/internal/ticket"
	"github.com/tabtrust/tabtrust/jwt"
)

// RefusalHeader is the response header that says why a request was refused, and how to fix
// it. Tableau has no such header. The body of a refused sign-in is in Tableau's format,
// which gives only the code.
const RefusalHeader = "Tabtrust-Refusal"

const maxBodyBytes = 64 << 10

// Config configures [NewHandler]. Verifier is required.
type Config struct {
	Verifier *jwt.Verifier
	// ContentURL is Tableau's term for the site's name as it appears in URLs and sign-in
	// requests, such as the "acme" in /#/site/acme/home. It is case-sensitive. Empty means
	// Tableau Server's default site.
	ContentURL string
	// Endpoints handles every request that is not for one of the routes of [NewHandler]. Put
	// your own fake endpoints here, and wrap them in [Guard]. If it is nil, those requests
	// get 404.
	Endpoints http.Handler
	// LoginLifetime is how long a session lasts after its sign-in. Zero or less means 120
	// minutes, as on Tableau Cloud.
	LoginLifetime time.Duration
	// Now is the clock that decides when sessions expire. Nil means time.Now.
	Now func() time.Time
}

// NewHandler returns a site that serves:
//
//	POST /api/{version}/auth/signin                 Sign In, in XML or JSON
//	POST /api/{version}/auth/signout                Sign Out
//	GET  /api/{version}/serverInfo                  Server Info
//	POST /vizportal/api/web/v1/auth/embed/signin    the Embedding API's sign-in
//	GET  /vizportal/api/web/v1/auth/embed/target    the same, with iframe-auth
//	GET  /t/…, /site/…, /views/…, /pulse/…,         a placeholder for the iframe
//	     /authoring/…, /authoringNewWorkbook/…
//
// The Embedding API is Tableau's JavaScript library for showing a view in a web page. With
// its iframe-auth attribute, it sends the token in the iframe's URL.
//
// Sign In answers 400 to a request that sets isUat, which is for Tableau's unified access
// tokens, or user, which is for impersonation. The token can then still be used.
//
// The body of a sign-in request may have up to 64 KiB. The site holds up to 10,000 REST
// sessions and 10,000 embedding sessions. NewHandler panics if cfg.Verifier is nil.
func NewHandler(cfg Config) http.Handler {
	if cfg.Verifier == nil {
		panic("sitetest: Config.Verifier is nil: make one with jwt.NewVerifier")
	}
	cfg.LoginLifetime = cmp.Or(max(cfg.LoginLifetime, 0), 120*time.Minute)
	if cfg.Now == nil {
		cfg.Now = time.Now
	}
	s := &site{Config: cfg, cookieName: "sitetest-" + rand.Text()}
	mux := http.NewServeMux()
	mux.HandleFunc("POST /api/{version}/auth/signin", s.signIn)
	mux.HandleFunc("POST /api/{version}/auth/signout", s.signOut)
	mux.HandleFunc("GET /api/{version}/serverInfo", serverInfo)
	mux.HandleFunc("GET /api/{version}/serverinfo", serverInfo)
	mux.HandleFunc("OPTIONS "+embedPath+"signin", preflight)
	mux.HandleFunc("POST "+embedPath+"signin", s.embedSignIn)
	mux.HandleFunc("GET "+embedPath+"target", s.frameByToken)
	for _, content := range slices.AppendSeq([]string{"t", "site"}, maps.Keys(contentScopes)) {
		mux.HandleFunc("GET /"+content+"/", s.frameByCookie)
	}
	if cfg.Endpoints != nil {
		mux.Handle("/", cfg.Endpoints)
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		mux.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), siteKey{}, s)))
	})
}

type site struct {
	Config
	cookieName string // its own, since cookies do not tell ports apart
	// Apart, so that an on-demand login can never call the REST API.
	restLogins, embedLogins logins
}

type logins = ticket.Office[*claims.Claims]

// siteKey is how Guard finds the site that a request came through.
type siteKey struct{}

// logIn verifies a request for a site of this name, and returns the new login.
func (s *site) logIn(ctx context.Context, to *logins, name string, r jwt.Request) (string, *claims.Claims, error) {
	if err := s.checkName(name); err != nil {
		return "", nil, err
	}
	user, err := s.Verifier.VerifyRequest(ctx, r)
	if err != nil {
		return "", nil, err
	}
	if standin.IsWatched(ctx) {
		return to.IssueOverOldest(user, s.Now(), s.LoginLifetime), user, nil
	}
	login, ok := to.Issue(user, s.Now(), s.LoginLifetime)
	if !ok {
		return "", nil, loginFailed("the stand-in holds as many logins as it can", "Sign out, or shorten Config.LoginLifetime.")
	}
	return login, user, nil
}

func (s *site) checkName(name string) error {
	if name == s.ContentURL {
		return nil
	}
	return loginFailed("the request is for the site "+text.Quote(name)+", expected "+text.Quote(s.ContentURL), "Give the site's name as it is in its URLs.")
}

// loginFailed is for a fault that is not the token's, and so has no reason.
func loginFailed(detail, hint string) error {
	return &taberrors.Error{Code: taberrors.LoginFailed, Detail: detail, Hint: hint}
}

// explain sets the RefusalHeader, and returns the number for the body: 16 also for a
// request that was abandoned.
func explain(w http.ResponseWriter, err error) int {
	w.Header().Set(RefusalHeader, err.Error()) // one printable line, as every refusal is
	return int(cmp.Or(taberrors.CodeOf(err), taberrors.LoginFailed))
}

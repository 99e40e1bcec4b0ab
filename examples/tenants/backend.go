package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"sync"

	"github.com/tabtrust/tabtrust/direct"
	"github.com/tabtrust/tabtrust/eas"
	"github.com/tabtrust/tabtrust/jti"
	"github.com/tabtrust/tabtrust/jwt"
	"github.com/tabtrust/tabtrust/jwt/jwthttp"
	"github.com/tabtrust/tabtrust/scopes"
	"github.com/tabtrust/tabtrust/signin"
)

// A customer has a Tableau Cloud site, which trusts an issuer or a direct-trust app.
type customer struct {
	Name                  string // in our routes
	URL, ContentURL, LUID string
	Issuer                string
	Apps                  []direct.App
}

// newVerifier returns a verifier for the customer's site alone. Each site needs a registry of its
// own, since a registry has one enabled server, as a site does.
func (c customer) newVerifier(store jti.Store, client *http.Client) (*jwt.Verifier, error) {
	cfg := jwt.Config{Site: jwt.Site{LUID: c.LUID}, Apps: c.Apps, Replay: store}
	if c.Issuer != "" {
		cfg.Registry = eas.NewRegistry(eas.Config{HTTPClient: client})
		if err := cfg.Registry.Register(eas.Server{Issuer: c.Issuer, Enabled: true}); err != nil {
			return nil, err
		}
	}
	return jwt.NewVerifier(cfg)
}

type tenant struct {
	customer
	verifier *jwt.Verifier
}

// A backend serves any number of customers, who share its jti store and its connections.
type backend struct {
	store  jti.Store
	client *http.Client

	mu      sync.RWMutex
	tenants map[string]*tenant
}

func newBackend(store jti.Store, client *http.Client) *backend {
	return &backend{store: store, client: client, tenants: make(map[string]*tenant)}
}

// set adds a customer or replaces its settings. The jti store is kept, so used tokens are still refused.
func (b *backend) set(c customer) error {
	verifier, err := c.newVerifier(b.store, b.client)
	if err != nil {
		return fmt.Errorf("customer %q: %w", c.Name, err)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.tenants[c.Name] = &tenant{c, verifier}
	return nil
}

func (b *backend) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{customer}/workbooks", b.workbooks)
	return mux
}

func (b *backend) workbooks(w http.ResponseWriter, r *http.Request) {
	// The route chooses the verifier. If the token chose it, one customer's token would pass at another's route.
	b.mu.RLock()
	t := b.tenants[r.PathValue("customer")]
	b.mu.RUnlock()
	if t == nil {
		http.NotFound(w, r)
		return
	}
	token, err := jwthttp.FromHeader(r)
	if err == nil {
		_, err = t.verifier.VerifyRequest(r.Context(), jwt.Request{Token: token, Scopes: []scopes.Scope{scopes.ContentRead}})
	}
	if err != nil {
		jwthttp.WriteError(w, r, err)
		return
	}
	list, err := b.askSite(r.Context(), t, token)
	if err != nil {
		slog.WarnContext(r.Context(), "the site gave no workbooks", "customer", t.Name, "error", err)
		status := http.StatusBadGateway
		if _, refused := errors.AsType[*signin.RefusedError](err); refused {
			status = http.StatusForbidden
		}
		http.Error(w, http.StatusText(status), status)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	_, _ = w.Write(list)
}

const maxListBytes = 1 << 20

// askSite signs in to the site with the token. Our store has recorded its jti, but the site has a
// store of its own, and so still accepts it once.
func (b *backend) askSite(ctx context.Context, t *tenant, token string) ([]byte, error) {
	// A Client holds one user's session, so each request gets its own.
	site, err := signin.New(signin.Config{
		URL: t.URL, ContentURL: t.ContentURL, APIVersion: "3.25", HTTPClient: b.client,
		Token: func(context.Context) (string, error) { return token, nil },
	})
	if err != nil {
		return nil, err
	}
	defer func() {
		if err := site.SignOut(context.WithoutCancel(ctx)); err != nil {
			slog.WarnContext(ctx, "a session was left open", "customer", t.Name, "error", err)
		}
	}()
	session, err := site.SignIn(ctx)
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, t.URL+"/api/"+session.APIVersion+"/sites/"+session.SiteLUID+"/workbooks", nil)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Accept", "application/json")
	response, err := (&http.Client{Transport: site, Timeout: b.client.Timeout}).Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("the site answered %d", response.StatusCode)
	}
	return io.ReadAll(http.MaxBytesReader(nil, response.Body, maxListBytes))
}

// Tenants is one backend for several customers, each with their own Tableau site and connected app.
// It checks a token and hands it on to the customer's site. backend.go is the part to copy.
//
// This file starts an identity provider and three stand-in sites, and tries each customer's
// token at each customer's route.
package main

import (
	"crypto/rand"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"
	"time"

	"github.com/tabtrust/tabtrust/claims"
	"github.com/tabtrust/tabtrust/direct"
	"github.com/tabtrust/tabtrust/eas/eastest"
	"github.com/tabtrust/tabtrust/jti"
	"github.com/tabtrust/tabtrust/jwt/jwthttp"
	"github.com/tabtrust/tabtrust/jwt/sitetest"
	"github.com/tabtrust/tabtrust/scopes"
)

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	idp, err := eastest.Start(eastest.Config{})
	if err != nil {
		return err
	}
	defer idp.Close()
	client := &http.Client{Transport: idp.Client().Transport, Timeout: 30 * time.Second}
	b, customers := newBackend(jti.NewMemory(jti.MemoryConfig{}), client), demoCustomers(idp)
	for _, c := range customers {
		handler, err := standIn(c, client)
		if err != nil {
			return err
		}
		site := httptest.NewServer(handler)
		defer site.Close()
		c.URL = site.URL
		if err := b.set(c); err != nil {
			return err
		}
	}
	for _, owner := range customers {
		for _, route := range customers {
			token, err := tokenOf(owner, idp)
			if err != nil {
				return err
			}
			reply := get(b, route.Name, token)
			fmt.Printf("%-7s at /%-7s %d %s\n", owner.Name, route.Name, reply.Code, strings.TrimSpace(reply.Body.String()))
		}
	}
	return nil
}

// demoCustomers returns two customers who share an identity provider, and one with direct trust.
func demoCustomers(idp *eastest.Server) []customer {
	return []customer{
		{Name: "acme", ContentURL: "acme", LUID: "11111111-1111-4111-8111-111111111111", Issuer: idp.Entry().Issuer},
		{Name: "globex", ContentURL: "globex", LUID: "22222222-2222-4222-8222-222222222222", Issuer: idp.Entry().Issuer},
		{Name: "initech", ContentURL: "initech", LUID: "33333333-3333-4333-8333-333333333333", Apps: []direct.App{{
			ClientID: "44444444-4444-4444-8444-444444444444", Enabled: true,
			Secrets: []direct.Secret{{ID: "55555555-5555-4555-8555-555555555555", Value: rand.Text() + rand.Text()}},
		}}},
	}
}

// tokenOf returns a token such as the customer's own application would send.
func tokenOf(c customer, idp *eastest.Server) (string, error) {
	granted := []scopes.Scope{scopes.ContentRead}
	if c.Issuer != "" {
		return idp.Token(eastest.Claim("aud", "tableau:"+c.LUID), eastest.Claim("scp", granted)), nil
	}
	app, err := direct.NewIssuer(direct.IssuerConfig{ClientID: c.Apps[0].ClientID, Secret: c.Apps[0].Secrets[0]})
	if err != nil {
		return "", err
	}
	return app.Mint(claims.Claims{Subject: "viewer@example.com", Scopes: granted})
}

// standIn plays the customer's Tableau site, which has a jti store of its own.
func standIn(c customer, client *http.Client) (http.Handler, error) {
	verifier, err := c.newVerifier(jti.NewMemory(jti.MemoryConfig{}), client)
	if err != nil {
		return nil, err
	}
	endpoints := http.NewServeMux()
	endpoints.Handle("GET /api/{version}/sites/"+c.LUID+"/workbooks", sitetest.Guard(scopes.ContentRead,
		http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			user, _ := jwthttp.Claims(r.Context())
			_, _ = fmt.Fprintf(w, `{"site":%q,"user":%q}`, c.ContentURL, user.Subject)
		})))
	return sitetest.NewHandler(sitetest.Config{Verifier: verifier, ContentURL: c.ContentURL, Endpoints: endpoints}), nil
}

func get(b *backend, name, token string) *httptest.ResponseRecorder {
	request, reply := httptest.NewRequest(http.MethodGet, "/"+name+"/workbooks", nil), httptest.NewRecorder()
	request.Header.Set("Authorization", "Bearer "+token)
	b.routes().ServeHTTP(reply, request)
	return reply
}

package signin_test

import (
	"context"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/tabtrust/tabtrust/claims"
	"github.com/tabtrust/tabtrust/direct"
	"github.com/tabtrust/tabtrust/eas"
	"github.com/tabtrust/tabtrust/eas/issuer"
	"github.com/tabtrust/tabtrust/jwt"
	"github.com/tabtrust/tabtrust/jwt/sitetest"
	"github.com/tabtrust/tabtrust/scopes"
	"github.com/tabtrust/tabtrust/signin"
)

// This example signs in with the secret of a direct-trust connected app, and calls the API.
func Example() {
	server := startStandIn() // in place of https://10ax.online.tableau.com
	defer server.Close()

	app, err := direct.NewIssuer(direct.IssuerConfig{ClientID: clientID, Secret: direct.Secret{ID: secretID, Value: secretValue}})
	if err != nil {
		log.Panic(err)
	}
	site, err := signin.New(signin.Config{URL: server.URL, ContentURL: "acme", Token: func(context.Context) (string, error) {
		return app.Mint(claims.Claims{Subject: "reports@example.com", Scopes: scopes.ForMetadataAPI()})
	}})
	if err != nil {
		log.Panic(err)
	}
	client := &http.Client{Transport: site}
	response, err := client.Post(server.URL+"/api/metadata/graphql", "application/json", strings.NewReader(`{"query":"{workbooks{name}}"}`))
	if err != nil {
		log.Panic(err)
	}

	defer response.Body.Close()
	fmt.Println(response.Status)
	// Output: 200 OK
}

// With OAuth 2.0 trust, the token is signed with your own key. Most methods of the REST API have
// the site's ID (its LUID) in their path, and SignIn returns that ID.
func ExampleClient_SignIn() {
	server := startStandIn()
	defer server.Close()

	key, err := issuer.ParseKey(keyFile)
	if err != nil {
		log.Panic(err)
	}
	idp, err := issuer.New(issuer.Config{Issuer: "https://app.example.com", LUID: siteLUID, Key: key})
	if err != nil {
		log.Panic(err)
	}
	site, err := signin.New(signin.Config{URL: server.URL, ContentURL: "acme", Token: func(context.Context) (string, error) {
		return idp.Mint(claims.Claims{Subject: "reports@example.com", Scopes: []scopes.Scope{scopes.ContentRead}})
	}})
	if err != nil {
		log.Panic(err)
	}
	session, err := site.SignIn(context.Background())
	if err != nil {
		log.Panic(err)
	}
	fmt.Println("/api/" + session.APIVersion + "/sites/" + session.SiteLUID + "/workbooks")
	// Output: /api/3.25/sites/9a8b7c6d-5e4f-4a3b-8c2d-1e0f9a8b7c6d/workbooks
}

func ExampleRefusedError() {
	server := startStandIn()
	defer server.Close()

	app, err := direct.NewIssuer(direct.IssuerConfig{ClientID: clientID, Secret: direct.Secret{ID: siteLUID, Value: secretValue}}) // the wrong ID
	if err != nil {
		log.Panic(err)
	}
	site, err := signin.New(signin.Config{URL: server.URL, ContentURL: "acme", Token: func(context.Context) (string, error) {
		return app.Mint(claims.Claims{Subject: "reports@example.com", Scopes: scopes.ForMetadataAPI()})
	}})
	if err != nil {
		log.Panic(err)
	}
	_, err = site.SignIn(context.Background())
	if refused, ok := errors.AsType[*signin.RefusedError](err); ok {
		fmt.Println(refused.RESTCode, refused.Detail)
	}
	// Output: 401001 Error signing in to Tableau Server (10085)
}

const (
	siteLUID = "9a8b7c6d-5e4f-4a3b-8c2d-1e0f9a8b7c6d"
	clientID = "11111111-1111-4111-8111-111111111111"
	secretID = "22222222-2222-4222-8222-222222222222"
)

var (
	secretValue = rand.Text() + rand.Text()
	privateKey  = must(rsa.GenerateKey(rand.Reader, 2048))
	keyFile     = pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(privateKey)})
)

// startStandIn starts a site that trusts both the secret and the key.
func startStandIn() *httptest.Server {
	idp := must(issuer.New(issuer.Config{Issuer: "https://app.example.com", LUID: siteLUID, Key: privateKey}))
	registry := eas.NewRegistry(eas.Config{})
	if err := registry.Register(eas.Server{Issuer: "https://app.example.com", Enabled: true, JWKS: idp.JWKS()}); err != nil {
		log.Fatal(err)
	}
	verifier := must(jwt.NewVerifier(jwt.Config{Site: jwt.Site{LUID: siteLUID}, Registry: registry, Apps: []direct.App{
		{ClientID: clientID, Enabled: true, Secrets: []direct.Secret{{ID: secretID, Value: secretValue}}},
	}}))
	metadata := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = fmt.Fprint(w, `{"data":{}}`) })
	return httptest.NewServer(sitetest.NewHandler(sitetest.Config{Verifier: verifier, ContentURL: "acme", Endpoints: sitetest.Guard(scopes.ContentRead, metadata)}))
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

package issuer_test

import (
	"bytes"
	"crypto"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/rsa"
	"fmt"
	"log"
	"net/http"

	"github.com/tabtrust/tabtrust/claims"
	"github.com/tabtrust/tabtrust/eas/issuer"
	"github.com/tabtrust/tabtrust/jwt"
	"github.com/tabtrust/tabtrust/scopes"
)

func Example() {
	key, err := rsa.GenerateKey(rand.Reader, 2048) // in production, load the same key on every instance
	if err != nil {
		log.Fatal(err)
	}
	idp, err := issuer.New(issuer.Config{Issuer: "https://app.example.com", LUID: "9a8b7c6d-5e4f-4a3b-8c2d-1e0f9a8b7c6d", Key: key})
	if err != nil {
		log.Fatal(err)
	}
	mux := http.NewServeMux()
	for _, path := range idp.Paths() {
		mux.Handle(path, idp)
		fmt.Println(path)
	}

	token, err := idp.Mint(claims.Claims{Subject: "ada@example.com", Scopes: scopes.ForView()})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("faults:", len(jwt.Lint(token).Faults))
	// Output:
	// /.well-known/jwks.json
	// /.well-known/oauth-authorization-server
	// /.well-known/openid-configuration
	// faults: 0
}

// Publish the next key before you sign with it, so that every verifier already knows its kid.
func Example_rotation() {
	_, current, _ := ed25519.GenerateKey(nil)
	_, next, _ := ed25519.GenerateKey(nil)
	cfg := issuer.Config{Issuer: "https://app.example.com", Audience: "tableau"}

	cfg.Key, cfg.OtherKeys = current, []crypto.PublicKey{next.Public()}
	today, err := issuer.New(cfg)
	if err != nil {
		log.Fatal(err)
	}
	cfg.Key, cfg.OtherKeys = next, []crypto.PublicKey{current.Public()}
	tomorrow, err := issuer.New(cfg)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(bytes.Contains(today.JWKS(), []byte(tomorrow.KeyID())), bytes.Contains(tomorrow.JWKS(), []byte(today.KeyID())))
	// Output: true true
}

package issuer_test

import (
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

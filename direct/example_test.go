package direct_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tabtrust/tabtrust/claims"
	"github.com/tabtrust/tabtrust/direct"
	"github.com/tabtrust/tabtrust/jwt"
	"github.com/tabtrust/tabtrust/jwt/jwttest"
	"github.com/tabtrust/tabtrust/scopes"
)

func Example() {
	app := jwttest.NewApp() // in production, copy the IDs and the secret from Tableau

	signer, err := direct.NewIssuer(direct.IssuerConfig{ClientID: app.ClientID, Secret: app.Secrets[0]})
	if err != nil {
		log.Fatal(err)
	}
	token, err := signer.Mint(claims.Claims{Subject: "viewer@example.com", Scopes: scopes.ForView()})
	if err != nil {
		log.Fatal(err)
	}

	verifier, err := jwt.NewVerifier(jwt.Config{Apps: []direct.App{app}})
	if err != nil {
		log.Fatal(err)
	}
	user, err := verifier.Verify(context.Background(), token)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(user.Subject)
	// Output: viewer@example.com
}

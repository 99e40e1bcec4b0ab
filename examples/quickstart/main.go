// Quickstart signs tokens with a fresh key and shows what the verifier says to each.
// It needs no network and no set-up.
package main

import (
	"context"
	"crypto/rand"
	"crypto/rsa"
	"encoding/base64"
	"errors"
	"fmt"
	"log"
	"time"

	gojwt "github.com/golang-jwt/jwt/v5"

	"github.com/tabtrust/tabtrust/claims"
	"github.com/tabtrust/tabtrust/eas"
	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/jwt"
	"github.com/tabtrust/tabtrust/scopes"
)

const (
	issuer   = "https://idp.example.com"
	siteLUID = "9a8b7c6d-5e4f-4a3b-8c2d-1e0f9a8b7c6d"
)

func main() {
	// The issuer's side: a key, and the key set that it would publish.
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	check(err)
	keySet := fmt.Appendf(nil, `{"keys": [{"kid": "key-1", "kty": "RSA", "e": "AQAB", "n": %q}]}`,
		base64.RawURLEncoding.EncodeToString(key.N.Bytes()))

	// Your side. With a real issuer, leave JWKS out and the keys are discovered.
	registry := eas.NewRegistry(eas.Config{})
	check(registry.Register(eas.Server{Issuer: issuer, JWKS: keySet, Enabled: true}))
	verifier, err := jwt.NewVerifier(jwt.Config{Site: jwt.Site{LUID: siteLUID}, Registry: registry})
	check(err)

	token := sign(key, goodClaims())
	signIn(verifier, "A good token", token)
	signIn(verifier, "The same token again", token)

	wrongAudience := goodClaims()
	wrongAudience.Audience = []string{"tableau"}
	signIn(verifier, `A token for the audience "tableau"`, sign(key, wrongAudience))

	longLived := goodClaims()
	longLived.ExpiresAt = longLived.IssuedAt.Add(time.Hour)
	signIn(verifier, "A token that lives for an hour", sign(key, longLived))
}

func signIn(verifier *jwt.Verifier, title, token string) {
	fmt.Println(title)
	user, err := verifier.Verify(context.Background(), token)
	if refusal, ok := errors.AsType[*taberrors.Error](err); ok {
		fmt.Printf("  refused: %v (%s)\n  why: %s\n  fix: %s\n", refusal.Code, refusal.Reason, refusal.Detail, refusal.Hint)
		return
	}
	check(err)
	fmt.Printf("  accepted: %q with scopes %q\n", user.Subject, user.Scopes)
}

func goodClaims() claims.Claims {
	now := time.Now()
	return claims.Claims{
		Issuer:    issuer,
		Subject:   "viewer@example.com",
		Audience:  []string{"tableau:" + siteLUID},
		Scopes:    scopes.ForView(),
		ID:        rand.Text(),
		IssuedAt:  now,
		ExpiresAt: now.Add(5 * time.Minute),
	}
}

func sign(key *rsa.PrivateKey, c claims.Claims) string {
	token := gojwt.NewWithClaims(gojwt.SigningMethodRS256, c)
	token.Header["kid"] = "key-1"
	signed, err := token.SignedString(key)
	check(err)
	return signed
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

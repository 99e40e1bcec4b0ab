// Package issuertest is an issuer as someone might write it with golang-jwt alone.
// Its test, in issuer_test.go, is the example.
package issuertest

import (
	"crypto/rand"
	"crypto/rsa"
	"encoding/base64"
	"encoding/json"
	"math/big"
	"net/http"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

const (
	issuerURL = "https://login.example.com"
	siteLUID  = "9a8b7c6d-5e4f-4a3b-8c2d-1e0f9a8b7c6d"
	keyID     = "2026-01"
)

// NewToken returns a token that signs a user in to Tableau. Change any line, and see what the test says.
func NewToken(key *rsa.PrivateKey, user string) (string, error) {
	token := jwt.NewWithClaims(jwt.SigningMethodRS256, jwt.MapClaims{
		"iss": issuerURL,
		"aud": "tableau:" + siteLUID,
		"sub": user,
		"jti": rand.Text(),
		"exp": time.Now().Add(5 * time.Minute).Unix(),
		"scp": []string{"tableau:views:embed"},
	})
	token.Header["kid"] = keyID
	return token.SignedString(key)
}

// Routes publishes the key.
func Routes(key *rsa.PublicKey) http.Handler {
	number := func(n *big.Int) string { return base64.RawURLEncoding.EncodeToString(n.Bytes()) }
	jwk := map[string]string{"kid": keyID, "kty": "RSA", "n": number(key.N), "e": number(big.NewInt(int64(key.E)))}
	metadata := serveJSON(map[string]string{"issuer": issuerURL, "jwks_uri": issuerURL + "/keys"})

	mux := http.NewServeMux()
	mux.Handle("GET /.well-known/openid-configuration", metadata)
	mux.Handle("GET /.well-known/oauth-authorization-server", metadata)
	mux.Handle("GET /keys", serveJSON(map[string]any{"keys": []any{jwk}}))
	return mux
}

func serveJSON(document any) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(document)
	}
}

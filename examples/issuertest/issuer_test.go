package issuertest

import (
	"crypto/rand"
	"crypto/rsa"
	"testing"

	"github.com/tabtrust/tabtrust/jwt"
	"github.com/tabtrust/tabtrust/jwt/jwttest"
)

func TestTableauWouldTakeOurTokens(t *testing.T) {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		t.Fatal(err)
	}
	if err := jwttest.TestIssuer(t.Context(), jwttest.Config{
		Issuer:  issuerURL,
		Handler: Routes(&key.PublicKey),
		Mint:    func() (string, error) { return NewToken(key, "viewer@example.com") },
		Site:    jwt.Site{LUID: siteLUID},
	}); err != nil {
		t.Fatal(err)
	}
}

// Package testkit is what this module's own tests share. It builds keys and tokens
// without the code under test, so that a fault there cannot hide itself.
package testkit

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"encoding/base64"
	"encoding/json"
	"math/big"
	"sync"
)

// An Object is a JSON object.
type Object = map[string]any

// Algorithms are the names that a token may have in alg.
var Algorithms = []string{"RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA", "Ed25519"}

// RSA keys are slow to make, so each is made once.
var (
	RSAKey      = rsaKey(2048)
	OtherRSAKey = rsaKey(2048)
	WeakRSAKey  = rsaKey(1024)
)

func rsaKey(bits int) func() *rsa.PrivateKey {
	return sync.OnceValue(func() *rsa.PrivateKey { return Must(rsa.GenerateKey(rand.Reader, bits)) })
}

// KeyFor returns a key that fits an algorithm: RSAKey, or a new one of another kind.
func KeyFor(alg string) crypto.Signer {
	curves := map[string]elliptic.Curve{"ES256": elliptic.P256(), "ES384": elliptic.P384(), "ES512": elliptic.P521()}
	switch {
	case curves[alg] != nil:
		return Must(ecdsa.GenerateKey(curves[alg], rand.Reader))
	case alg == "EdDSA" || alg == "Ed25519":
		_, key, err := ed25519.GenerateKey(rand.Reader)
		return Must(key, err)
	default:
		return RSAKey()
	}
}

// JWK returns a key's public half with the fewest members, and then the changes.
func JWK(kid string, key crypto.Signer, changes ...Object) Object {
	jwk := Object{"kid": kid}
	switch public := key.Public().(type) {
	case *rsa.PublicKey:
		jwk["kty"], jwk["n"], jwk["e"] = "RSA", Encode(public.N.Bytes()), Encode(big.NewInt(int64(public.E)).Bytes())
	case *ecdsa.PublicKey:
		point := Must(public.Bytes())[1:]
		jwk["kty"], jwk["crv"], jwk["x"], jwk["y"] = "EC", public.Params().Name, Encode(point[:len(point)/2]), Encode(point[len(point)/2:])
	case ed25519.PublicKey:
		jwk["kty"], jwk["crv"], jwk["x"] = "OKP", "Ed25519", Encode(public)
	}
	return With(jwk, changes...)
}

// JWKS returns a key set of these entries.
func JWKS(keys ...any) []byte {
	return JSON(Object{"keys": append([]any{}, keys...)})
}

// Encode is unpadded base64url.
func Encode[T ~string | ~[]byte](data T) string {
	return base64.RawURLEncoding.EncodeToString([]byte(data))
}

// JSON marshals a value that can be marshalled.
func JSON(value any) []byte { return Must(json.Marshal(value)) }

// Must panics at an error in a test's own set-up.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

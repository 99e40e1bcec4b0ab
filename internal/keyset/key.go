package keyset

import (
	"crypto"
	"crypto/rsa"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/MicahParks/jwkset"

	"github.com/tabtrust/tabtrust/internal/algorithm"
	"github.com/tabtrust/tabtrust/internal/text"
)

// A Key is one entry of a key set, usable or not.
type Key struct {
	ID string
	// Kind is "RSA" or the name of a curve, and "" if the key could not be decoded.
	Kind string
	// Bits is the size of an RSA key.
	Bits int
	// Algorithm is the key's own alg, if it has one. It then serves no other.
	Algorithm string
	Public    crypto.PublicKey
	// Problem says why the key must not be used. It is nil for a usable key.
	Problem error
}

// The problems of a key that should not be published at all.
var (
	ErrSize    = fmt.Errorf("expected %d to %d bits", algorithm.MinRSABits, algorithm.MaxRSABits)
	ErrSecret  = errors.New("it is a shared secret (kty oct), and anyone who reads the set could sign with it")
	ErrPrivate = errors.New("it is published with its private part, so anyone could sign with it")
)

var (
	errNoID       = errors.New("it has no kid, so no token can name it")
	errEncryption = errors.New("it is an encryption key")
	errRSA        = errors.New("its modulus and exponent make no RSA key")
)

// FromJWK judges a key that someone else decoded.
func FromJWK(jwk jwkset.JWK) Key {
	members := jwk.Marshal()
	key := Key{ID: members.KID, Algorithm: string(members.ALG), Problem: purposeProblem(members)}
	if key.Problem == nil {
		key.adopt(jwk.Key())
	}
	return key
}

// FromPublic judges a bare public key.
func FromPublic(public crypto.PublicKey) Key {
	var key Key
	key.adopt(public)
	return key
}

// purposeProblem judges what a key says about itself, before its numbers are read.
func purposeProblem(m jwkset.JWKMarshal) error {
	switch {
	case m.KTY == jwkset.KtyOct:
		return ErrSecret
	case m.D+m.P+m.Q+m.DP+m.DQ+m.QI != "" || len(m.OTH) > 0:
		return ErrPrivate
	case m.USE == jwkset.UseEnc:
		return errEncryption
	case m.USE != "" && m.USE != jwkset.UseSig:
		return fmt.Errorf(`its use is %s, expected "sig"`, text.Quote(string(m.USE)))
	case m.KEYOPS != nil && !slices.Contains(m.KEYOPS, jwkset.KeyOpsVerify):
		return errors.New(`its key_ops lack "verify"`)
	case m.ALG != "" && algorithm.Find(string(m.ALG)) == nil:
		return fmt.Errorf("its alg is %s, which is no supported signature algorithm", text.Quote(string(m.ALG)))
	case m.KID == "":
		return errNoID
	default:
		return nil
	}
}

// adopt takes the key's material and judges it.
func (k *Key) adopt(material any) {
	// A key source in this process may hold a signer that was never published.
	if signer, ok := material.(crypto.Signer); ok {
		material = signer.Public()
	}
	k.Public, k.Kind = material, algorithm.KindOf(material)
	rsaKey, isRSA := material.(*rsa.PublicKey)
	if isRSA {
		k.Bits = rsaKey.N.BitLen()
	}
	switch {
	case !slices.ContainsFunc(algorithm.All, func(a algorithm.Algorithm) bool { return a.KeyKind == k.Kind }):
		k.Problem = errors.New("it is not an RSA, P-256, P-384, P-521 or Ed25519 public key")
	case k.Algorithm != "" && !k.fits(algorithm.Find(k.Algorithm)):
		k.Problem = fmt.Errorf("its alg %s does not go with its kind, %s", text.Quote(k.Algorithm), k.Kind)
	case isRSA && (k.Bits < algorithm.MinRSABits || k.Bits > algorithm.MaxRSABits):
		k.Problem = fmt.Errorf("it has %d bits, %w", k.Bits, ErrSize)
	case isRSA && (rsaKey.N.Bit(0) == 0 || rsaKey.E%2 == 0 || rsaKey.E < 3 || rsaKey.E > math.MaxInt32):
		k.Problem = errRSA
	}
}

func (k *Key) fits(alg *algorithm.Algorithm) bool {
	if alg == nil || alg.KeyKind != k.Kind {
		return false
	}
	return k.Algorithm == "" || k.Algorithm == alg.Name || algorithm.Find(k.Algorithm).Method == alg.Method
}

// String describes what the key is for: "RSA-2048 for RS256".
func (k *Key) String() string {
	description := k.Kind
	if k.Bits > 0 {
		description += fmt.Sprintf("-%d", k.Bits)
	}
	if k.Kind != "" && k.Algorithm != "" {
		description += " for " + k.Algorithm
	}
	return description
}

package issuer_test

import (
	"crypto"
	"crypto/rsa"
	"io"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tabtrust/tabtrust/claims"
	"github.com/tabtrust/tabtrust/eas/issuer"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
	"github.com/tabtrust/tabtrust/scopes"
)

// A longSalter ignores the salt length that it is asked for, as some KMS signers do.
type longSalter struct{ crypto.Signer }

func (s longSalter) Sign(random io.Reader, digest []byte, options crypto.SignerOpts) ([]byte, error) {
	return s.Signer.Sign(random, digest, &rsa.PSSOptions{Hash: options.HashFunc(), SaltLength: rsa.PSSSaltLengthAuto})
}

func TestMintRefusesASignerWithTheWrongSalt(t *testing.T) {
	for _, alg := range []string{"PS256", "PS384", "PS512"} {
		i := testkit.Must(issuer.New(issuer.Config{Issuer: testkit.Issuer, LUID: testkit.LUID, Key: longSalter{testkit.RSAKey()}, Algorithm: alg}))
		_, err := i.Mint(claims.Claims{Subject: testkit.Subject, Scopes: scopes.ForView()})
		assert.Contains(t, testkit.Refused(t, err, 10084, "bad_signature").Hint, "salt")
	}
}

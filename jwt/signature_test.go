package jwt_test

import (
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/internal/test/testkit"
)

var pssHashes = map[string]crypto.Hash{"PS256": crypto.SHA256, "PS384": crypto.SHA384, "PS512": crypto.SHA512}

// signedBy gives a token a new signature, made by a crypto.Signer with these options.
func signedBy(token string, key crypto.Signer, options crypto.SignerOpts) string {
	unsigned := unsign(token)
	return unsigned + testkit.Encode(testkit.Must(crypto.SignMessage(key, rand.Reader, []byte(unsigned[:len(unsigned)-1]), options)))
}

func withSalt(alg string, length int) string {
	return signedBy(withHeader(object{"alg": alg}), testkit.RSAKey(), &rsa.PSSOptions{Hash: pssHashes[alg], SaltLength: length})
}

func TestTheSaltMustBeAsLongAsTheHash(t *testing.T) {
	verifier := newVerifier(t, config(t))
	for alg, hash := range pssHashes {
		const longest = rsa.PSSSaltLengthAuto
		for _, length := range []int{longest, 20, hash.Size() - 1, hash.Size() + 1} {
			testkit.Refused(t, verify(t, verifier, withSalt(alg, length)), 10084, "bad_signature")
		}
		require.NoError(t, verify(t, verifier, withSalt(alg, hash.Size())))
	}
}

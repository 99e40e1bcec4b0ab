package keyfile_test

import (
	"crypto/x509"
	"encoding/pem"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/ssh"

	"github.com/tabtrust/tabtrust/internal/keyfile"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
)

// Private is tested through issuer.ParseKey.

func TestPublic(t *testing.T) {
	key, authority := testkit.RSAKey(), testkit.Certificate(testkit.OtherRSAKey())
	public := testkit.PEM("PUBLIC KEY", testkit.Must(x509.MarshalPKIXPublicKey(key.Public())))
	for name, text := range map[string]string{
		"public key":        public,
		"PKCS 1":            testkit.PEM("RSA PUBLIC KEY", x509.MarshalPKCS1PublicKey(&key.PublicKey)),
		"OpenSSH":           string(ssh.MarshalAuthorizedKey(testkit.Must(ssh.NewPublicKey(key.Public())))),
		"certificate":       testkit.Certificate(key),
		"both":              testkit.Certificate(key) + public,
		"private and chain": authority + testkit.PEM("RSA PRIVATE KEY", x509.MarshalPKCS1PrivateKey(key)),
	} {
		found, err := keyfile.Public([]byte(text))
		require.NoError(t, err, name)
		assert.True(t, key.PublicKey.Equal(found), name)
	}
	for says, text := range map[string]string{
		"more than one public key": testkit.Certificate(key) + authority,
		"certificate is damaged":   public[:100] + public[110:],
		"is encrypted":             public + string(pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Headers: map[string]string{"DEK-Info": "x"}})),
	} {
		_, err := keyfile.Public([]byte(text))
		assert.ErrorContains(t, err, says)
	}
}

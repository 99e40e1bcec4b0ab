package testkit

import (
	"crypto"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"math/big"
)

// PEM returns one block with this label.
func PEM(label string, der []byte) string {
	return string(pem.EncodeToMemory(&pem.Block{Type: label, Bytes: der}))
}

// Certificate returns a self-signed certificate for a key, as PEM.
func Certificate(key crypto.Signer) string {
	template := &x509.Certificate{SerialNumber: big.NewInt(1)}
	return PEM("CERTIFICATE", Must(x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)))
}

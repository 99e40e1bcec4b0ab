// Package client makes the HTTP client of the commands that contact a server.
package client

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"

	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/command/input"
)

// Trusting returns a client that trusts the certificates in a PEM file as well as the system's.
func Trusting(caFile string) (*http.Client, error) {
	certificates, err := input.File(caFile)
	if err != nil {
		return nil, fmt.Errorf("--ca: %w", err)
	}
	roots, err := x509.SystemCertPool()
	if err != nil {
		roots = x509.NewCertPool()
	}
	if !roots.AppendCertsFromPEM([]byte(certificates)) {
		return nil, errors.New("--ca: the file has no certificate in PEM form, which starts with -----BEGIN CERTIFICATE-----")
	}
	return &http.Client{Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: &tls.Config{RootCAs: roots}}}, nil
}

// SuggestCA names the flag that mends a fault with an unknown certificate authority.
func SuggestCA(faults []*taberrors.Error) {
	for _, fault := range faults {
		if _, ok := errors.AsType[x509.UnknownAuthorityError](fault); ok {
			fault.Hint += " For a private CA, pass --ca."
		}
	}
}

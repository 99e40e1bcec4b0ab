package main

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"

	"github.com/urfave/cli/v3"

	taberrors "github.com/tabtrust/tabtrust/errors"
)

func caFlag() cli.Flag {
	return &cli.StringFlag{Name: "ca", Usage: "a PEM `FILE` of certificates to trust beside the system's", TakesFile: true}
}

// clientFor returns nil, which means the default client, unless --ca is given.
func clientFor(cmd *cli.Command) (*http.Client, error) {
	if !cmd.IsSet("ca") {
		return nil, nil
	}
	certificates, err := readFile(cmd.String("ca"))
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

func suggestCA(faults []*taberrors.Error) {
	for _, fault := range faults {
		if _, ok := errors.AsType[x509.UnknownAuthorityError](fault); ok {
			fault.Hint += " For a private CA, pass --ca."
		}
	}
}

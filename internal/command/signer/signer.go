// Package signer makes what signs tokens, for either kind of trust, from the commands' flags.
package signer

import (
	"crypto"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/tabtrust/tabtrust/claims"
	"github.com/tabtrust/tabtrust/eas/issuer"
	"github.com/tabtrust/tabtrust/internal/discovery"
	"github.com/tabtrust/tabtrust/internal/text"
	"github.com/tabtrust/tabtrust/internal/token"
	"github.com/tabtrust/tabtrust/jwt"
)

// Options are the flags that say who signs. A zero value means that the flag was not given.
type Options struct {
	Site, Audience string
	Lifetime       string // a duration, or seconds

	Issuer, KeyFile string // for OAuth 2.0 trust
}

// A Signer mints tokens. The fields of the other kind of trust are zero.
type Signer struct {
	Site jwt.Site

	Issuer, KeyID string
	Key           crypto.Signer
	JWKS          []byte

	mint func(claims.Claims) (string, error)
}

// New reads the key, if there is one, and returns a Signer. Its errors name flags.
func New(o Options) (*Signer, error) {
	lifetime, err := lifetimeOf(o.Lifetime)
	if err != nil {
		return nil, err
	}
	if o.Site != "" && o.Audience != "" {
		return nil, errors.New("give --site for Tableau Cloud or --audience for Tableau Server, not both")
	}
	if _, err := token.SiteAudience(o.Site, o.Audience); err != nil {
		return nil, err
	}
	s := &Signer{Site: jwt.Site{LUID: o.Site, Audience: o.Audience}}
	if o.Issuer+o.KeyFile == "" {
		return nil, errors.New("nothing was given to sign with: give --issuer, --key, and --site or --audience")
	}
	if err := s.useKey(o, lifetime); err != nil {
		return nil, err
	}
	return s, nil
}

// Mint returns a new token.
func (s *Signer) Mint(c claims.Claims) (string, error) {
	signed, err := s.mint(c)
	return signed, WithFlags(err)
}

func (s *Signer) useKey(o Options, lifetime time.Duration) (err error) {
	if err := CheckIssuer(o.Issuer); err != nil {
		return err
	}
	if o.KeyFile == "" {
		return errors.New("give --key, the file of the private key. To make one, run: tabtrust keygen key.pem")
	}
	if o.Site+o.Audience == "" {
		return errors.New("give --site with the site's LUID for Tableau Cloud, or --audience tableau for Tableau Server")
	}
	if o.Audience != "" && !token.SuitsSomeSite(o.Audience) {
		return fmt.Errorf("--audience is %s: give --audience tableau for Tableau Server, or --site with the site's LUID for Tableau Cloud", text.Quote(o.Audience))
	}
	if s.Key, err = readPrivateKey(o.KeyFile); err != nil {
		return err
	}
	idp, err := issuer.New(issuer.Config{Issuer: o.Issuer, LUID: o.Site, Audience: o.Audience, Key: s.Key, Lifetime: lifetime})
	if err != nil {
		return WithFlags(err)
	}
	s.Issuer, s.KeyID, s.JWKS, s.mint = o.Issuer, idp.KeyID(), idp.JWKS(), idp.Mint
	return nil
}

// CheckIssuer says why the value of --issuer cannot be an issuer, if it cannot.
func CheckIssuer(url string) error {
	if url == "" {
		return errors.New("give --issuer, the https URL at which the keys are published, as it is registered with Tableau")
	}
	if err := discovery.CheckIssuer(url); err != nil {
		return fmt.Errorf("--issuer cannot be %s: %w", text.URL(url), err)
	}
	return nil
}

func lifetimeOf(value string) (time.Duration, error) {
	if value == "" {
		return 0, nil
	}
	if _, err := strconv.Atoi(value); err == nil {
		value += "s"
	}
	lifetime, err := time.ParseDuration(value)
	if err != nil || lifetime < time.Second || lifetime > token.MaxLifetime {
		return 0, errors.New("--lifetime must be from 1s to 10m, as in 90s or 5m: Tableau refuses a token that lives longer")
	}
	return lifetime, nil
}

// WithFlags rewords an error of package issuer or direct, so that it names flags and no Go field.
func WithFlags(err error) error {
	if err == nil {
		return nil
	}
	message := strings.TrimPrefix(strings.TrimPrefix(err.Error(), "issuer: "), "direct: ")
	return errors.New(strings.NewReplacer(
		"Config.Issuer", "--issuer", "Config.OtherKeys", "--other-key",
		"IssuerConfig.ClientID", "--client-id", "IssuerConfig.Secret.ID", "--secret-id", "IssuerConfig.Secret.Value", "the secret's value",
	).Replace(message))
}

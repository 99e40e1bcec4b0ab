// Package issuer lets your own backend be the external authorization server, for when
// your identity provider cannot be made to issue a token that Tableau takes.
//
// Make an [Issuer] with [New], serve it at its URL, and call [Issuer.Mint] for each
// sign-in of a user whom you have authenticated.
package issuer

import (
	"cmp"
	"crypto"
	"errors"
	"fmt"
	"time"

	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/discovery"
	"github.com/tabtrust/tabtrust/internal/refusal"
	"github.com/tabtrust/tabtrust/internal/text"
	"github.com/tabtrust/tabtrust/internal/token"
)

// Config configures an [Issuer]. Issuer, Key and one of LUID and Audience are required.
type Config struct {
	// Issuer is the HTTPS URL at which the Issuer is served, exactly as it is registered
	// with Tableau. It may have a path.
	Issuer string
	// LUID is the ID of the Tableau Cloud site that the tokens are for.
	LUID string
	// Audience is the tokens' aud, instead of a LUID. Tableau Server documents "tableau".
	Audience string
	// Key signs the tokens, and may live in a KMS. RSA-2048 is the one kind that Tableau
	// names; P-256, P-384, P-521 and Ed25519 work here too. It must be safe for
	// concurrent use, and the same on every instance.
	Key crypto.Signer
	// Algorithm is the tokens' alg. Empty means RS256, ES256, ES384, ES512 or EdDSA,
	// whichever fits Key.
	Algorithm string
	// OtherKeys, 100 at most, are published beside Key and sign nothing: the next key
	// before a rotation, and the old one after it.
	OtherKeys []crypto.PublicKey
	// Lifetime is how long a token lives: 1 second to 10 minutes. Zero means 5 minutes,
	// which leaves room for clocks that differ.
	Lifetime time.Duration
	// Metadata adds members to both well-known documents, beside issuer and jwks_uri.
	Metadata map[string]any
	// Now gives the time of issue. Nil means time.Now.
	Now func() time.Time
}

// An Issuer mints tokens for one site, and is the http.Handler that publishes their
// keys. It does not change, and is safe for concurrent use.
type Issuer struct {
	url, audience string
	lifetime      time.Duration
	now           func() time.Time
	key           signingKey
	keySet        []byte
	documents     map[string][]byte // by path
}

// New returns an Issuer, or says why the Config cannot give tokens that Tableau takes.
// Where Tableau has a code for that, the error is an *errors.Error.
func New(cfg Config) (*Issuer, error) {
	if err := discovery.RefuseIssuer(cfg.Issuer, "Config.Issuer"); err != nil {
		return nil, err
	}
	i := &Issuer{url: cfg.Issuer, lifetime: cmp.Or(cfg.Lifetime, 5*time.Minute), now: cfg.Now}
	if i.now == nil {
		i.now = time.Now
	}
	var err error
	if i.audience, err = token.SiteAudience(cfg.LUID, cfg.Audience); err != nil {
		return nil, fmt.Errorf("issuer: %w", err)
	}
	if i.audience == "" {
		return nil, errors.New(`issuer: the Config names no site: set LUID for Tableau Cloud, or Audience to "tableau" for Tableau Server`)
	}
	if !token.SuitsSomeSite(i.audience) {
		return nil, refusal.New(taberrors.ReasonAudience, "Config.Audience is "+text.Quote(i.audience)+", which is no Tableau site's",
			`Set LUID to the site's ID for Tableau Cloud, or Audience to "tableau" for Tableau Server.`)
	}
	if i.lifetime < time.Second {
		return nil, fmt.Errorf("issuer: Config.Lifetime is %v, expected at least 1s, as in 5 * time.Minute", i.lifetime)
	}
	if i.lifetime > token.MaxLifetime {
		return nil, refusal.New(taberrors.ReasonLifetime, fmt.Sprintf("Config.Lifetime is %v, expected at most %v", i.lifetime, token.MaxLifetime), "")
	}
	if i.key, err = newSigningKey(cfg.Key, cfg.Algorithm); err != nil {
		return nil, err
	}
	if i.keySet, err = keySetOf(i.key.published, cfg.OtherKeys); err != nil {
		return nil, err
	}
	if i.documents, err = documentsOf(cfg.Issuer, cfg.Metadata, i.keySet); err != nil {
		return nil, err
	}
	return i, nil
}

// KeyID returns the kid of Config.Key. Every kid is its key's SHA-256 thumbprint
// (RFC 7638), so it is the same on every instance and after every restart.
func (i *Issuer) KeyID() string { return i.key.published.KID }

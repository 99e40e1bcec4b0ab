package direct

import (
	"errors"
	"fmt"
	"time"

	"github.com/tabtrust/tabtrust/claims"
	"github.com/tabtrust/tabtrust/internal/algorithm"
	"github.com/tabtrust/tabtrust/internal/credential"
	"github.com/tabtrust/tabtrust/internal/mint"
	"github.com/tabtrust/tabtrust/internal/token"
)

// IssuerConfig configures an [Issuer]. ClientID and Secret are required.
type IssuerConfig struct {
	// ClientID is the connected app's client ID.
	ClientID string
	// Secret signs the tokens.
	Secret Secret
	// Lifetime is how long a token is valid, from 1 second to 10 minutes. Zero means 5
	// minutes, which leaves room for clocks that differ.
	Lifetime time.Duration
	// Now gives the time of issue. Nil means time.Now.
	Now func() time.Time
}

// An Issuer signs the tokens of one app. It is safe for concurrent use.
type Issuer struct{ minter mint.Minter }

// NewIssuer returns an Issuer, or says what to change in an invalid config. Where Tableau
// has a code for the fault, the error is an *errors.Error.
func NewIssuer(cfg IssuerConfig) (*Issuer, error) {
	if err := credential.CheckID("IssuerConfig.ClientID", cfg.ClientID); err != nil {
		return nil, fmt.Errorf("direct: %w", err)
	}
	if err := credential.CheckSecret("IssuerConfig.Secret", cfg.Secret.ID, cfg.Secret.Value); err != nil {
		return nil, fmt.Errorf("direct: %w", err)
	}
	if cfg.ClientID == cfg.Secret.ID {
		return nil, errors.New("direct: IssuerConfig.ClientID and Secret.ID are the same: copy each from the connected app's page in Tableau")
	}
	key := []byte(cfg.Secret.Value) // only the closure holds it, so printing an Issuer cannot show it
	minter, err := mint.New(mint.Config{
		Package: "direct", LifetimeField: "IssuerConfig.Lifetime",
		Issuer: cfg.ClientID, Audience: token.DirectAudience, Lifetime: cfg.Lifetime, Now: cfg.Now,
		// Tableau's own samples differ on where iss goes, so it is in both places.
		Header: fmt.Sprintf(`{"alg":%q,"iss":%q,"kid":%q,"typ":"JWT"}`, algorithm.HS256.Name, cfg.ClientID, cfg.Secret.ID),
		Sign:   func(input string) ([]byte, error) { return algorithm.HS256.Method.Sign(input, key) },
	})
	if err != nil {
		return nil, err
	}
	return &Issuer{minter}, nil
}

// Mint returns a signed token, which is good for one sign-in.
//
// Set Subject and Scopes, and if you like OnDemand, Groups, Attributes and an ExpiresAt
// within 10 minutes. Mint sets Issuer, Audience, IssuedAt and a new ID, and leaves
// NotBefore out. It refuses claims that have any of those.
//
// If the token would break a rule, Mint returns the *errors.Error that says why. It does
// sign a token that only gets warnings, such as for a misspelt scope: jwt.Lint finds those.
func (i *Issuer) Mint(c claims.Claims) (string, error) { return i.minter.Mint(c) }

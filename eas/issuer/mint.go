package issuer

import "github.com/tabtrust/tabtrust/claims"

// Mint returns a signed token, which is good for one sign-in.
//
// Set Subject and Scopes, and if you like OnDemand, Groups, Attributes and an ExpiresAt
// within 10 minutes. Mint sets Issuer, Audience, IssuedAt and a new ID, and leaves
// NotBefore out. It refuses claims that have any of those.
//
// If the token would break a rule, Mint returns the *errors.Error that says why. It does
// sign a token that only gets warnings, such as for a misspelt scope: jwt.Lint finds those.
func (i *Issuer) Mint(c claims.Claims) (string, error) { return i.minter.Mint(c) }

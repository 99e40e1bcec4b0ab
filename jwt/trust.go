package jwt

import (
	"strings"

	"github.com/tabtrust/tabtrust/internal/algorithm"
	"github.com/tabtrust/tabtrust/internal/allowlist"
)

// A trust is all that differs between the two kinds of connected app. Each kind finds
// keys in its own place only, so a secret never verifies a token of OAuth 2.0 trust, and
// a published key never verifies an HS256 one.
type trust interface {
	// readIssuer sets the trial's claims.Issuer.
	readIssuer(*trial) fault
	// findSigner checks that the issuer is known and enabled.
	findSigner(*trial) fault
	// signerUnknown says why Inspect cannot call findSigner, or "" if it can.
	signerUnknown(*trial) string
	// findAlgorithm returns a supported algorithm, or nil and perhaps the reason.
	findAlgorithm(name string) (alg *algorithm.Algorithm, whyNot string)
	// findKeys sets the trial's keys.
	findKeys(*trial) fault
	// describeKey names the trial's key for a message.
	describeKey(*trial) string
	// audience is what aud must hold, or "" if that is not known.
	audience(*trial) string
	// embedding says which pages may embed, or is nil if that is not known.
	embedding(*trial) *allowlist.Policy
}

// chooseTrust decides which kind of trust judges a token. Until the token has been
// decoded, it goes by the verifier alone.
func (t *trial) chooseTrust() trust {
	switch hasApps, hasRegistry := !t.apps.IsEmpty(), t.cfg.Registry != nil; {
	case hasRegistry && !hasApps:
		return oauthTrust{}
	case hasApps && !hasRegistry, t.namesApp(), t.looksDirect():
		return directTrust{}
	default:
		return oauthTrust{}
	}
}

// issuers returns the iss of the header and that of the claims. Each is "" unless it is a string.
func (t *trial) issuers() (inHeader, inClaims string) {
	inHeader, _ = t.token.Header.Get("iss").Text()
	inClaims, _ = t.token.Claims.Get("iss").Text()
	return inHeader, inClaims
}

func (t *trial) namesApp() bool {
	inHeader, inClaims := t.issuers()
	return t.apps.Find(inHeader) != nil || t.apps.Find(inClaims) != nil
}

func (t *trial) namesURL() bool {
	inHeader, inClaims := t.issuers()
	return strings.Contains(inHeader, "://") || strings.Contains(inClaims, "://")
}

func (t *trial) usesSecret() bool { return strings.HasPrefix(t.algName(), "HS") }

func (t *trial) looksDirect() bool { return t.usesSecret() && !t.namesURL() }

// isMisplaced reports whether the token is plainly for the kind of trust that the verifier
// lacks. Its iss is then refused, and advice on its alg or aud would break a working token.
func (t *trial) isMisplaced() bool {
	if t.trust == (directTrust{}) {
		return t.namesURL() && !t.usesSecret() && !t.namesApp()
	}
	return t.looksDirect()
}

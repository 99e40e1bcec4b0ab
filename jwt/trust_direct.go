package jwt

import (
	"cmp"

	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/algorithm"
	"github.com/tabtrust/tabtrust/internal/allowlist"
	"github.com/tabtrust/tabtrust/internal/credential"
	"github.com/tabtrust/tabtrust/internal/strictjson"
	"github.com/tabtrust/tabtrust/internal/text"
	"github.com/tabtrust/tabtrust/internal/token"
)

// directTrust is for tokens that an app signs with a secret, which it shares with the site.
type directTrust struct{}

func (directTrust) readIssuer(t *trial) fault {
	header, claims := t.token.Header.Get("iss"), t.token.Claims.Get("iss")
	inHeader, _ := header.Text()
	inClaims, _ := claims.Text()
	missing := func(found strictjson.Value) fault {
		return refuse(taberrors.ReasonClientIDMissing, "iss is "+found.Describe()+", expected the app's client ID")
	}
	switch {
	case header != "" && inHeader == "":
		return missing(header)
	case inClaims == "" && (claims != "" || header == ""):
		return missing(claims)
	case inHeader != "" && inClaims != "" && inHeader != inClaims:
		return refuse(taberrors.ReasonBadHeader,
			"iss is "+credential.Describe(inHeader)+" in the header, but "+credential.Describe(inClaims)+" in the claims")
	}
	t.claims.Issuer = cmp.Or(inClaims, inHeader)
	return nil
}

func (directTrust) findSigner(t *trial) fault {
	if t.app = t.apps.Find(t.claims.Issuer); t.app == nil {
		return refuse(taberrors.ReasonAppUnknown, "iss is "+credential.Describe(t.claims.Issuer)+", and no app has that client ID")
	}
	if !t.app.Enabled {
		return refuse(taberrors.ReasonAppDisabled, t.app.String()+" is disabled")
	}
	return nil
}

func (directTrust) signerUnknown(t *trial) string {
	return because(t.apps.IsEmpty(), "no secret was given, so the signature was NOT checked")
}

func (directTrust) findAlgorithm(name string) (*algorithm.Algorithm, string) {
	if name == algorithm.HS256.Name {
		return algorithm.HS256, ""
	}
	return nil, "direct trust uses HS256"
}

func (directTrust) findKeys(t *trial) fault {
	if t.keys = t.app.Keys(t.kid); t.keys == nil {
		return refuse(taberrors.ReasonSecretNotFound,
			"kid is "+credential.Describe(t.kid)+", expected the ID of a secret of "+t.app.String()+": "+text.List(t.app.SecretIDs))
	}
	return nil
}

func (directTrust) describeKey(t *trial) string { return "the secret with the ID " + text.Quote(t.kid) }

func (directTrust) audience(*trial) string { return token.DirectAudience }

func (directTrust) embedding(t *trial) *allowlist.Policy {
	if t.app == nil {
		return nil
	}
	return &t.app.Embedding
}

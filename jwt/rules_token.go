package jwt

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/algorithm"
	"github.com/tabtrust/tabtrust/internal/discovery"
	"github.com/tabtrust/tabtrust/internal/refusal"
	"github.com/tabtrust/tabtrust/internal/text"
	"github.com/tabtrust/tabtrust/internal/token"
)

// The rules on a token's form, and on who signed it.

func withinSize(t *trial) fault {
	if size := len(t.request.Token); size > token.MaxBytes {
		return refuse(taberrors.ReasonTooLarge,
			"the token has "+strconv.Itoa(size)+" bytes, expected at most "+strconv.Itoa(token.MaxBytes))
	}
	return nil
}

func notEncrypted(t *trial) fault {
	if token.IsEncrypted(t.request.Token) {
		return refuse(taberrors.ReasonEncrypted, "the token has the 5 segments of an encrypted JWT, expected the 3 of a signed one")
	}
	return nil
}

func wellFormed(t *trial) fault {
	if t.token, t.unreadable = t.parser.Parse(t.request.Token); t.unreadable != nil {
		return refuse(taberrors.ReasonMalformed, t.unreadable.Error())
	}
	return nil
}

func forConnectedApp(t *trial) fault {
	if t.isUnifiedAccessToken() {
		return refuse(taberrors.ReasonUnifiedAccessToken,
			"the token has "+token.TenantClaim+" and no aud, so it is a unified access token and not a connected app's")
	}
	return nil
}

func (t *trial) isUnifiedAccessToken() bool {
	return t.token.Claims.Get("aud") == "" && t.token.Claims.Get(token.TenantClaim) != ""
}

func signed(t *trial) fault {
	if t.algIsNone() {
		return refuse(taberrors.ReasonUnsigned, "alg is "+text.Quote(t.algName())+", expected a signature algorithm")
	}
	if len(t.token.Signature) == 0 {
		return refuse(taberrors.ReasonUnsigned, "the token's signature is empty")
	}
	return nil
}

func hasKeyID(t *trial) fault {
	kid := t.token.Header.Get("kid")
	if t.kid, _ = kid.Text(); t.kid == "" {
		return refuse(taberrors.ReasonKIDMissing, "the header's kid is "+kid.Describe()+", expected the name of the signing key")
	}
	return nil
}

func namesAlgorithm(t *trial) fault {
	alg := t.token.Header.Get("alg")
	if _, ok := alg.Text(); !ok {
		return refuse(taberrors.ReasonBadHeader, "the header's alg is "+alg.Describe()+`, expected a string such as "RS256"`)
	}
	return nil
}

func noExtensions(t *trial) fault {
	for _, member := range t.token.Header {
		if member.Name == "crit" {
			return refuse(taberrors.ReasonBadHeader, "the header has crit, which demands extensions that are not supported")
		}
	}
	return nil
}

func namesIssuer(t *trial) fault {
	inHeader, inClaims := t.token.Header.Get("iss"), t.token.Claims.Get("iss")
	if inHeader == "" && inClaims == "" {
		return refuse(taberrors.ReasonIssuerMissing, "neither the header nor the claims have iss")
	}
	if inHeader == `""` || inClaims == `""` {
		return refuse(taberrors.ReasonIssuerEmpty, "iss is empty, expected the issuer's HTTPS URL")
	}
	found := inClaims
	if found == "" {
		found = inHeader
	}
	issuer, _ := found.Text()
	if err := discovery.CheckIssuer(issuer); err != nil {
		return refuse(taberrors.ReasonIssuerInvalid, "iss is "+found.DescribeURL()+", expected an issuer's URL: "+err.Error())
	}
	if other, _ := inHeader.Text(); inHeader != "" && other != issuer {
		return refuse(taberrors.ReasonIssuerInvalid,
			"iss is "+inHeader.DescribeURL()+" in the header, but "+inClaims.Describe()+" in the claims")
	}
	t.claims.Issuer = issuer
	return nil
}

func issuerTrusted(t *trial) fault {
	return registryFault(t.cfg.Registry.CheckIssuer(t.claims.Issuer))
}

func algorithmAllowed(t *trial) fault {
	name := t.algName()
	t.alg = algorithm.Find(name)
	if t.alg != nil && !slices.Contains(t.blocked, t.alg.Method) {
		return nil
	}
	detail := "algorithm " + text.Quote(name) + " is not supported"
	if t.alg != nil {
		detail = "algorithm " + text.Quote(name) + " is blocked on this site"
	} else if why := algorithm.WhyUnsupported(name); why != "" {
		detail += ": " + why
	}
	return refuse(taberrors.ReasonAlgorithmBlocked, detail)
}

// keyPublished asks the registry alone. A key or an address in the token (jwk, jku,
// x5c, x5u) is never used.
func keyPublished(t *trial) fault {
	var err error
	t.keys, err = t.cfg.Registry.Keys(t.ctx, t.claims.Issuer, t.kid, t.alg.Name)
	return registryFault(err)
}

func signatureHolds(t *trial) fault {
	for _, key := range t.keys {
		if t.alg.Method.Verify(t.token.SigningInput, t.token.Signature, key) == nil {
			return nil
		}
	}
	return refuse(taberrors.ReasonBadSignature,
		fmt.Sprintf("the %s signature does not match the issuer's key %s", t.alg.Name, text.Quote(t.kid)))
}

func (t *trial) algName() string {
	name, _ := t.token.Header.Get("alg").Text()
	return name
}

func (t *trial) algIsNone() bool { return strings.EqualFold(t.algName(), "none") }

func registryFault(err error) fault {
	if err == nil {
		return nil
	}
	if refused, ok := errors.AsType[fault](err); ok {
		return refused
	}
	return refusal.Wrap(taberrors.ReasonKeysUnavailable, err, "stopped waiting for the issuer's keys", "Allow more time, and try again.")
}

package jwt

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/advice"
	"github.com/tabtrust/tabtrust/internal/algorithm"
	"github.com/tabtrust/tabtrust/internal/discovery"
	"github.com/tabtrust/tabtrust/internal/refusal"
	"github.com/tabtrust/tabtrust/internal/text"
	"github.com/tabtrust/tabtrust/internal/token"
)

// The rules on a token's form, and on who signed it.

func withinSize(t *trial) fault {
	if size := len(t.request.Token); size > token.MaxBytes {
		return refusal.New(taberrors.ReasonTooLarge,
			"the token has "+strconv.Itoa(size)+" bytes, expected at most "+strconv.Itoa(token.MaxBytes), "")
	}
	return nil
}

func notEncrypted(t *trial) fault {
	if token.IsEncrypted(t.request.Token) {
		return refusal.New(taberrors.ReasonEncrypted, "the token has the 5 segments of an encrypted JWT, expected the 3 of a signed one",
			advice.EncryptedHint(t.request.Token))
	}
	return nil
}

func wellFormed(t *trial) fault {
	var err error
	if t.token, err = t.parser.Parse(t.request.Token); err != nil {
		return refusal.New(taberrors.ReasonMalformed, err.Error(), advice.FormHint(t.request.Token, err))
	}
	return nil
}

func signed(t *trial) fault {
	if t.algIsNone() {
		return refusal.New(taberrors.ReasonUnsigned, "alg is "+text.Quote(t.algName())+", expected a signature algorithm", "")
	}
	if len(t.token.Signature) == 0 {
		return refusal.New(taberrors.ReasonUnsigned, "the token's signature is empty", "")
	}
	return nil
}

func hasKeyID(t *trial) fault {
	kid := t.token.Header.Get("kid")
	if t.kid, _ = kid.Text(); t.kid == "" {
		return refusal.New(taberrors.ReasonKIDMissing, "the header's kid is "+kid.Describe()+", expected the name of the signing key", t.evidence().KeyIDHint())
	}
	return nil
}

func namesAlgorithm(t *trial) fault {
	alg := t.token.Header.Get("alg")
	if _, ok := alg.Text(); !ok {
		return refusal.New(taberrors.ReasonBadHeader, "the header's alg is "+alg.Describe()+`, expected a string such as "RS256"`,
			"Name the signature algorithm in the header's alg.")
	}
	return nil
}

func noExtensions(t *trial) fault {
	for _, member := range t.token.Header {
		if member.Name == "crit" {
			return refusal.New(taberrors.ReasonBadHeader, "the header has crit, which demands extensions that are not supported",
				"Leave crit out of the header.")
		}
	}
	return nil
}

func namesIssuer(t *trial) fault {
	inHeader, inClaims := t.token.Header.Get("iss"), t.token.Claims.Get("iss")
	if inHeader == "" && inClaims == "" {
		return refusal.New(taberrors.ReasonIssuerMissing, "neither the header nor the claims have iss", "")
	}
	if inHeader == `""` || inClaims == `""` {
		return refusal.New(taberrors.ReasonIssuerEmpty, "iss is empty, expected the issuer's HTTPS URL", "")
	}
	found := inClaims
	if found == "" {
		found = inHeader
	}
	issuer, _ := found.Text()
	if err := discovery.CheckIssuer(issuer); err != nil {
		return refusal.New(taberrors.ReasonIssuerInvalid, "iss is "+found.DescribeURL()+", expected an issuer's URL: "+err.Error(), t.evidence().IssuerHint(issuer))
	}
	if other, _ := inHeader.Text(); inHeader != "" && other != issuer {
		return refusal.New(taberrors.ReasonIssuerInvalid,
			"iss is "+inHeader.DescribeURL()+" in the header, but "+inClaims.Describe()+" in the claims",
			"Give iss in one place, or the same in both.")
	}
	t.claims.Issuer = issuer
	return nil
}

func issuerTrusted(t *trial) fault {
	fault := registryFault(t.cfg.Registry.CheckIssuer(t.claims.Issuer))
	if fault != nil && fault.Reason == taberrors.ReasonIssuerUnknown {
		fault.Hint = cmp.Or(t.evidence().UnknownIssuerHint(), fault.Hint)
	}
	return fault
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
	return refusal.New(taberrors.ReasonAlgorithmBlocked, detail, "Sign with one of "+strings.Join(allowedAlgorithms(t.blocked), ", ")+".")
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
	return refusal.New(taberrors.ReasonBadSignature,
		fmt.Sprintf("the %s signature does not match the issuer's key %s", t.alg.Name, text.Quote(t.kid)), t.evidence().SignatureHint())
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

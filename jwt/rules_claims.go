package jwt

import (
	"fmt"
	"slices"
	"time"

	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/advice"
	"github.com/tabtrust/tabtrust/internal/refusal"
	"github.com/tabtrust/tabtrust/internal/text"
	"github.com/tabtrust/tabtrust/internal/token"
)

// The rules on what a token claims.

func readClaim(name string) func(*trial) fault {
	return func(t *trial) fault {
		if err := t.claims.Read(name, t.token.Claims.Get(name)); err != nil {
			return refusal.New(taberrors.ReasonClaimMalformed, err.Error(), advice.ClaimFormHint(name))
		}
		return nil
	}
}

func audienceFits(t *trial) fault {
	expected := `"tableau:<site LUID>"`
	if t.audience != "" {
		if slices.Contains(t.claims.Audience, t.audience) {
			return nil
		}
		expected = text.Quote(t.audience)
	} else if slices.ContainsFunc(t.claims.Audience, token.SuitsSomeSite) {
		return nil
	}
	found := "absent"
	if len(t.claims.Audience) > 0 {
		found = text.List(t.claims.Audience)
	}
	return refusal.New(taberrors.ReasonAudience, "aud is "+found+", expected "+expected, t.evidence().AudienceHint(expected))
}

func hasSubject(t *trial) fault {
	if t.claims.Subject == "" {
		return refusal.New(taberrors.ReasonSubjectMissing, "sub is "+t.describe("sub")+", expected the Tableau user name", t.evidence().SubjectHint())
	}
	return nil
}

func hasExpiry(t *trial) fault {
	if t.claims.ExpiresAt.IsZero() {
		return refusal.New(taberrors.ReasonExpiryMissing, "exp is absent, expected the time at which the token expires",
			"Set exp to a few minutes from now, in seconds since 1970.")
	}
	return nil
}

func notExpired(t *trial) fault {
	if now, expiry := t.now(), t.claims.ExpiresAt; !now.Add(-t.cfg.Leeway).Before(expiry) {
		return refusal.New(taberrors.ReasonExpired,
			fmt.Sprintf("the token expired %s ago: exp is %s, and now is %s", text.Span(now.Sub(expiry)), stamp(expiry), stamp(now)), t.evidence().ExpiredHint())
	}
	return nil
}

func alreadyValid(t *trial) fault {
	if now, start := t.now(), t.claims.NotBefore; now.Add(t.cfg.Leeway).Before(start) {
		return refusal.New(taberrors.ReasonNotYetValid,
			fmt.Sprintf("the token becomes valid %s from now: nbf is %s, and now is %s", text.Span(start.Sub(now)), stamp(start), stamp(now)), t.evidence().EarlyHint())
	}
	return nil
}

func shortLived(t *trial) fault {
	if now, expiry := t.now(), t.claims.ExpiresAt; expiry.After(now.Add(t.cfg.MaxLifetime).Add(t.cfg.Leeway)) {
		return refusal.New(taberrors.ReasonLifetime,
			fmt.Sprintf("exp is %s from now, expected at most %s", text.Span(expiry.Sub(now)), text.Span(t.cfg.MaxLifetime)), t.evidence().LifetimeHint())
	}
	return nil
}

func hasID(t *trial) fault {
	if t.claims.ID == "" {
		return refusal.New(taberrors.ReasonJTIMissing, "jti is "+t.describe("jti")+", expected an id that is new in each token", t.evidence().IDHint())
	}
	return nil
}

func hasScopes(t *trial) fault {
	if err := t.claims.Read("scp", t.token.Claims.Get("scp")); err != nil {
		return refusal.New(taberrors.ReasonScopesMalformed, err.Error(), t.evidence().ScopesFormHint())
	}
	if len(t.claims.Scopes) == 0 {
		return refusal.New(taberrors.ReasonScopesMissing, "scp is "+t.describe("scp")+", expected a list of at least one scope", t.evidence().ScopesHint())
	}
	return nil
}

func (t *trial) describe(claim string) string { return t.token.Claims.Get(claim).Describe() }

func stamp(moment time.Time) string { return moment.UTC().Format(time.RFC3339) }

package jwt

import (
	"fmt"
	"slices"
	"time"

	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/text"
	"github.com/tabtrust/tabtrust/internal/token"
)

// The rules on what a token claims.

func readClaim(name string) func(*trial) fault {
	return func(t *trial) fault {
		if err := t.claims.Read(name, t.token.Claims.Get(name)); err != nil {
			return refuse(taberrors.ReasonClaimMalformed, err.Error())
		}
		return nil
	}
}

func audienceFits(t *trial) fault {
	expected := `"tableau:<site LUID>" or "tableau"`
	if audience := t.trust.audience(t); audience != "" {
		if slices.Contains(t.claims.Audience, audience) {
			return nil
		}
		expected = text.Quote(audience)
	} else if slices.ContainsFunc(t.claims.Audience, token.SuitsSomeSite) {
		return nil
	}
	found := t.describe("aud")
	if len(t.claims.Audience) > 0 {
		found = text.List(t.claims.Audience)
	}
	return refuse(taberrors.ReasonAudience, "aud is "+found+", expected "+expected)
}

func hasSubject(t *trial) fault {
	if t.claims.Subject == "" {
		return refuse(taberrors.ReasonSubjectMissing, "sub is "+t.describe("sub")+", expected the Tableau user name")
	}
	return nil
}

func hasExpiry(t *trial) fault {
	if t.claims.ExpiresAt.IsZero() {
		return refuse(taberrors.ReasonExpiryMissing, "exp is absent, expected the time at which the token expires")
	}
	return nil
}

func notExpired(t *trial) fault {
	if now, expiry := t.now(), t.claims.ExpiresAt; !now.Add(-t.cfg.Leeway).Before(expiry) {
		return refuse(taberrors.ReasonExpired,
			fmt.Sprintf("the token expired %s ago: exp is %s, and now is %s", text.Span(now.Sub(expiry)), t.describeDate("exp", expiry), stamp(now)))
	}
	return nil
}

func alreadyValid(t *trial) fault {
	if now, start := t.now(), t.claims.NotBefore; now.Add(t.cfg.Leeway).Before(start) {
		return refuse(taberrors.ReasonNotYetValid,
			fmt.Sprintf("the token becomes valid %s from now: nbf is %s, and now is %s", text.Span(start.Sub(now)), t.describeDate("nbf", start), stamp(now)))
	}
	return nil
}

func shortLived(t *trial) fault {
	if now, expiry := t.now(), t.claims.ExpiresAt; expiry.After(now.Add(t.cfg.MaxLifetime).Add(t.cfg.Leeway)) {
		return refuse(taberrors.ReasonLifetime,
			fmt.Sprintf("exp is %s from now, expected at most %s", text.Span(expiry.Sub(now)), text.Span(t.cfg.MaxLifetime)))
	}
	return nil
}

func hasID(t *trial) fault {
	if t.claims.ID == "" {
		return refuse(taberrors.ReasonJTIMissing, "jti is "+t.describe("jti")+", expected an id that is new in each token")
	}
	return nil
}

func hasScopes(t *trial) fault {
	if err := t.claims.Read("scp", t.token.Claims.Get("scp")); err != nil {
		return refuse(taberrors.ReasonScopesMalformed, err.Error())
	}
	if len(t.claims.Scopes) == 0 {
		return refuse(taberrors.ReasonScopesMissing, "scp is "+t.describe("scp")+", expected a list of at least one scope")
	}
	return nil
}

func (t *trial) describe(claim string) string { return t.token.Claims.Get(claim).Describe() }

// describeDate gives the claim's own number if the date may have been moved into the years 1 to 9999.
func (t *trial) describeDate(claim string, date time.Time) string {
	if year := date.Year(); year == 1 || year == 9999 {
		return t.describe(claim)
	}
	return stamp(date)
}

func stamp(moment time.Time) string { return moment.UTC().Format(time.RFC3339) }

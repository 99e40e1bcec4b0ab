package jwt

import (
	"errors"
	"fmt"
	"time"

	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/allowlist"
	"github.com/tabtrust/tabtrust/internal/refusal"
	"github.com/tabtrust/tabtrust/internal/text"
	"github.com/tabtrust/tabtrust/jti"
	"github.com/tabtrust/tabtrust/scopes"
)

// The rules on what the site and the request allow.

func isOnDemand(t *trial) bool    { return t.claims.OnDemand }
func isForUser(t *trial) bool     { return !t.claims.OnDemand }
func hasMembership(t *trial) bool { return !t.claims.OnDemand && len(t.claims.Groups) > 0 }
func isEmbedding(t *trial) bool   { return t.request.Embed != nil }
func needsScopes(t *trial) bool   { return len(t.request.Scopes) > 0 }

func onDemandEnabled(t *trial) fault {
	if !t.cfg.Site.OnDemandAccess {
		return refuse(taberrors.ReasonOnDemandDisabled, "the token asks for on-demand access, which is off for the site")
	}
	return nil
}

func onDemandLicensed(t *trial) fault {
	if !t.cfg.Site.UsageBasedLicense {
		return refuse(taberrors.ReasonOnDemandUnlicensed, "the token asks for on-demand access, and the site has no usage-based licence")
	}
	return nil
}

func onDemandNotInFrameURL(t *trial) fault {
	if t.request.Embed != nil && t.request.Embed.IframeAuth {
		return refuse(taberrors.ReasonOnDemandIframeAuth, "an on-demand token came by iframe-auth, which does not support those")
	}
	return nil
}

func onDemandEmbedsOnly(t *trial) fault {
	for _, needed := range t.request.Scopes {
		if !needed.IsEmbedding() {
			return refuse(taberrors.ReasonOnDemandNotEmbedding,
				"the request needs "+text.Quote(string(needed))+", and an on-demand token serves embedding only")
		}
	}
	return nil
}

func onDemandHasGroup(t *trial) fault {
	if fault := keepSiteGroups(t); fault != nil {
		return fault
	}
	for _, group := range t.claims.Groups {
		if group != "" {
			return nil
		}
	}
	detail := "the on-demand token names no group"
	if len(t.unknownGroups) > 0 {
		detail += " that the site has, only " + text.List(t.unknownGroups)
	}
	return refuse(taberrors.ReasonOnDemandGroups, detail)
}

func userExists(t *trial) fault {
	if t.cfg.Site.Users == nil {
		return nil
	}
	exists, err := t.cfg.Site.Users.Has(t.ctx, t.claims.Subject)
	if err != nil {
		return directoryFault("user", err)
	}
	if !exists {
		return refuse(taberrors.ReasonUserNotFound, "sub is "+text.Quote(t.claims.Subject)+", expected a user of the site")
	}
	return nil
}

func keepSiteGroups(t *trial) fault {
	if t.cfg.Site.Groups == nil {
		return nil
	}
	kept := t.claims.Groups[:0] // in place, since the list is the trial's own
	for _, group := range t.claims.Groups {
		exists, err := t.cfg.Site.Groups.Has(t.ctx, group)
		if err != nil {
			return directoryFault("group", err)
		}
		if exists {
			kept = append(kept, group)
		} else {
			t.unknownGroups = append(t.unknownGroups, group)
		}
	}
	if t.claims.Groups = kept; len(kept) == 0 {
		t.claims.Groups = nil
	}
	return nil
}

func directoryFault(kind string, err error) fault {
	return refusal.Wrap(taberrors.ReasonDirectoryUnavailable, err, "the "+kind+" directory failed", "")
}

func originAllowed(t *trial) fault {
	origin, policy := t.request.Embed.Origin, t.trust.embedding(t)
	if !policy.Restricted || policy.List.Allows(origin) {
		return nil
	}
	if origin == "" {
		return refuse(taberrors.ReasonOrigin, "embedding is restricted, and the request has no origin")
	}
	allowed := "which is empty"
	if len(policy.List) > 0 {
		allowed = text.List(policy.Entries)
	}
	return refuse(taberrors.ReasonOrigin, fmt.Sprintf("origin %s is not on the allow list, %s", text.URL(allowlist.OriginOf(origin)), allowed))
}

func scopesGranted(t *trial) fault {
	if missing := scopes.Missing(t.claims.Scopes, t.request.Scopes...); len(missing) > 0 {
		return refuse(taberrors.ReasonScopeNotGranted,
			fmt.Sprintf("the request needs %s, and scp has %s", text.List(missing), text.List(t.claims.Scopes)))
	}
	return nil
}

// recordMargin keeps a jti past the token's end, for instances whose clocks differ.
const recordMargin = time.Minute

func firstUse(t *trial) fault {
	// A directory may have taken long.
	t.moment = t.cfg.Now()
	if fault := notExpired(t); fault != nil {
		return fault
	}
	keepUntil := t.claims.ExpiresAt.Add(t.cfg.Leeway + recordMargin)
	err := t.cfg.Replay.Use(t.ctx, t.claims.Issuer, t.claims.ID, keepUntil.Sub(t.moment))
	if errors.Is(err, jti.ErrUsed) {
		return refuse(taberrors.ReasonReplayed, "jti "+text.Quote(t.claims.ID)+" was used before")
	}
	if err != nil {
		return refusal.Wrap(taberrors.ReasonStoreUnavailable, err, "cannot record the jti", "")
	}
	// A store that took this long may have let an earlier record lapse meanwhile.
	if t.moment = t.cfg.Now(); !t.moment.Before(keepUntil) {
		return notExpired(t)
	}
	return nil
}

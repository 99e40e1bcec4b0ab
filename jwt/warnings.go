package jwt

import (
	"fmt"
	"net/mail"
	"slices"
	"strings"

	"github.com/tabtrust/tabtrust/internal/algorithm"
	"github.com/tabtrust/tabtrust/internal/text"
	"github.com/tabtrust/tabtrust/internal/token"
	"github.com/tabtrust/tabtrust/scopes"
)

// maxScopeWarnings keeps a token with hundreds of odd scopes readable.
const maxScopeWarnings = 20

type warnings []Warning

func (w *warnings) add(name, detail, hint string) { *w = append(*w, Warning{name, detail, hint}) }

// warnings finds what the rules accept but Tableau is likely not to.
func (t *trial) warnings() []Warning {
	var found warnings
	t.warnOfSignature(&found)
	t.warnOfTimes(&found)
	t.warnOfUser(&found)
	t.warnOfScopes(&found)
	return found
}

func (t *trial) warnOfSignature(w *warnings) {
	if t.isForGraph() {
		w.add("graph_token", "the header has a nonce", graphHint)
	}
	if t.looksCutShort() && t.cfg.Registry == nil {
		w.add("short_signature", fmt.Sprintf("the signature has %d bytes, too few for %s", len(t.token.Signature), t.alg.Name), cutShortHint)
		return
	}
	// An RSA signature is as long as its key, so this needs no keys.
	bits := 8 * len(t.token.Signature)
	if t.alg == nil || t.alg.KeyKind != algorithm.RSA || bits == 0 {
		return
	}
	if bits > algorithm.MinRSABits || (bits < algorithm.MinRSABits && t.cfg.Registry == nil) {
		w.add("rsa_key_size", fmt.Sprintf("the signature is that of a %d-bit RSA key, and Tableau names 2048 bits alone", bits),
			"Sign with a 2048-bit key.")
	}
}

func (t *trial) warnOfTimes(w *warnings) {
	c := &t.claims
	// Where a time rule has failed, these would only repeat it.
	if c.IssuedAt.IsZero() || shortLived(t) != nil || alreadyValid(t) != nil {
		return
	}
	if life := c.ExpiresAt.Sub(c.IssuedAt); life > t.cfg.MaxLifetime {
		w.add("long_lived", fmt.Sprintf("exp is %s after iat, so the token passes only in its last %s", span(life), span(t.cfg.MaxLifetime)),
			"Shorten the issuer's token lifetime.")
	}
	if ahead := c.IssuedAt.Sub(t.now()); ahead > t.cfg.Leeway {
		w.add("issued_in_future", "iat is "+span(ahead)+" from now", "Check that the issuer's clock is right, and that it writes seconds in UTC.")
	}
}

func (t *trial) warnOfUser(w *warnings) {
	c := &t.claims
	onCloud := strings.HasPrefix(t.audience, token.CloudPrefix) || (t.audience == "" && !slices.Contains(c.Audience, token.ServerAudience))
	if address, err := mail.ParseAddress(c.Subject); onCloud && c.Subject != "" && (err != nil || address.Address != c.Subject) {
		w.add("subject_not_email", "sub is "+text.Quote(c.Subject)+", and user names on Tableau Cloud are email addresses",
			"Put the user's email address in sub. If the provider cannot (Auth0, Cognito, Entra ID), "+ownServerHint+".")
	}
	if t.audience == "" && !slices.ContainsFunc(c.Audience, func(a string) bool { return a != token.ServerAudience && token.SuitsSomeSite(a) }) && !onCloud {
		w.add("server_audience", `aud is "tableau", which Tableau Server documents and Tableau Cloud was observed to refuse`,
			`For Tableau Cloud, set aud to "tableau:<site LUID>".`)
	}
	if value := t.token.Claims.Get(token.OnDemandClaim); value == "true" || value == "false" {
		w.add("on_demand_boolean", "the on-demand claim is a boolean, and Tableau documents a string", `Write "true" in quotes, or leave the claim out.`)
	}
	// An on-demand token left with no group has a fault that names them.
	if len(t.unknownGroups) > 0 && (!c.OnDemand || len(c.Groups) > 0) {
		w.add("unknown_group", "the site has no group "+text.List(t.unknownGroups), "Spell groups as the site does. Names are case-sensitive.")
	}
}

func (t *trial) warnOfScopes(w *warnings) {
	held := t.claims.Scopes
	limit := len(*w) + maxScopeWarnings
	known := scopes.Known()
	for i, scope := range held {
		if len(*w) < limit && slices.Index(held, scope) == i {
			warnOfScope(w, scope, known)
		}
	}
	for _, dependent := range []scopes.Scope{scopes.ViewsEmbedAuthoring, scopes.InsightsEmbed} {
		if slices.Contains(held, dependent) && !slices.Contains(held, scopes.ViewsEmbed) {
			w.add("views_embed_missing", fmt.Sprintf("scp has %q without %q", dependent, scopes.ViewsEmbed), "Embedded authoring and Pulse need both.")
		}
	}
	if len(held) > 0 && !slices.ContainsFunc(held, isTableaus) {
		w.add("no_tableau_scope", "scp has "+text.List(held)+", and none is one of Tableau's, so the token grants nothing there",
			fmt.Sprintf("Add the scopes of your workflow, such as %q.", scopes.ViewsEmbed))
	}
	hasGroups := len(t.claims.Groups)+len(t.unknownGroups) > 0
	if len(held) > 0 && (t.claims.OnDemand || hasGroups) && !slices.ContainsFunc(held, scopes.Scope.IsEmbedding) {
		w.add("no_embedding_scope", "on-demand access and groups are for embedding, and scp has no embedding scope",
			fmt.Sprintf("Add %q, or leave those claims out.", scopes.ViewsEmbed))
	}
}

func warnOfScope(w *warnings, scope scopes.Scope, known []scopes.Scope) {
	quoted := text.Quote(string(scope))
	switch {
	case holdsSeveral(scope):
		w.add("joined_scopes", "one item of scp holds several scopes: "+quoted, "Give each scope an item of its own.")
	case scope.IsRetired():
		w.add("retired_scope", "Tableau has retired the scope "+quoted, "Leave it out.")
	case isTableaus(scope) && !slices.ContainsFunc(known, scope.Grants):
		w.add("unknown_scope", "the scope "+quoted+" is not one that we know",
			fmt.Sprintf("Check its spelling. The nearest known scope is %q.", text.Nearest(strings.ToLower(string(scope)), known)))
	}
}

func isTableaus(scope scopes.Scope) bool {
	return strings.HasPrefix(strings.ToLower(string(scope)), "tableau:")
}

package advice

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
func (e *Evidence) Warnings() []Warning {
	var found warnings
	e.warnOfSignature(&found)
	e.warnOfTimes(&found)
	e.warnOfUser(&found)
	e.warnOfScopes(&found)
	return found
}

func (e *Evidence) warnOfSignature(w *warnings) {
	if e.isForGraph() {
		w.add("graph_token", "the header has a nonce", graphHint)
	}
	if e.looksCutShort() && !e.HasKeys {
		w.add("short_signature", fmt.Sprintf("the signature has %d bytes, too few for %s", len(e.Token.Signature), e.Alg.Name), cutShortHint)
		return
	}
	// An RSA signature is as long as its key, so this needs no keys.
	bits := 8 * len(e.Token.Signature)
	if e.Alg == nil || e.Alg.KeyKind != algorithm.RSA || bits == 0 {
		return
	}
	if bits > algorithm.MinRSABits || (bits < algorithm.MinRSABits && !e.HasKeys) {
		w.add("rsa_key_size", fmt.Sprintf("the signature is that of a %d-bit RSA key, and Tableau names 2048 bits alone", bits),
			"Sign with a 2048-bit key.")
	}
}

func (e *Evidence) warnOfTimes(w *warnings) {
	c := e.Claims
	// Where a time rule has failed, these would only repeat it.
	if c.IssuedAt.IsZero() || c.ExpiresAt.After(e.Now.Add(e.MaxLifetime+e.Leeway)) || e.Now.Add(e.Leeway).Before(c.NotBefore) {
		return
	}
	if life := c.ExpiresAt.Sub(c.IssuedAt); life > e.MaxLifetime {
		w.add("long_lived", fmt.Sprintf("exp is %s after iat, so the token passes only in its last %s", text.Span(life), text.Span(e.MaxLifetime)),
			"Shorten the issuer's token lifetime.")
	}
	if ahead := c.IssuedAt.Sub(e.Now); ahead > e.Leeway {
		w.add("issued_in_future", "iat is "+text.Span(ahead)+" from now", "Check that the issuer's clock is right, and that it writes seconds in UTC.")
	}
}

func (e *Evidence) warnOfUser(w *warnings) {
	c := e.Claims
	onCloud := strings.HasPrefix(e.Audience, token.CloudPrefix) || (e.Audience == "" && !slices.Contains(c.Audience, token.ServerAudience))
	if address, err := mail.ParseAddress(c.Subject); onCloud && c.Subject != "" && (err != nil || address.Address != c.Subject) {
		w.add("subject_not_email", "sub is "+text.Quote(c.Subject)+", and user names on Tableau Cloud are email addresses",
			"Put the user's email address in sub. If the provider cannot (Auth0, Cognito, Entra ID), "+ownServerHint+".")
	}
	if e.Audience == "" && !slices.ContainsFunc(c.Audience, func(a string) bool { return a != token.ServerAudience && token.SuitsSomeSite(a) }) && !onCloud {
		w.add("server_audience", `aud is "tableau", which Tableau Server documents and Tableau Cloud was observed to refuse`,
			`For Tableau Cloud, set aud to "tableau:<site LUID>".`)
	}
	if value := e.Token.Claims.Get(token.OnDemandClaim); value == "true" || value == "false" {
		w.add("on_demand_boolean", "the on-demand claim is a boolean, and Tableau documents a string", `Write "true" in quotes, or leave the claim out.`)
	}
	// An on-demand token left with no group has a fault that names them.
	if len(e.UnknownGroups) > 0 && (!c.OnDemand || len(c.Groups) > 0) {
		w.add("unknown_group", "the site has no group "+text.List(e.UnknownGroups), "Spell groups as the site does. Names are case-sensitive.")
	}
}

func (e *Evidence) warnOfScopes(w *warnings) {
	held := e.Claims.Scopes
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
	hasGroups := len(e.Claims.Groups)+len(e.UnknownGroups) > 0
	if len(held) > 0 && (e.Claims.OnDemand || hasGroups) && !slices.ContainsFunc(held, scopes.Scope.IsEmbedding) {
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

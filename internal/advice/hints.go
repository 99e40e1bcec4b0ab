package advice

import (
	"errors"
	"slices"
	"strings"

	"github.com/tabtrust/tabtrust/internal/algorithm"
	"github.com/tabtrust/tabtrust/internal/strictjson"
	"github.com/tabtrust/tabtrust/internal/token"
	"github.com/tabtrust/tabtrust/scopes"
)

// Hints name the near miss behind a fault. Where one returns "", the code's usual
// fix is given. They decide nothing.

const (
	ownServerHint = "sign tokens in your own backend, as package eas/issuer does"
	cutShortHint  = "The token looks cut short, as by a log or a column. Pass the whole of it."
	graphHint     = "A nonce in the header marks a Microsoft Graph token, which only Graph can verify. Request a token for your own API instead."
)

func EncryptedHint(raw string) string {
	if strings.HasSuffix(raw, "...") {
		return cutShortHint
	}
	return "Switch token encryption off at the issuer, and sign the token instead."
}

func FormHint(raw string, why error) string {
	const bearer = "bearer "
	has := func(c byte) bool { return strings.IndexByte(raw, c) >= 0 }
	_, repeats := errors.AsType[strictjson.RepeatedError](why)
	switch {
	case repeats:
		return "Have the issuer write each name once. Readers disagree on which of two counts."
	case raw == "":
		return "Check that the token reaches the verifier: nothing was passed."
	case len(raw) > len(bearer) && strings.EqualFold(raw[:len(bearer)], bearer):
		return `Remove the "Bearer " prefix: pass the token alone.`
	case raw[0] == '{':
		return "This is JSON. If it is a token response, pass its access_token alone."
	case has('"') || has('\''):
		return "Remove the quotes around the token."
	case has(' ') || has('\n') || has('\r') || has('\t'):
		return "Remove the white space in or around the token, such as a final newline."
	case strings.HasSuffix(raw, "..."):
		return cutShortHint
	case !has('.') || (strings.Count(raw, ".") == 1 && !strings.HasPrefix(raw, "ey")):
		return "This may be an opaque token, which only its issuer can read. Have the issuer give JWT access tokens."
	case has('='):
		return `Remove the "=" padding: a JWT uses base64url without it.`
	case has('+') || has('/'):
		return `Encode the segments as base64url, which has "-" and "_" for "+" and "/".`
	default:
		return "Pass the whole token as it was issued: header.claims.signature, with one JSON object in each of the first two."
	}
}

func (e *Evidence) KeyIDHint() string {
	switch {
	case e.Token.Header.Get("x5t") != "":
		return "The header has x5t instead, as ADFS writes it. Tableau finds keys by kid alone: add one, or " + ownServerHint + "."
	case e.has("kid"):
		return "Move kid from the claims to the header."
	default:
		return "Set the header's kid to the kid that the signing key has in the issuer's key set."
	}
}

func (e *Evidence) IssuerHint(issuer string) string {
	switch {
	case strings.HasPrefix(e.algName(), "HS") && token.IsUUID(issuer):
		return "This looks like a direct-trust token, signed with a connected app's secret. That is another mechanism: " +
			"OAuth 2.0 trust needs an https:// issuer that publishes its keys."
	case strings.HasPrefix(issuer, "http://") && strings.Contains(issuer, "/adfs/"):
		return "ADFS puts its http:// identifier in access tokens. Tableau needs an https:// issuer: " + ownServerHint + "."
	default:
		return ""
	}
}

func (e *Evidence) SignatureHint() string {
	if e.isForGraph() {
		return graphHint
	}
	if e.looksCutShort() {
		return cutShortHint
	}
	return "Sign with the private half of the key published under this kid, and pass the token on unchanged."
}

func (e *Evidence) isForGraph() bool { return e.Token.Header.Get("nonce") != "" }

// looksCutShort spots a signature of a size that no usual key gives.
func (e *Evidence) looksCutShort() bool {
	size := len(e.Token.Signature)
	if e.Alg == nil || size == 0 {
		return false
	}
	if e.Alg.KeyKind == algorithm.RSA {
		return size < algorithm.MinRSABits/8 && size != 1024/8
	}
	return size < 64
}

func ClaimFormHint(name string) string {
	switch name {
	case "exp", "nbf", "iat":
		return "Write " + name + " as a JSON number of seconds, without quotes."
	case token.OnDemandClaim:
		return `Write the string "true" for on-demand access, or leave the claim out.`
	case token.GroupsClaim:
		return `Write the groups as a list of names: ["Sales"].`
	default:
		return "Write " + name + " as a JSON string."
	}
}

func (e *Evidence) AudienceHint(expected string) string {
	set := "Set aud to " + expected + "."
	if len(e.Claims.Audience) == 0 && e.has("client_id") {
		return "The token has client_id and no aud, as Cognito's access tokens do. " + set
	}
	for _, found := range e.Claims.Audience {
		luid, isCloud := strings.CutPrefix(found, token.CloudPrefix)
		switch {
		case strings.EqualFold(found, e.Audience) && found != "", e.Audience == "" && token.SuitsSomeSite(strings.ToLower(found)):
			return "It differs only by letter case, and audiences compare exactly. " + set
		case e.Audience == token.ServerAudience && isCloud:
			return "That is Tableau Cloud's form, and this site expects Tableau Server's. " + set
		case found == token.ServerAudience:
			return `Plain "tableau" is for Tableau Server; on Tableau Cloud it was observed to fail. ` + set
		case e.Audience != "" && strings.EqualFold(token.CloudPrefix+found, e.Audience):
			return `That is the bare LUID, without "tableau:" before it. ` + set
		case e.Audience == "" && token.IsUUID(found):
			return `If that is the site's LUID, it needs "tableau:" before it. ` + set
		case isCloud && !token.IsUUID(luid):
			return `After "tableau:" comes the site's LUID, a UUID, and not the site's name. ` + set
		case isCloud:
			return "That is another site's LUID. " + set
		case found == "account":
			return `"account" is Keycloak's default audience, which an audience mapper adds to. ` + set
		case found == "api://default":
			return `"api://default" is Okta's default audience, which is a setting of the authorization server. ` + set
		}
	}
	if found := e.Claims.Audience; len(found) == 1 && e.Audience != token.ServerAudience && !token.IsUUID(found[0]) && !strings.Contains(found[0], ":") {
		return "If that is the site's name: Tableau Cloud goes by the LUID. " + set
	}
	return set
}

func (e *Evidence) SubjectHint() string {
	const usual = "Set sub to the user's Tableau name: an email address on Tableau Cloud."
	for _, other := range []string{"upn", "email", "preferred_username", "unique_name"} {
		if e.has(other) {
			return "The token has " + other + ", but Tableau reads sub alone. " + usual
		}
	}
	return usual
}

func (e *Evidence) IDHint() string {
	if e.has("uti") {
		return "The token has uti instead, as Entra ID writes it. Tableau reads jti alone: " + ownServerHint + "."
	}
	return ""
}

func (e *Evidence) ScopesHint() string {
	if e.has("scope") && !e.has("scp") {
		return `The token has "scope" instead, as Keycloak, Auth0, Cognito, Ping and Duende write it. Tableau reads "scp" alone: ` +
			`issue the scopes there, as a list such as ["tableau:views:embed"].`
	}
	return ""
}

func (e *Evidence) ScopesFormHint() string {
	if _, isText := e.Token.Claims.Get("scp").Text(); isText {
		return `Entra ID and ADFS write scp as one string, and so does .NET for a single scope. Issue a list even then: ["tableau:views:embed"].`
	}
	return ""
}

func OriginHint(origin string) string {
	if !strings.Contains(origin, "://") {
		return "An origin has a scheme and a host, as in https://app.example.com. A sandboxed frame or a file sends null, which no list allows."
	}
	return ""
}

func (e *Evidence) GrantHint(missing []scopes.Scope) string {
	isWildcard := func(s scopes.Scope) bool { return strings.HasSuffix(string(s), ":*") }
	switch {
	case slices.ContainsFunc(e.Claims.Scopes, holdsSeveral):
		return "One item of scp holds several scopes. Give each an item of its own."
	case slices.ContainsFunc(missing, scopes.Scope.IsEmbedding) && slices.ContainsFunc(e.Claims.Scopes, isWildcard):
		return "A wildcard does not grant an embedding scope. Add it to scp by name."
	default:
		return ""
	}
}

func holdsSeveral(s scopes.Scope) bool {
	return len(strings.FieldsFunc(string(s), func(r rune) bool { return r == ' ' || r == ',' })) > 1
}

package sitetest

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"net/http"
	"slices"
	"strings"

	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/refusal"
	"github.com/tabtrust/tabtrust/internal/standin"
	"github.com/tabtrust/tabtrust/internal/text"
	"github.com/tabtrust/tabtrust/internal/token"
	"github.com/tabtrust/tabtrust/jwt"
	"github.com/tabtrust/tabtrust/jwt/jwthttp"
	"github.com/tabtrust/tabtrust/scopes"
)

const (
	authHeader = "X-Tableau-Auth"
	noLogin    = "The request's " + authHeader + " is absent, signed out or expired."
)

// Guard passes a request to a fake endpoint only if its X-Tableau-Auth header holds a
// current session whose token granted the scope. Any other request gets 401 with code
// 401002. The endpoint can read the claims with [jwthttp.Claims], and must not change them.
//
// Guard works only within [Config.Endpoints].
func Guard(scope scopes.Scope, endpoint http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s, ok := r.Context().Value(siteKey{}).(*site)
		if !ok {
			http.Error(w, "sitetest: Guard knows no logins here: put its handler in Config.Endpoints", http.StatusInternalServerError)
			return
		}
		switch user, ok := s.restLogins.Find(r.Header.Get(authHeader), s.Now()); {
		case !ok:
			unauthorized(w, r, noLogin)
		case !user.HasScope(scope):
			unauthorized(w, r, "The login's token did not grant "+text.Quote(string(scope))+".")
		default:
			endpoint.ServeHTTP(w, r.WithContext(jwthttp.NewContext(r.Context(), user)))
		}
	})
}

func (s *site) signIn(w http.ResponseWriter, r *http.Request) {
	given, err := readCredentials(w, r)
	report := func(err error) {
		standin.Report(r.Context(), standin.SignIn{Route: standin.REST, Request: jwt.Request{Token: given.JWT}, Err: err})
	}
	if err != nil {
		report(badRequest("cannot read the request: "+text.Of(err), `Send {"credentials": {"jwt": "…", "site": {"contentUrl": "…"}}} with Content-Type: application/json, or the same in XML.`))
		writeError(w, r, http.StatusBadRequest, restError{"400000", "Bad Request", "Cannot read the request: " + text.Of(err)})
		return
	}
	if what, fix := given.unsupported(); what != "" {
		report(badRequest("the stand-in does not support "+what, fix))
		writeError(w, r, http.StatusBadRequest, restError{"400000", "Bad Request", "The stand-in does not support " + what + ". " + fix})
		return
	}
	request := jwt.Request{Token: given.JWT}
	if asksForOnDemand(given.JWT) {
		// Any scope that is not for embedding has the verifier refuse it, unspent.
		request.Scopes = scopes.ForMetadataAPI()
	}
	login, user, err := s.logIn(r.Context(), &s.restLogins, given.Site.ContentURL, request)
	if taberrors.ReasonOf(err) == taberrors.ReasonOnDemandNotEmbedding {
		err = refusal.New(taberrors.ReasonOnDemandNotEmbedding, "the REST API's Sign In does not take an on-demand token",
			"Sign in as a user of the site, with no on-demand claim.")
	}
	report(err)
	if err != nil {
		detail := fmt.Sprintf("Error signing in to Tableau Server (%d)", explain(w, err))
		writeError(w, r, http.StatusUnauthorized, restError{"401001", "Signin Error", detail})
		return
	}
	siteID := cmp.Or(s.Verifier.Site().LUID, idOf("site "+s.ContentURL))
	writeREST(w, r, http.StatusOK, restReply{Credentials: &signedIn{
		Token: login, Site: restSite{siteID, s.ContentURL}, User: restUser{idOf(siteID + user.Subject)},
	}})
}

// badRequest is for a request that gets 400, and so no connected-app code.
func badRequest(detail, hint string) error { return &taberrors.Error{Detail: detail, Hint: hint} }

// unsupported names what a sign-in asks for that we cannot judge. To ignore it would let a test pass
// as another user, or by other rules, than at a real site.
func (c credentials) unsupported() (what, fix string) {
	switch {
	case !slices.Contains([]string{"", "false", "0"}, strings.ToLower(c.IsUAT)): // Tableau's Python client always sends isUat
		return "unified access tokens, which isUat asks for", "For a connected app's token, leave isUat out or set it to false."
	case c.User != nil || c.UserAttr != nil:
		return "impersonation, which user asks for", "Leave user out, and put that user's name in the token's sub."
	default:
		return "", ""
	}
}

func asksForOnDemand(raw string) bool {
	var peeked token.Claims
	parsed, err := token.Parse(raw)
	return err == nil && peeked.Read(token.OnDemandClaim, parsed.Claims.Get(token.OnDemandClaim)) == nil && peeked.OnDemand
}

// idOf returns an id in the form of a LUID, the same for the same name.
func idOf(name string) string {
	sum := sha256.Sum256([]byte(name))
	return fmt.Sprintf("%x-%x-%x-%x-%x", sum[:4], sum[4:6], sum[6:8], sum[8:10], sum[10:16])
}

func (s *site) signOut(w http.ResponseWriter, r *http.Request) {
	if _, ok := s.restLogins.Take(r.Header.Get(authHeader), s.Now()); !ok {
		unauthorized(w, r, noLogin)
		return
	}
	w.WriteHeader(http.StatusNoContent)
}

func serverInfo(w http.ResponseWriter, r *http.Request) {
	writeREST(w, r, http.StatusOK, restReply{ServerInfo: &versions{Product: productVersion{"2025.1.0", "sitetest"}, API: "3.25"}})
}

func unauthorized(w http.ResponseWriter, r *http.Request, detail string) {
	writeError(w, r, http.StatusUnauthorized, restError{fmt.Sprint(int(taberrors.UnauthorizedAccess)), "Unauthorized Access", detail})
}

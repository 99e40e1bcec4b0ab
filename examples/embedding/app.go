package main

import (
	"context"
	"crypto/rand"
	"html/template"
	"log"
	"net/http"
	"net/url"
	"time"

	"golang.org/x/oauth2"
)

// An app is the part that you would write: a page that embeds a view.
type app struct {
	oauth  oauth2.Config
	client *http.Client // for the token endpoint
	view   *url.URL
	// standIn is set when the site has no Embedding API to load. The page then does
	// what that API does for iframe-auth, and puts the token in the frame's URL.
	standIn bool
}

func (a *app) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", a.begin)
	mux.HandleFunc("GET /callback", a.finish)
	return mux
}

// begin sends the visitor to the authorization server on every page load, because a token
// signs in only once. Using one token in two iframes, or again after a reload, fails with
// code 10091.
func (a *app) begin(w http.ResponseWriter, r *http.Request) {
	state, verifier := rand.Text(), oauth2.GenerateVerifier()
	http.SetCookie(w, signInCookie(state, verifier, 600))
	w.Header().Set("Cache-Control", "no-store")
	http.Redirect(w, r, a.oauth.AuthCodeURL(state, oauth2.S256ChallengeOption(verifier)), http.StatusFound)
}

// signInCookie ties a sign-in to the browser that began it. Each tab has its own.
func signInCookie(state, verifier string, maxAge int) *http.Cookie {
	return &http.Cookie{Name: "sign-in-" + state, Value: verifier, MaxAge: maxAge, Path: "/callback", HttpOnly: true, SameSite: http.SameSiteLaxMode}
}

// finish trades the code for a token, and shows the page with it.
func (a *app) finish(w http.ResponseWriter, r *http.Request) {
	answer := r.URL.Query()
	cookie, err := r.Cookie(signInCookie(answer.Get("state"), "", 0).Name)
	if err != nil {
		show(w, http.StatusBadRequest, page{Problem: "This sign-in has ended, or began in another browser."})
		return
	}
	http.SetCookie(w, signInCookie(answer.Get("state"), "", -1))
	if answer.Has("error") {
		show(w, http.StatusForbidden, page{Problem: "The authorization server refused: " + answer.Get("error") + " " + answer.Get("error_description")})
		return
	}
	ctx, cancel := context.WithTimeout(context.WithValue(r.Context(), oauth2.HTTPClient, a.client), 10*time.Second)
	defer cancel()
	token, err := a.oauth.Exchange(ctx, answer.Get("code"), oauth2.VerifierOption(cookie.Value))
	if err != nil {
		show(w, http.StatusBadGateway, page{Problem: "The code gave no token: " + err.Error()})
		return
	}
	show(w, http.StatusOK, page{
		Site: a.view.Scheme + "://" + a.view.Host, View: a.view, Token: token.AccessToken, StandIn: a.standIn,
	})
}

type page struct {
	Problem, Site, Token string
	View                 *url.URL
	StandIn              bool
}

var pageTemplate = template.Must(template.New("").Parse(`<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<title>Your application</title>
<style>
body { font: 16px/1.5 system-ui, sans-serif; margin: 2rem auto; max-width: 48rem; padding: 0 1rem }
iframe { width: 100%; height: 20rem; border: 1px solid #888 }
</style>
<h1>Your application</h1>
{{if .Problem -}}
<p>{{.Problem}} <a href="/">Start again</a>
{{- else -}}
{{/* So that a reload begins again, and gets a new token. */ -}}
<script>history.replaceState(null, "", "/")</script>
<p>The frame below was given a token of its own. Reload the page for a new one.</p>
{{if .StandIn -}}
<iframe title="Embedded view" src="{{.Site}}/vizportal/api/web/v1/auth/embed/target?token={{.Token}}&target={{.View.Path}}"></iframe>
{{- else -}}
<script type="module" src="{{.Site}}/javascripts/api/tableau.embedding.3.latest.min.js"></script>
<tableau-viz src="{{.View.String}}" token="{{.Token}}" toolbar="hidden"></tableau-viz>
<pre id="error"></pre>
<script>
document.querySelector("tableau-viz").addEventListener("vizloaderror", (event) => {
  document.getElementById("error").textContent = event.detail.message // for: tabtrust explain
})
</script>
{{- end}}
{{- end}}
`))

func show(w http.ResponseWriter, status int, p page) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	if err := pageTemplate.Execute(w, p); err != nil {
		log.Println("cannot show the page:", err)
	}
}

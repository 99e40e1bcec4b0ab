// Embedding shows a Tableau view in a web page, with OAuth 2.0 trust. It runs three servers
// on loopback addresses: your application (app.go), an authorization server, and a stand-in
// for the Tableau site. Use the flags to replace the last two with real ones.
package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"strings"
	"time"

	"golang.org/x/oauth2"

	"github.com/tabtrust/tabtrust/eas"
	"github.com/tabtrust/tabtrust/eas/eastest"
	"github.com/tabtrust/tabtrust/jwt"
	"github.com/tabtrust/tabtrust/jwt/sitetest"
	"github.com/tabtrust/tabtrust/scopes"
)

var (
	listen   = flag.String("listen", "127.0.0.1:0", "the application's `address`; a real issuer must allow the redirect URI http://address/callback")
	issuer   = flag.String("issuer", "", "the `URL` of a real authorization server; the client's secret, if any, is read from CLIENT_SECRET")
	clientID = flag.String("client-id", "embedding-example", "the application's `id` at the authorization server")
	scope    = flag.String("scope", string(scopes.ViewsEmbed), "the `scopes` to ask for, separated by spaces")
	view     = flag.String("view", "", "the `URL` of a view on a real Tableau site, as https://host/t/site/views/workbook/view")
	site     = flag.String("site", eastest.LUID, "the stand-in site's `LUID`, which is its ID")
	allow    = flag.String("allow", "", "the stand-in site's embedding allow `list` (default: the application alone)")
)

func main() {
	flag.Parse()
	log.Fatal(run())
}

func run() error {
	if *view != "" && *issuer == "" {
		return errors.New("-view needs -issuer: a real site must never trust the test issuer")
	}
	listener, err := net.Listen("tcp", *listen)
	if err != nil {
		return err
	}
	host, _, _ := net.SplitHostPort(*listen)
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	origin := "http://" + net.JoinHostPort(cmp.Or(host, "localhost"), port)
	a := &app{client: &http.Client{Timeout: 10 * time.Second}, standIn: *view == "", oauth: oauth2.Config{
		ClientID: *clientID, ClientSecret: os.Getenv("CLIENT_SECRET"), RedirectURL: origin + "/callback", Scopes: strings.Fields(*scope),
	}}

	if *issuer == "" {
		err = startIssuer(a)
	} else {
		a.oauth.Endpoint, err = discover(a.client, *issuer)
	}
	if err == nil && a.standIn {
		err = startSite(a.client, cmp.Or(*allow, origin))
	}
	if err != nil {
		return err
	}
	if a.view, err = url.Parse(*view); err != nil || a.view.Host == "" {
		return errors.New("-view must be a view's URL, such as https://host/t/site/views/workbook/view")
	}
	fmt.Println("Open", origin)
	return (&http.Server{Handler: a.routes(), ReadHeaderTimeout: 10 * time.Second}).Serve(listener)
}

func startIssuer(a *app) error {
	idp, err := eastest.Start(eastest.Config{LUID: *site})
	if err != nil {
		return err
	}
	// The browser gets plain HTTP, since it would not trust the test certificate.
	forBrowser := httptest.NewServer(idp)
	a.oauth.Endpoint = oauth2.Endpoint{AuthURL: forBrowser.URL + eastest.AuthorizePath, TokenURL: idp.URL + eastest.TokenPath}
	a.client, *issuer = idp.Client(), idp.URL
	return nil
}

func startSite(client *http.Client, allowList string) error {
	registry := eas.NewRegistry(eas.Config{HTTPClient: client})
	if err := registry.Register(eas.Server{Issuer: *issuer, Enabled: true}); err != nil {
		return err
	}
	verifier, err := jwt.NewVerifier(jwt.Config{
		Site: jwt.Site{LUID: *site, RestrictEmbedding: true, AllowList: []string{allowList}}, Registry: registry,
		Observe: func(_ context.Context, outcome jwt.Outcome) {
			if outcome.Err != nil {
				log.Println("the site refused a token:", outcome.Err)
			}
		},
	})
	if err != nil {
		return err
	}
	*view = httptest.NewServer(sitetest.NewHandler(sitetest.Config{Verifier: verifier, ContentURL: "acme"})).URL + "/t/acme/views/Sales/Overview"
	return nil
}

func discover(client *http.Client, issuer string) (oauth2.Endpoint, error) {
	if !isHTTPS(issuer) {
		return oauth2.Endpoint{}, errors.New("-issuer must be an https:// URL")
	}
	address := strings.TrimSuffix(issuer, "/") + "/.well-known/openid-configuration"
	direct := *client // a redirect could lead to plain HTTP
	direct.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	response, err := direct.Get(address)
	if err != nil {
		return oauth2.Endpoint{}, err
	}
	defer response.Body.Close()
	var metadata struct {
		Issuer string `json:"issuer"`
		Auth   string `json:"authorization_endpoint"`
		Token  string `json:"token_endpoint"`
	}
	if json.NewDecoder(io.LimitReader(response.Body, 1<<20)).Decode(&metadata) != nil || metadata.Auth == "" || metadata.Token == "" {
		return oauth2.Endpoint{}, fmt.Errorf("%s answered %d, without an authorization_endpoint and a token_endpoint", address, response.StatusCode)
	}
	// Otherwise the code and the client's secret could go to another server (RFC 8414, section 3.3).
	if metadata.Issuer != issuer {
		return oauth2.Endpoint{}, fmt.Errorf("%s names the issuer %.200q, expected %q", address, metadata.Issuer, issuer)
	}
	for _, endpoint := range []string{metadata.Auth, metadata.Token} {
		if !isHTTPS(endpoint) {
			return oauth2.Endpoint{}, fmt.Errorf("in %s, the endpoint %.200q is not an https:// URL", address, endpoint)
		}
	}
	return oauth2.Endpoint{AuthURL: metadata.Auth, TokenURL: metadata.Token}, nil
}

func isHTTPS(address string) bool {
	parsed, err := url.Parse(address)
	return err == nil && parsed.Scheme == "https" && parsed.Hostname() != ""
}

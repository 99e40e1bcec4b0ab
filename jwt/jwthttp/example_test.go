package jwthttp_test

import (
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/tabtrust/tabtrust/claims"
	"github.com/tabtrust/tabtrust/eas/eastest"
	"github.com/tabtrust/tabtrust/jwt"
	"github.com/tabtrust/tabtrust/jwt/jwthttp"
	"github.com/tabtrust/tabtrust/scopes"
)

func ExampleMiddleware() {
	idp, verifier := setUp()
	defer idp.Close()

	requireToken := jwthttp.Middleware(verifier, jwthttp.Config{Scopes: scopes.ForView()})
	login := requireToken(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		user, _ := jwthttp.Claims(r.Context())
		_, _ = fmt.Fprintln(w, "signed in:", user.Subject)
	}))

	request := httptest.NewRequest(http.MethodPost, "/login", nil)
	request.Header.Set("Authorization", "Bearer "+idp.Token())
	for range 2 {
		reply := httptest.NewRecorder()
		login.ServeHTTP(reply, request)
		fmt.Print(reply.Code, " ", reply.Body)
	}
	// Output:
	// 200 signed in: viewer@example.com
	// 401 {"code":10091,"name":"JTI_ALREADY_USED"}
}

// The package's functions can also be used in a middleware of your own.
func Example_ownMiddleware() {
	idp, verifier := setUp()
	defer idp.Close()

	requireToken := func(next http.HandlerFunc) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			var user *claims.Claims
			token, err := jwthttp.FromQuery("token")(r)
			if err == nil {
				user, err = verifier.VerifyRequest(r.Context(), jwt.Request{Token: token, Scopes: scopes.ForView()})
			}
			if err != nil {
				http.Error(w, "sign-in failed", jwthttp.Status(err))
				return
			}
			next(w, r.WithContext(jwthttp.NewContext(r.Context(), user)))
		}
	}

	for _, token := range []string{idp.Token(), idp.Token(eastest.Claim("scp", scopes.ForMetadataAPI())), ""} {
		reply := httptest.NewRecorder()
		requireToken(greet)(reply, httptest.NewRequest(http.MethodGet, "/login?token="+token, nil))
		fmt.Print(reply.Code, " ", reply.Body)
	}
	// Output:
	// 200 signed in: viewer@example.com
	// 403 sign-in failed
	// 401 sign-in failed
}

func greet(w http.ResponseWriter, r *http.Request) {
	user, _ := jwthttp.Claims(r.Context())
	_, _ = fmt.Fprintln(w, "signed in:", user.Subject)
}

// setUp starts a test issuer, and returns a verifier that trusts it.
func setUp() (*eastest.Server, *jwt.Verifier) {
	idp, err := eastest.Start(eastest.Config{})
	if err != nil {
		log.Fatal(err)
	}
	verifier, err := jwt.NewVerifier(jwt.Config{Site: jwt.Site{LUID: eastest.LUID}, Registry: idp.Registry()})
	if err != nil {
		log.Fatal(err)
	}
	return idp, verifier
}

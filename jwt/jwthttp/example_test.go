package jwthttp_test

import (
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/tabtrust/tabtrust/eas/eastest"
	"github.com/tabtrust/tabtrust/jwt"
	"github.com/tabtrust/tabtrust/jwt/jwthttp"
	"github.com/tabtrust/tabtrust/scopes"
)

func ExampleMiddleware() {
	idp, err := eastest.Start(eastest.Config{}) // stands in for your issuer
	if err != nil {
		log.Fatal(err)
	}
	verifier, err := jwt.NewVerifier(jwt.Config{Site: jwt.Site{LUID: eastest.LUID}, Registry: idp.Registry()})
	if err != nil {
		log.Fatal(err)
	}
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

// The pieces work alone, in a middleware of your own.
func ExampleStatus() {
	for _, target := range []string{"/login?token=abc", "/login", "/login?token=abc&token=def"} {
		token, err := jwthttp.FromQuery("token")(httptest.NewRequest(http.MethodGet, target, nil))
		fmt.Printf("%q %d\n", token, jwthttp.Status(err))
	}
	// Output:
	// "abc" 200
	// "" 401
	// "" 400
}

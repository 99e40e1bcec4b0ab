package sitetest_test

import (
	"encoding/json"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/tabtrust/tabtrust/eas/eastest"
	"github.com/tabtrust/tabtrust/jwt"
	"github.com/tabtrust/tabtrust/jwt/sitetest"
	"github.com/tabtrust/tabtrust/scopes"
)

// Signing in to the REST API, and calling two fake endpoints with the login.
func ExampleGuard() {
	idp, err := eastest.Start(eastest.Config{})
	if err != nil {
		log.Fatal(err)
	}
	verifier, err := jwt.NewVerifier(jwt.Config{Site: jwt.Site{LUID: eastest.LUID}, Registry: idp.Registry()})
	if err != nil {
		log.Fatal(err)
	}
	defer idp.Close()

	fake := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = fmt.Fprintln(w, `{"data":{}}`) })
	endpoints := http.NewServeMux()
	endpoints.Handle("/api/metadata/", sitetest.Guard(scopes.ContentRead, fake))
	endpoints.Handle("/api/v1/vizql-data-service/", sitetest.Guard(scopes.VizDataServiceRead, fake))
	site := sitetest.NewHandler(sitetest.Config{Verifier: verifier, ContentURL: "acme", Endpoints: endpoints})

	var login struct{ Credentials struct{ Token string } }
	post := func(path, body string) []byte {
		request, reply := httptest.NewRequest(http.MethodPost, path, strings.NewReader(body)), httptest.NewRecorder()
		request.Header.Set("Content-Type", "application/json")
		request.Header.Set("X-Tableau-Auth", login.Credentials.Token)
		site.ServeHTTP(reply, request)
		return reply.Body.Bytes()
	}
	token := idp.Token(eastest.Claim("scp", scopes.ForMetadataAPI()))
	_ = json.Unmarshal(post("/api/3.25/auth/signin", `{"credentials":{"jwt":"`+token+`","site":{"contentUrl":"acme"}}}`), &login)
	fmt.Printf("%s%s", post("/api/metadata/graphql", "{}"), post("/api/v1/vizql-data-service/query-datasource", "{}"))
	// Output:
	// {"data":{}}
	// {"error":{"code":"401002","summary":"Unauthorized Access","detail":"The login's token did not grant \"tableau:viz_data_service:read\"."}}
}

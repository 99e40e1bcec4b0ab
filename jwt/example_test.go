package jwt_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"strings"

	"github.com/tabtrust/tabtrust/claims"
	"github.com/tabtrust/tabtrust/eas/eastest"
	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/jwt"
	"github.com/tabtrust/tabtrust/scopes"
)

func Example() {
	idp, err := eastest.Start(eastest.Config{}) // stands in for your issuer
	if err != nil {
		log.Fatal(err)
	}
	verifier, err := jwt.NewVerifier(jwt.Config{Site: jwt.Site{LUID: eastest.LUID}, Registry: idp.Registry()})
	if err != nil {
		log.Fatal(err)
	}
	defer idp.Close()

	token := idp.Token()
	if user, err := verifier.Verify(context.Background(), token); err == nil {
		fmt.Println("signed in:", user.Subject)
	}
	_, err = verifier.Verify(context.Background(), token)
	fmt.Println("replay refused:", errors.Is(err, taberrors.JTIAlreadyUsed))
	// Output:
	// signed in: viewer@example.com
	// replay refused: true
}

func ExampleVerifier_VerifyRequest() {
	idp, verifier := setUp(jwt.Config{Site: jwt.Site{LUID: eastest.LUID, RestrictEmbedding: true, AllowList: []string{"*.example.com"}}})
	defer idp.Close()

	for _, origin := range []string{"https://app.example.com", "https://example.org"} {
		request := jwt.Request{Token: idp.Token(), Scopes: scopes.ForView(), Embed: &jwt.Embed{Origin: origin}}
		_, err := verifier.VerifyRequest(context.Background(), request)
		fmt.Println(origin, taberrors.CodeOf(err))
	}
	// Output:
	// https://app.example.com 0
	// https://example.org 10092 NOT_IN_DOMAIN_ALLOW_LIST
}

func ExampleVerifier_Inspect() {
	idp, verifier := setUp(jwt.Config{Site: jwt.Site{LUID: eastest.LUID, Users: jwt.Names("ada@example.com")}})
	defer idp.Close()

	token := idp.Token(eastest.Claim("jti", nil), eastest.Claim("scp", "tableau:views:embed"))
	for _, fault := range verifier.Inspect(context.Background(), jwt.Request{Token: token}).Faults {
		fmt.Printf("%d %s\n", fault.Code, fault.Detail)
	}
	// Output:
	// 10094 jti is absent, expected an id that is new in each token
	// 10097 scp is the string "tableau:views:embed", expected a list of strings
	// 5 sub is "viewer@example.com", expected a user of the site
}

func ExampleLint() {
	const token = "eyJhbGciOiJFUzI1NiIsImtpZCI6IjEifQ.eyJzdWIiOiJhZGEifQ.AA" // the claims are {"sub":"ada"}
	for _, fault := range jwt.Lint(token).Faults {
		fmt.Println(fault.Reason)
	}
	// Output:
	// issuer_missing
	// audience
	// expiry_missing
	// jti_missing
	// scopes_missing
}

// With a site but no keys, Inspect checks everything except the issuer and the signature.
func ExampleInspect() {
	const token = "eyJhbGciOiJFUzI1NiIsImtpZCI6IjEifQ.eyJpc3MiOiJodHRwczovL2EiLCJhdWQiOiJhcGkifQ.AA" // its aud is "api"
	report, err := jwt.Inspect(context.Background(), jwt.Config{Site: jwt.Site{Audience: "tableau"}}, jwt.Request{Token: token})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Faults[0].Detail)
	// Output: aud is "api", expected "tableau"
}

func ExampleOutcome() {
	count := func(_ context.Context, outcome jwt.Outcome) { fmt.Printf("%d %q\n", outcome.Code, outcome.Reason) }
	idp, verifier := setUp(jwt.Config{Site: jwt.Site{LUID: eastest.LUID}, Observe: count})
	defer idp.Close()

	_, _ = verifier.Verify(context.Background(), idp.Token())
	_, _ = verifier.Verify(context.Background(), idp.BadToken(taberrors.ReasonExpired))
	// Output:
	// 0 ""
	// 16 "expired"
}

// teams is a Directory. A real one would ask a database.
type teams struct{}

func (teams) Has(_ context.Context, name string) (bool, error) {
	return strings.HasPrefix(name, "Team "), nil
}

func ExampleDirectory() {
	idp, verifier := setUp(jwt.Config{Site: jwt.Site{LUID: eastest.LUID, Groups: teams{}}})
	defer idp.Close()

	token := idp.Token(eastest.Claim(claims.GroupsClaim, []string{"Team East", "Everyone"}))
	if user, err := verifier.Verify(context.Background(), token); err == nil {
		fmt.Println(user.Groups)
	}
	// Output: [Team East]
}

// setUp starts a test issuer, and returns a verifier that trusts it.
func setUp(cfg jwt.Config) (*eastest.Server, *jwt.Verifier) {
	idp, err := eastest.Start(eastest.Config{})
	if err != nil {
		log.Fatal(err)
	}
	cfg.Registry = idp.Registry()
	verifier, err := jwt.NewVerifier(cfg)
	if err != nil {
		log.Fatal(err)
	}
	return idp, verifier
}

package errors_test

import (
	"errors"
	"fmt"

	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/jwt"
)

func Example() {
	var err error = jwt.Lint("Bearer e30.e30.AA").Faults[0] // as from Verify

	fmt.Println(errors.Is(err, taberrors.JWTParseError))
	if refusal, ok := errors.AsType[*taberrors.Error](err); ok {
		fmt.Println(refusal.Reason, refusal.Temporary())
		fmt.Println(refusal.Hint)
	}
	// Output:
	// true
	// malformed false
	// Remove the "Bearer " prefix, and pass the token alone.
}

func ExampleCode() {
	code := taberrors.Code(10094)
	fmt.Println(code.Name())
	fmt.Println(code.Meaning())
	fmt.Println(code.Fix())
	// Output:
	// MISSING_REQUIRED_JTI
	// The token has no jti.
	// Give each token a jti claim that is a unique string, such as a random UUID.
}

func ExampleParse() {
	body := `{"error":{"code":"401001","summary":"Signin Error","detail":"Error signing in (10091)"}}`
	fmt.Println(taberrors.Parse(body))
	// Output: 10091 JTI_ALREADY_USED <nil>
}

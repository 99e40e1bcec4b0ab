package jwttest_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/tabtrust/tabtrust/eas/eastest"
	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/jwt/jwttest"
)

func ExampleTestIssuer() {
	idp, err := eastest.Start(eastest.Config{}) // stands in for your issuer
	if err != nil {
		log.Fatal(err)
	}
	defer idp.Close()

	mint := func() (string, error) { return idp.Token(eastest.Claim("jti", "always the same")), nil }
	err = jwttest.TestIssuer(context.Background(), jwttest.Config{Issuer: idp.URL, Handler: idp, Mint: mint})
	if fault, ok := errors.AsType[*taberrors.Error](err); ok { // in a test: t.Fatal(err), which prints them all
		fmt.Println(fault.Detail)
	}
	// Output: two new tokens have the same jti, "always the same"
}

// Package jwttest makes a unit test fail before Tableau would.
//
// [TestIssuer] checks a whole issuer, of either kind of trust, in one call.
// [Accepted] and [Refused] assert what
// a verifier says to one token, and print all its faults if it says something else.
package jwttest

import (
	"errors"
	"testing"

	"github.com/tabtrust/tabtrust/claims"
	"github.com/tabtrust/tabtrust/direct"
	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/apps"
	"github.com/tabtrust/tabtrust/jwt"
)

// NewApp returns an enabled direct-trust app with a random client ID and one random secret.
func NewApp() direct.App { return apps.Random() }

// Accepted verifies a token, which spends it, and returns its claims. If the token is
// refused, it stops the test.
func Accepted(t testing.TB, v *jwt.Verifier, token string) *claims.Claims {
	t.Helper()
	return RequestAccepted(t, v, jwt.Request{Token: token})
}

// Refused verifies a token and returns its refusal. Unless that has this code, it
// stops the test.
func Refused(t testing.TB, v *jwt.Verifier, token string, code taberrors.Code) *taberrors.Error {
	t.Helper()
	return RequestRefused(t, v, jwt.Request{Token: token}, code)
}

// RequestAccepted is [Accepted] for a request.
func RequestAccepted(t testing.TB, v *jwt.Verifier, r jwt.Request) *claims.Claims {
	t.Helper()
	verified, err := v.VerifyRequest(t.Context(), r)
	if err != nil {
		t.Fatalf("expected the token to be accepted, but got %v\n\n%s", err, v.Inspect(t.Context(), r))
	}
	return verified
}

// RequestRefused is [Refused] for a request.
func RequestRefused(t testing.TB, v *jwt.Verifier, r jwt.Request, code taberrors.Code) *taberrors.Error {
	t.Helper()
	_, err := v.VerifyRequest(t.Context(), r)
	refusal, ok := errors.AsType[*taberrors.Error](err)
	if ok && refusal.Code == code {
		return refusal
	}
	got := "it was accepted"
	if err != nil {
		got = "got " + err.Error()
	}
	t.Fatalf("expected the token to be refused with %v, but %s\n\n%s", code, got, v.Inspect(t.Context(), r))
	return nil
}

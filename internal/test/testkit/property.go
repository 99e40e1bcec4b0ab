package testkit

import (
	"flag"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

// Property checks a property with a fixed seed, so that a run can be repeated. Pass
// -rapid.seed and -rapid.checks to try more.
func Property(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if flag.Lookup("rapid.seed").Value.String() == "0" {
		require.NoError(t, flag.Set("rapid.seed", "20261221"))
	}
	// With -short, rapid runs a fifth of its checks. That is too few for the tests that
	// also assert that their cases were varied, so ask for five times as many.
	if checks := flag.Lookup("rapid.checks"); testing.Short() && checks.Value.String() == checks.DefValue {
		require.NoError(t, checks.Value.Set(strconv.Itoa(5*Must(strconv.Atoi(checks.DefValue)))))
	}
	require.NoError(t, flag.Set("rapid.nofailfile", "true"))
	rapid.Check(t, property)
}

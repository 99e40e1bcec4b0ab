package keyset_test

import (
	"crypto/rsa"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/internal/algorithm"
	"github.com/tabtrust/tabtrust/internal/keyset"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
)

// FuzzParse checks that each key is either fit to verify with, or has a printable reason why not.
func FuzzParse(f *testing.F) {
	for _, alg := range []string{"RS256", "ES256", "ES512", "EdDSA"} {
		f.Add(testkit.JWKS(testkit.JWK("a", testkit.KeyFor(alg), testkit.Object{"alg": alg, "use": "sig", "key_ops": []string{"verify"}})))
	}
	f.Add([]byte("\uFEFF" + `{"keys":[{"kid":"a","kty":"oct","k":"AA=="},null,{"kid":"a","kty":"OKP","crv":"X25519","x":"+/"},{"kid":1,"kid":2}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		set, err := keyset.Parse(data)
		if err != nil {
			requirePrintable(t, err)
			return
		}
		for _, key := range set.Keys[:min(len(set.Keys), 4)] {
			found := false
			for i := range algorithm.All {
				alg := &algorithm.All[i]
				keys, err := set.Find(key.ID, alg)
				if err != nil {
					requirePrintable(t, err)
					continue
				}
				found = true
				require.Equal(t, alg.KeyKind, algorithm.KindOf(keys[0]))
				if public, ok := keys[0].(*rsa.PublicKey); ok {
					require.GreaterOrEqual(t, public.N.BitLen(), 2048)
				}
				require.Error(t, alg.Method.Verify("input", []byte(strings.Repeat("\x01", 64)), keys[0]))
			}
			require.True(t, found || key.Problem != nil)
		}
	})
}

func requirePrintable(t *testing.T, err error) {
	require.Less(t, len(err.Error()), 2000)
	require.False(t, strings.ContainsFunc(err.Error(), func(r rune) bool { return !strconv.IsPrint(r) }), "%q", err)
}

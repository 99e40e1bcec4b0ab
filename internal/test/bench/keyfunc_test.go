package bench

import (
	"context"
	"crypto/rsa"
	"fmt"
	"math/big"
	"strconv"
	"testing"

	"github.com/MicahParks/keyfunc/v3"
	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/eas"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
	"github.com/tabtrust/tabtrust/jti"
	"github.com/tabtrust/tabtrust/jwt"
)

// BenchmarkKeyfunc verifies RS256 tokens whose keys come from Server.Keyfunc. The
// signing key is the last in the set, where keyfunc's storage takes longest to find it.
func BenchmarkKeyfunc(b *testing.B) {
	w := newWorkload(b, "RS256", usual, tokenCount)
	contenders := []contender{{"floor", 1, w.floor()}}
	for _, count := range []int{2, 10, 100} {
		contenders = append(contenders, contender{fmt.Sprintf("%d-keys", count), 1, w.throughKeyfunc(b, count)})
	}
	times := run(b, rounds, tokenCount, contenders...)
	b.ReportMetric(times["floor"]/1e3, "floor-µs")
	for _, c := range contenders[1:] {
		b.ReportMetric(times.ratio(c.name, "floor"), c.name+"/floor")
	}
}

func (w *workload) throughKeyfunc(t testing.TB, count int) func(int) error {
	var keys []any
	for i := range count - 1 { // these never sign, so any odd modulus will do
		modulus := new(big.Int).Add(testkit.OtherRSAKey().N, big.NewInt(int64(2*i)))
		keys = append(keys, testkit.JWK("k"+strconv.Itoa(1000+i), &rsa.PrivateKey{PublicKey: rsa.PublicKey{N: modulus, E: 65537}}))
	}
	w.provider.Publish(append(keys, testkit.JWK(testkit.KID, w.key))...)
	source := testkit.Must(keyfunc.NewDefaultOverrideCtx(t.Context(), []string{w.provider.URL + testkit.KeysPath}, keyfunc.Override{Client: w.provider.Client}))
	registry := eas.NewRegistry(eas.Config{})
	require.NoError(t, registry.Register(eas.Server{Issuer: testkit.Issuer, Enabled: true, Keyfunc: source}))
	site := jwt.Site{LUID: testkit.LUID, Users: jwt.Names(testkit.Subject)}
	verifier := testkit.Must(jwt.NewVerifier(jwt.Config{Site: site, Registry: registry, Replay: laps{jti.NewMemory(jti.MemoryConfig{})}}))

	contexts := make([]lap, 1+rounds)
	for i := range contexts {
		contexts[i] = lap{context.Background(), testkit.Issuer + strconv.Itoa(i)}
	}
	return func(n int) error {
		_, err := verifier.Verify(&contexts[n/tokenCount], w.tokens[n%tokenCount])
		return err
	}
}

package bench

import (
	"context"
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/hmac"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/asn1"
	"encoding/base64"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/claims"
	"github.com/tabtrust/tabtrust/direct"
	"github.com/tabtrust/tabtrust/eas"
	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
	"github.com/tabtrust/tabtrust/jti"
	"github.com/tabtrust/tabtrust/jwt"
	"github.com/tabtrust/tabtrust/jwt/jwttest"
	"github.com/tabtrust/tabtrust/scopes"
)

const (
	tokenCount = 500 // which is also one turn
	rounds     = 400
)

var algorithms = []string{"RS256", "ES256", "EdDSA", "HS256"}

// The shapes of token: eight claims, and 8,000 bytes in the two ways that tokens grow.
const (
	usual      = "usual"
	groups     = "8000-groups"
	attributes = "8000-attributes"
)

// A workload is an issuer or, for HS256, a direct-trust app, and some of its tokens.
type workload struct {
	alg, shape       string
	key              crypto.Signer
	issuer, audience string
	apps             []direct.App
	keySet           []byte
	provider         *testkit.Provider
	groups           []string
	tokens           []string
}

// usualClaims make eight, with the six of any good token.
func usualClaims() testkit.Object {
	return testkit.Object{"iat": time.Now().Unix(), "nbf": time.Now().Unix()}
}

func newWorkload(t testing.TB, alg, shape string, count int) *workload {
	w := &workload{alg: alg, shape: shape, key: testkit.KeyFor(alg), issuer: testkit.Issuer, audience: testkit.Audience, provider: testkit.NewPipeProvider(t)}
	w.keySet = testkit.JWKS(testkit.JWK("old", testkit.OtherRSAKey(), testkit.Object{"alg": "RS256"}), testkit.JWK(testkit.KID, w.key, testkit.Object{"alg": alg}))
	w.provider.Handle(testkit.KeysPath, testkit.Body(w.keySet))
	if w.isDirect() { // this key set is for the peers alone
		w.issuer, w.audience, w.apps = testkit.ClientID, "tableau", []direct.App{usualApp}
		w.keySet = testkit.JWKS(testkit.Object{"kty": "oct", "alg": alg, "kid": testkit.SecretID, "k": testkit.Encode(testkit.Secret)})
	}
	token := w.token(usualClaims())
	for i := range 150 {
		if shape == groups {
			w.groups = append(w.groups, fmt.Sprintf("Regional sales and support %03d", i))
			token.Claims[claims.GroupsClaim] = w.groups
		} else if shape == attributes && i < 50 {
			token.Claims[fmt.Sprintf("attribute_%02d", i)] = strings.Repeat("some value ", 7)
		}
	}
	for range count {
		if shape == usual {
			w.tokens = append(w.tokens, token.Sign())
		} else {
			w.tokens = append(w.tokens, token.OfSize(8000))
		}
	}
	return w
}

var usualApp = direct.App{
	ClientID: testkit.ClientID, Enabled: true, Secrets: []direct.Secret{{ID: testkit.SecretID, Value: testkit.Secret}},
	RestrictEmbedding: true, AllowList: []string{"*.example.com"},
}

func (w *workload) isDirect() bool { return w.alg == "HS256" }

func (w *workload) token(claims testkit.Object) testkit.Token {
	token := testkit.Token{Alg: w.alg, Key: w.key, Header: testkit.Object{"typ": "JWT"}, Claims: claims}
	if w.isDirect() {
		return token.Direct()
	}
	return token
}

// verifier has both directories and an allow list, and keys that it discovered.
func (w *workload) verifier(t testing.TB, store jti.Store) *jwt.Verifier {
	registry := eas.NewRegistry(eas.Config{HTTPClient: w.provider.Client})
	require.NoError(t, registry.Register(eas.Server{Issuer: testkit.Issuer, Enabled: true}))
	require.NoError(t, registry.Refresh(t.Context()))
	site := jwt.Site{
		LUID: testkit.LUID, Users: jwt.Names(testkit.Subject), Groups: jwt.Names(w.groups...),
		RestrictEmbedding: true, AllowList: []string{"*.example.com"},
	}
	return testkit.Must(jwt.NewVerifier(jwt.Config{Site: site, Registry: registry, Apps: w.apps, Replay: store, BlockedAlgorithms: []string{"PS512"}}))
}

// A laps store files each lap through the tokens under an issuer of its own. Every jti
// is then fresh and the one Memory keeps growing, without signing a token for each use.
type laps struct{ *jti.Memory }

type lap struct {
	context.Context
	issuer string
}

func (l laps) Use(ctx context.Context, _, id string, ttl time.Duration) error {
	return l.Memory.Use(ctx, ctx.(*lap).issuer, id, ttl)
}

func (w *workload) tabtrust(t testing.TB, request jwt.Request) func(int) error {
	contexts := make([]lap, 1+rounds)
	for i := range contexts {
		contexts[i] = lap{context.Background(), testkit.Issuer + strconv.Itoa(i)}
	}
	verifier := w.verifier(t, laps{jti.NewMemory(jti.MemoryConfig{})})
	return func(n int) error {
		r := request
		r.Token = w.tokens[n%tokenCount]
		_, err := verifier.VerifyRequest(&contexts[n/tokenCount], r) // which is all that Verify does
		return err
	}
}

// floor is the standard library's signature check, with all decoding done beforehand.
func (w *workload) floor() func(int) error {
	var inputs, signatures [][]byte
	for _, token := range w.tokens {
		dot := strings.LastIndexByte(token, '.')
		signature := testkit.Must(base64.RawURLEncoding.DecodeString(token[dot+1:]))
		if w.alg == "ES256" {
			signature = testkit.Must(asn1.Marshal([]*big.Int{new(big.Int).SetBytes(signature[:32]), new(big.Int).SetBytes(signature[32:])}))
		}
		inputs, signatures = append(inputs, []byte(token[:dot])), append(signatures, signature)
	}
	public := w.key.Public()
	if w.isDirect() {
		public = []byte(testkit.Secret)
	}
	return func(n int) error {
		input, signature, good := inputs[n%tokenCount], signatures[n%tokenCount], false
		switch key := public.(type) {
		case *rsa.PublicKey:
			digest := sha256.Sum256(input)
			good = rsa.VerifyPKCS1v15(key, crypto.SHA256, digest[:], signature) == nil
		case *ecdsa.PublicKey:
			digest := sha256.Sum256(input)
			good = ecdsa.VerifyASN1(key, digest[:], signature)
		case ed25519.PublicKey:
			good = ed25519.Verify(key, input, signature)
		case []byte:
			mac := hmac.New(sha256.New, key)
			mac.Write(input)
			good = hmac.Equal(mac.Sum(nil), signature)
		}
		if !good {
			return errors.New("bad signature")
		}
		return nil
	}
}

func BenchmarkVerify(b *testing.B) {
	for _, alg := range algorithms {
		for _, shape := range []string{usual, groups, attributes} {
			for cores := 1; cores <= 2; cores++ {
				b.Run(fmt.Sprintf("%s/%s/cores=%d", alg, shape, cores), func(b *testing.B) {
					againstPeers(b, newWorkload(b, alg, shape, tokenCount), cores) // new tokens each time, since they expire
				})
			}
		}
	}
}

func againstPeers(b *testing.B, w *workload, cores int) {
	contenders := []contender{{"floor", cores, w.floor()}, {"tabtrust", cores, w.tabtrust(b, jwt.Request{})}}
	for _, peer := range w.peers() {
		verify := peer.setUp(b, w)
		contenders = append(contenders, contender{peer.name, cores, func(n int) error { return verify(w.tokens[n%tokenCount]) }})
	}
	length := rounds
	if w.shape != usual {
		length /= 10 // where the contenders lie far apart
	}
	times := run(b, length, tokenCount, contenders...)
	b.ReportMetric(times["floor"]/1e3, "floor-µs")
	fastestPeer := math.Inf(1)
	for i, c := range contenders[1:] {
		b.ReportMetric(times.ratio(c.name, "floor"), c.name+"/floor")
		if i > 0 {
			fastestPeer = min(fastestPeer, times[c.name])
		}
	}
	b.ReportMetric(times["tabtrust"]/fastestPeer, "tabtrust/fastest-peer")
}

// BenchmarkUsualRS256 gives the allocations, the cost of four common variations, and how
// much of the floor's gain from a second core Verify has too.
func BenchmarkUsualRS256(b *testing.B) {
	w := newWorkload(b, "RS256", usual, tokenCount)
	embedding := jwt.Request{Scopes: scopes.ForView(), Embed: &jwt.Embed{Origin: "https://app.example.com"}}
	rotating, attributed := newWorkload(b, "RS256", usual, tokenCount), newWorkload(b, "RS256", usual, 0)
	for range tokenCount {
		attributed.tokens = append(attributed.tokens, testkit.Token{Claims: testkit.With(usualClaims(), testkit.Object{"region": "East"})}.Sign())
	}
	for i := 0; i < tokenCount; i += 2 { // no two in a row have one header
		rotating.tokens[i] = testkit.Token{Header: testkit.Object{"typ": "at+jwt"}, Claims: usualClaims()}.Sign()
	}
	withApps := *w
	withApps.apps = []direct.App{usualApp}
	times := run(b, rounds, tokenCount, contender{"with apps", 1, withApps.tabtrust(b, jwt.Request{})}, contender{"two headers", 1, rotating.tabtrust(b, jwt.Request{})}, contender{"attribute", 1, attributed.tabtrust(b, jwt.Request{})},
		contender{"floor", 1, w.floor()}, contender{"floor on 2", 2, w.floor()}, contender{"embedding", 1, w.tabtrust(b, embedding)},
		contender{"tabtrust", 1, w.tabtrust(b, jwt.Request{})}, contender{"tabtrust on 2", 2, w.tabtrust(b, jwt.Request{})})
	floorGain := times.ratio("floor", "floor on 2")
	b.ReportMetric(floorGain, "floor-gain")
	b.ReportMetric(times.ratio("tabtrust", "tabtrust on 2")/floorGain, "gain/floor-gain")
	b.ReportMetric(times.ratio("tabtrust", "floor"), "unchanged/floor")
	b.ReportMetric(times.ratio("two headers", "floor"), "two-headers/floor")
	b.ReportMetric(times.ratio("with apps", "floor"), "with-apps/floor")
	b.ReportMetric(times.ratio("attribute", "floor"), "with-attribute/floor")
	b.ReportMetric(times.ratio("embedding", "floor"), "with-scope-and-origin/floor")
	for name, do := range map[string]func(int) error{"floor-allocs": w.floor(), "allocs": w.tabtrust(b, jwt.Request{})} {
		n := 0
		b.ReportMetric(testing.AllocsPerRun(50*tokenCount, func() { _, n = testkit.Must(0, do(n)), n+1 }), name)
	}
}

// BenchmarkApps compares Verify with one direct-trust app and with 10,000.
func BenchmarkApps(b *testing.B) {
	one := newWorkload(b, "HS256", usual, tokenCount)
	many := *one
	for len(many.apps) < 10_000 {
		many.apps = append(many.apps, jwttest.NewApp())
	}
	times := run(b, rounds, tokenCount, contender{"1", 1, one.tabtrust(b, jwt.Request{})}, contender{"10,000", 1, many.tabtrust(b, jwt.Request{})})
	b.ReportMetric(times["1"], "1-app-ns")
	b.ReportMetric(times.ratio("10,000", "1"), "10000/1")
}

func BenchmarkRefuse(b *testing.B) {
	w := newWorkload(b, "RS256", usual, tokenCount)
	verifier, good := w.verifier(b, nil), w.tokens[0]
	segments := strings.Split(good, ".")
	payload := string(testkit.Must(base64.RawURLEncoding.DecodeString(segments[1])))
	withClaims := func(claims string) string { return segments[0] + "." + testkit.Encode(claims) + "." + segments[2] }
	otherHeader := testkit.Encode(`{"alg":"RS256","kid":"key-2","typ":"JWT"}`)
	contenders := []contender{{"floor", 1, w.floor()}}
	for name, c := range map[string]struct {
		token  string
		reason taberrors.Reason
	}{
		"oversized":       {strings.Repeat(good, 1000), taberrors.ReasonTooLarge},
		"bad-base64":      {good + "=", taberrors.ReasonMalformed},
		"bad-json":        {withClaims(strings.TrimSuffix(payload, "}") + ",}"), taberrors.ReasonMalformed},
		"repeated-name":   {withClaims(strings.TrimSuffix(payload, "}") + `,"sub":""}`), taberrors.ReasonMalformed},
		"repeated-inside": {withClaims(strings.TrimSuffix(payload, "}") + `,"x":{"a":1,"a":2}}`), taberrors.ReasonMalformed},
		"unknown-issuer":  {withClaims(strings.Replace(payload, "idp.", "other.", 1)), taberrors.ReasonIssuerUnknown},
	} {
		// Two headers by turns, since a stranger's need not be the one that the parser has kept.
		tokens := [2]string{c.token, otherHeader + c.token[len(segments[0]):]}
		contenders = append(contenders, contender{name, 1, func(n int) error {
			if _, err := verifier.Verify(context.Background(), tokens[n%2]); taberrors.ReasonOf(err) != c.reason {
				return fmt.Errorf("expected %s, got %w", c.reason, err)
			}
			return nil
		}})
	}
	times := run(b, rounds, tokenCount, contenders...)
	for _, c := range contenders[1:] {
		b.ReportMetric(times.ratio(c.name, "floor"), c.name+"/floor")
	}
}

func BenchmarkKeyLookup(b *testing.B) {
	among := func(count int) contender {
		var keys []any
		for i := range count {
			keys = append(keys, testkit.JWK(fmt.Sprintf("key-%03d", count-1-i), testkit.RSAKey()))
		}
		registry := eas.NewRegistry(eas.Config{})
		require.NoError(b, registry.Register(eas.Server{Issuer: testkit.Issuer, JWKS: testkit.JWKS(keys...), Enabled: true}))
		return contender{strconv.Itoa(count), 1, func(int) error {
			_, err := registry.Keys(context.Background(), testkit.Issuer, "key-000", "RS256") // the last in the set
			return err
		}}
	}
	times := run(b, rounds, 20_000, among(2), among(100))
	b.ReportMetric(times["2"], "2-keys-ns")
	b.ReportMetric(times.ratio("100", "2"), "100/2")
}

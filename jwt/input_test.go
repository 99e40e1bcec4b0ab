package jwt_test

import (
	"fmt"
	"strings"
	"testing"
	"unicode"

	gojwt "github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/internal/test/testkit"
	"github.com/tabtrust/tabtrust/jwt"
)

const goodHeader = `{"alg":"RS256","kid":"key-1"}`

// claimsText returns good claims, followed by more members as they are written.
func claimsText(more string) string {
	return fmt.Sprintf(`{"iss":%q,"aud":%q,"sub":%q,"exp":%.0f,"jti":"id-1","scp":[%q]%s}`,
		testkit.Issuer, testkit.Audience, testkit.Subject, in(300), testkit.Scope, more)
}

func signText(header, claims string) string { return testkit.Token{}.SignText(header, claims) }

func TestBadInputIsMalformed(t *testing.T) {
	good := signText(goodHeader, claimsText(""))
	nested := func(depth int) string { return `,"x":` + strings.Repeat("[", depth-1) + strings.Repeat("]", depth-1) }
	verifier := newVerifier(t, config(t))
	for name, token := range map[string]string{
		"empty":                   "",
		"dots":                    "..",
		"8,000 dots":              strings.Repeat(".", 8000),
		"binary":                  "\x00\xff\xfe.\x80\x1b[2J.\x07",
		"padding":                 good + "==",
		"final newline":           good + "\n",
		"CR in the signature":     good[:len(good)-9] + "\r" + good[len(good)-9:],
		"header a list":           signText(`[]`, claimsText("")),
		"claims null":             signText(goodHeader, `null`),
		"claims empty":            signText(goodHeader, ``),
		"claims cut off":          signText(goodHeader, `{"sub":`),
		"two objects":             signText(goodHeader, claimsText("")+`{}`),
		"byte-order mark":         signText(goodHeader, "\uFEFF"+claimsText("")),
		"repeated claim":          signText(goodHeader, claimsText(`,"sub":"admin@example.com"`)),
		"repeated by an escape":   signText(goodHeader, claimsText(`,"\u0073ub":"admin@example.com"`)),
		"repeated deep inside":    signText(goodHeader, claimsText(`,"x":[{"a":1,"a":2}]`)),
		"repeated in the header":  signText(`{"alg":"none","alg":"RS256","kid":"key-1"}`, claimsText("")),
		"bad UTF-8":               signText(goodHeader, claimsText(",\"x\":\"\xff\"")),
		"half a surrogate pair":   signText(goodHeader, claimsText(`,"x":"\ud800"`)),
		"raw control character":   signText(goodHeader, claimsText(",\"x\":\"\x00\"")),
		"NaN":                     signText(goodHeader, claimsText(`,"nbf":NaN`)),
		"number with a leading 0": signText(goodHeader, claimsText(`,"nbf":01`)),
		"33 deep":                 signText(goodHeader, claimsText(nested(33))),
		"2,500 deep":              signText(goodHeader, claimsText(nested(2500))),
		"never closed":            signText(goodHeader, `{"x":`+strings.Repeat("[", 5000)),
	} {
		t.Run(name, func(t *testing.T) { testkit.Refused(t, verify(t, verifier, token), 10084, "malformed") })
	}
	require.NoError(t, verify(t, verifier, good))
}

func TestAnOversizedTokenIsNotDecoded(t *testing.T) {
	verifier := newVerifier(t, config(t))
	// Any look at these would give another reason.
	for _, token := range []string{strings.Repeat("\xff", 8001), "a.b.c.d." + strings.Repeat("e", 64<<20)} {
		testkit.Refused(t, verify(t, verifier, token), 10103, "too_large")
	}
}

func TestASignatureHasOneSpelling(t *testing.T) {
	const alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
	verifier, token := newVerifier(t, config(t)), goodToken()
	last := strings.IndexByte(alphabet, token[len(token)-1])
	for spareBits := 1; spareBits < 16; spareBits++ {
		testkit.Refused(t, verify(t, verifier, token[:len(token)-1]+string(alphabet[last|spareBits])), 10084, "malformed")
	}
}

func TestTheCurveIsTiedToTheAlgorithm(t *testing.T) {
	key := testkit.KeyFor("ES256")
	input := testkit.Encode(`{"alg":"ES384","kid":"key-1"}`) + "." + testkit.Encode(claimsText(""))
	es384OnP256 := *gojwt.SigningMethodES384
	es384OnP256.CurveBits = 256
	short := testkit.Must(es384OnP256.Sign(input, key))
	signature := append(append(make([]byte, 16), short[:32]...), append(make([]byte, 16), short[32:]...)...)

	err := verify(t, newVerifier(t, config(t, testkit.JWK(testkit.KID, key))), input+"."+testkit.Encode(signature))
	testkit.Refused(t, err, 10085, "key_not_found")
}

func TestNothingIsRegisteredWithGolangJWT(t *testing.T) {
	assert.Nil(t, gojwt.GetSigningMethod("Ed25519"))
}

func TestAKeyNamedInTheTokenIsNeverUsed(t *testing.T) {
	provider, other := testkit.NewPipeProvider(t), testkit.JWK(testkit.KID, testkit.OtherRSAKey())
	provider.Handle("/other", testkit.Body(testkit.JWKS(other)))
	cfg := config(t)
	cfg.Registry = discovering(t, provider)
	token := testkit.Token{Now: now, Key: testkit.OtherRSAKey(), Header: object{"jwk": other, "jku": provider.URL + "/other", "x5u": provider.URL + "/other"}}

	testkit.Refused(t, verify(t, newVerifier(t, cfg), token.Sign()), 10084, "bad_signature")
	assert.NotContains(t, provider.Asked(), "/other")
}

func TestTextFromATokenStaysText(t *testing.T) {
	cfg := config(t)
	cfg.Site = jwt.Site{LUID: testkit.LUID, Users: jwt.Names(), Groups: jwt.Names(), RestrictEmbedding: true}
	verifier := newVerifier(t, cfg)
	nasty := "tableau:\x1b[2J\r\nFAIL\u009b\u202e\u2028" + strings.Repeat("é", 600)
	for _, value := range []any{nasty, []string{nasty}, []any{nasty, 1}, object{nasty: 1}, "https://a.example/" + nasty[20:]} {
		for _, name := range []string{"alg", "kid", "iss", "sub", "aud", "exp", "jti", "scp", oda, groups} {
			for _, token := range []string{withHeader(object{name: value}), withClaims(object{name: value})} {
				report := verifier.Inspect(t.Context(), jwt.Request{Token: token, Embed: &jwt.Embed{Origin: nasty}})
				require.NotEmpty(t, report.Faults)
				for _, fault := range report.Faults {
					assert.Less(t, len(fault.Error()), 700)
					assert.NotContains(t, fault.Error(), "\n")
				}
				printed := strings.ReplaceAll(report.String(), "\n", " ")
				assert.Equal(t, -1, strings.IndexFunc(printed, func(r rune) bool { return !unicode.IsPrint(r) }), printed)
			}
		}
	}
}

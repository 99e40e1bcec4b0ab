package testkit

import (
	"cmp"
	"crypto"
	"crypto/rand"
	"maps"
	"strings"
	"time"

	gojwt "github.com/golang-jwt/jwt/v5"
)

// What a good token says.
const (
	Issuer   = "https://idp.example.com"
	LUID     = "9a8b7c6d-5e4f-4a3b-8c2d-1e0f9a8b7c6d"
	Audience = "tableau:" + LUID
	Subject  = "viewer@example.com"
	Scope    = "tableau:views:embed"
	KID      = "key-1"
)

// What a good direct-trust token says, and the secret that signs it.
const (
	ClientID = "0d1e2f3a-4b5c-4d6e-8f70-8192a3b4c5d6"
	SecretID = "7c6b5a49-3827-4160-9f8e-7d6c5b4a3928"
	Secret   = "dGhpcyBzZWNyZXQgc2lnbnMgb25seSBpbiB0ZXN0cyE="
)

// Absent is the value by which a change removes a member.
var Absent = new(struct{ _ byte })

// With returns a copy of an object with changes applied.
func With(object Object, changes ...Object) Object {
	changed := maps.Clone(object)
	for _, change := range changes {
		maps.Copy(changed, change)
	}
	maps.DeleteFunc(changed, func(_ string, value any) bool { return value == any(Absent) })
	return changed
}

// A Token is a good token but for its fields. Each that is zero changes nothing.
type Token struct {
	Header, Claims Object // changes
	Alg            string // RS256
	Key            crypto.Signer
	Now            time.Time
	// Secret signs in place of Key, with HS256 unless Alg is set.
	Secret string
}

// Direct returns the token as one of direct trust, with its changes kept.
func (t Token) Direct() Token {
	header, claims := Object{"kid": SecretID}, Object{"iss": ClientID, "aud": "tableau"}
	maps.Copy(header, t.Header)
	maps.Copy(claims, t.Claims)
	t.Header, t.Claims, t.Secret = header, claims, cmp.Or(t.Secret, Secret)
	return t
}

func (t Token) alg() string {
	if t.Secret != "" {
		return cmp.Or(t.Alg, "HS256")
	}
	return cmp.Or(t.Alg, "RS256")
}

// Sign returns the compact form, with a new jti.
func (t Token) Sign() string {
	now := cmp.Or(t.Now, time.Now())
	header := With(Object{"alg": t.alg(), "kid": KID}, t.Header)
	claims := With(Object{
		"iss": Issuer, "aud": Audience, "sub": Subject, "jti": rand.Text(),
		"exp": now.Add(5 * time.Minute).Unix(), "scp": []string{Scope},
	}, t.Claims)
	return t.SignText(string(JSON(header)), string(JSON(claims)))
}

// SignText signs a header and claims exactly as they are written.
func (t Token) SignText(header, claims string) string {
	var key any = t.Key
	if strings.HasPrefix(t.alg(), "HS") {
		key = []byte(t.Secret)
	} else if t.Key == nil {
		key = RSAKey()
	}
	method := gojwt.GetSigningMethod(strings.Replace(t.alg(), "Ed25519", "EdDSA", 1))
	input := Encode(header) + "." + Encode(claims)
	return input + "." + Encode(Must(method.Sign(input, key)))
}

// OfSize signs the token padded to exactly this many bytes.
func (t Token) OfSize(size int) string {
	// Base64 skips every fourth length, so the header is padded too.
	for _, headerPad := range []string{"", "x", "xx"} {
		t.Header, t.Claims = With(Object{}, t.Header, Object{"pad": headerPad}), With(Object{}, t.Claims, Object{"pad": ""})
		estimate := (size - len(t.Sign())) * 3 / 4
		for n := max(estimate-1, 0); n <= estimate+1; n++ {
			t.Claims["pad"] = strings.Repeat("x", n)
			if token := t.Sign(); len(token) == size {
				return token
			}
		}
	}
	panic("no token has that size")
}

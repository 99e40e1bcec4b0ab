package keyset

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"

	"github.com/MicahParks/jwkset"

	"github.com/tabtrust/tabtrust/internal/strictjson"
	"github.com/tabtrust/tabtrust/internal/text"
)

// Limits on a key set.
const (
	MaxBytes = 1 << 20
	MaxKeys  = 1000
)

// Parse reads a JWK Set. Each key is read by itself, so an odd one is kept with its
// Problem and costs no other. An empty list is a set with no keys.
func Parse(data []byte) (*Set, error) {
	if len(data) > MaxBytes {
		return nil, fmt.Errorf("it has more than %d bytes", MaxBytes)
	}
	document, err := strictjson.ParseDocument(data)
	if err != nil {
		return nil, err
	}
	list := document.Get("keys")
	if !list.IsList() {
		return nil, errors.New(`it has no "keys" array`)
	}
	var keys []Key
	for entry := range list.Items() {
		if len(keys) == MaxKeys {
			return nil, fmt.Errorf("it has more than %d keys", MaxKeys)
		}
		keys = append(keys, parseKey(entry))
	}
	return New(keys), nil
}

func parseKey(entry strictjson.Value) Key {
	object, ok := entry.Members()
	if !ok {
		return Key{Problem: errors.New("it is not a JSON object")}
	}
	members, err := readMembers(object)
	key := Key{ID: members.KID, Algorithm: string(members.ALG), Problem: err}
	if key.Problem == nil {
		key.Problem = purposeProblem(members)
	}
	if key.Problem != nil {
		return key
	}
	material, err := decode(members)
	if err != nil {
		key.Problem = errors.New("it cannot be decoded: " + text.Of(err))
		return key
	}
	key.adopt(material)
	return key
}

// readMembers takes the members that matter. Certificates and the rest are ignored.
func readMembers(object strictjson.Object) (m jwkset.JWKMarshal, err error) {
	member := func(name string) strictjson.Value {
		if object.Count(name) > 1 {
			err = errors.New("it repeats " + name)
		}
		return object.Get(name)
	}
	get := func(name string) string {
		value := member(name)
		s, ok := value.Text()
		if !ok && value != "" && err == nil {
			err = fmt.Errorf("its %s is not a string", name)
		}
		return s
	}
	m = jwkset.JWKMarshal{
		KID: get("kid"), KTY: jwkset.KTY(get("kty")), USE: jwkset.USE(get("use")), ALG: jwkset.ALG(get("alg")),
		CRV: jwkset.CRV(get("crv")), X: get("x"), Y: get("y"), N: get("n"), E: get("e"),
		D: get("d"), P: get("p"), Q: get("q"), DP: get("dp"), DQ: get("dq"), QI: get("qi"),
	}
	if member("oth") != "" {
		return m, ErrPrivate
	}
	if operations := member("key_ops"); operations != "" {
		var ok bool
		if m.KEYOPS, ok = strictjson.Texts[jwkset.KEYOPS](operations); !ok {
			return m, errors.New("its key_ops is not a list of strings")
		}
	}
	return m, err
}

func decode(m jwkset.JWKMarshal) (any, error) {
	width := 0
	if m.CRV == jwkset.CrvEd25519 {
		width = 32 // its x is bytes, not a number, so the length must be exact
	}
	jwk, err := jwkset.NewJWKFromMarshal(jwkset.JWKMarshal{
		KTY: m.KTY, CRV: m.CRV,
		X: respell(m.X, width), Y: respell(m.Y, 0), N: respell(m.N, 0), E: respell(m.E, 0),
	}, jwkset.JWKMarshalOptions{}, jwkset.JWKValidateOptions{SkipAll: true})
	if err != nil {
		return nil, err
	}
	// jwkset keeps only the low bits of a long exponent.
	if m.KTY == jwkset.KtyRSA && len(jwk.Marshal().E) > base64.RawURLEncoding.EncodedLen(4) {
		return nil, errRSA
	}
	return jwk.Key(), nil
}

var toURLAlphabet = strings.NewReplacer("+", "-", "/", "_")

// respell rewrites a number as RFC 7518 has it. Providers pad theirs, use the
// standard alphabet, and add or drop a leading zero byte.
func respell(number string, width int) string {
	raw, err := base64.RawURLEncoding.DecodeString(toURLAlphabet.Replace(strings.TrimRight(number, "=")))
	if err != nil {
		return number // for the decoder to refuse
	}
	if width > 0 && len(raw) == width-1 {
		raw = append([]byte{0}, raw...)
	}
	for len(raw) > width && bytes.HasPrefix(raw, []byte{0}) {
		raw = raw[1:]
	}
	return base64.RawURLEncoding.EncodeToString(raw)
}

// Package token reads a JWT's compact form and its claims. It verifies nothing.
package token

import (
	"encoding/base64"
	"errors"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/tabtrust/tabtrust/internal/strictjson"
)

// Tableau's limits on a token.
const (
	MaxBytes    = 8000
	MaxLifetime = 10 * time.Minute
)

// A Token is a JWT taken apart.
type Token struct {
	Header, Claims strictjson.Object
	// SigningInput is the text that the signature covers.
	SigningInput string
	Signature    []byte
}

// Strict refuses spare bits, which would give one signature several spellings.
var encoding = base64.RawURLEncoding.Strict()

var (
	errEmpty     = errors.New("the token is empty")
	errLineBreak = errors.New("the token has a line break in it")
	errBase64    = errors.New("it is not unpadded base64url")
)

// IsEncrypted reports whether raw has the five segments of a JWE.
func IsEncrypted(raw string) bool { return strings.Count(raw, ".") == 4 }

// Parse takes raw apart. The caller bounds its size. Errors do not quote it.
func Parse(raw string) (Token, error) {
	if raw == "" {
		return Token{}, errEmpty
	}
	if dots := strings.Count(raw, "."); dots != 2 {
		return Token{}, errors.New("expected 3 segments joined by dots, found " + strconv.Itoa(dots+1))
	}
	// Even the strict decoder skips these two.
	if strings.IndexByte(raw, '\n') >= 0 || strings.IndexByte(raw, '\r') >= 0 {
		return Token{}, errLineBreak
	}
	header, rest, _ := strings.Cut(raw, ".")
	claims, signature, _ := strings.Cut(rest, ".")

	t := Token{SigningInput: raw[:len(header)+1+len(claims)]}
	var err error
	if t.Signature, err = encoding.DecodeString(signature); err != nil {
		return Token{}, unreadable("signature", errBase64)
	}
	if t.Header, err = parseSegment(header); err != nil {
		return Token{}, unreadable("header", err)
	}
	if t.Claims, err = parseSegment(claims); err != nil {
		return Token{}, unreadable("claims", err)
	}
	return t, nil
}

var buffers = sync.Pool{New: func() any { return new([MaxBytes]byte) }}

func parseSegment(segment string) (strictjson.Object, error) {
	buffer := buffers.Get().(*[MaxBytes]byte)
	defer buffers.Put(buffer)
	decoded, err := encoding.AppendDecode(buffer[:0], []byte(segment))
	if err != nil {
		return nil, errBase64
	}
	return strictjson.Parse(decoded)
}

func unreadable(segment string, why error) error {
	return errors.New("the " + segment + " segment cannot be read: " + why.Error())
}

package main

import (
	"encoding/binary"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"

	"github.com/tabtrust/tabtrust/internal/test/testkit"
)

func inUTF16(s string, order binary.AppendByteOrder) string {
	var encoded []byte
	for _, unit := range utf16.Encode([]rune(s)) {
		encoded = order.AppendUint16(encoded, unit)
	}
	return string(encoded)
}

func wrap(s string, width int, lineEnd string) string {
	return regexp.MustCompile(`.{`+strconv.Itoa(width)+`}`).ReplaceAllString(s, "${0}"+lineEnd)
}

func TestInputAsPeopleHaveIt(t *testing.T) {
	s := shell{t}
	token, keys := testkit.Token{}.Sign(), s.keys()
	for name, input := range map[string]string{
		"final newline": token + "\n", "CRLF": token + "\r\n\r\n", "byte-order mark": "\uFEFF" + token,
		"PowerShell":           inUTF16("\uFEFF"+wrap(token, 120, "\r\n")+"\r\n", binary.LittleEndian),
		"UTF-16 with no mark":  inUTF16(token, binary.LittleEndian),
		"big-endian":           inUTF16("\uFEFF"+token, binary.BigEndian),
		"wrapped and indented": wrap(token, 64, "\n    "), "continued": wrap(token, 70, "\\\n"), "a line a segment": strings.ReplaceAll(token, ".", "\n.\n"),
		"quotes": `"` + token + `"`, "curly quotes": "“" + token + "”\u200b", "code block": "```json\n{\"access_token\":\"" + token + "\"}\n```",
		"header": "authorization: BEARER " + token, "quoted header": "'Authorization: Bearer " + wrap(token, 80, "\n") + "'",
		"token response": `{"token_type":"Bearer",` + "\r\n" + `"access_token":"` + token + `","id_token":"` + testkit.Token{Key: testkit.OtherRSAKey()}.Sign() + `"}`,
		"URL":            "https://tableau.example.com/target?target=%2Fviews&token=" + strings.ReplaceAll(token, ".", "%2E") + "&x=1#top",
		"fragment":       "https://app.example.com/#access_token=" + token + "&token_type=bearer",
		"variable":       `export TABLEAU_JWT="` + token + `"`,
	} {
		t.Run(name, func(t *testing.T) {
			s := shell{t}
			s.expect(s.run(input, "check", "--jwks", keys), 0, "key, signature")
			s.expect(s.run("", "check", s.file(input), "--jwks", keys), 0, "key, signature")
		})
	}
	s.expect(s.run("Bearer "+token, "check"), 0, "Read the token without its Bearer prefix. Tableau needs it bare.")
	s.expect(s.run(token, "check", "--jwks", s.file(inUTF16("\uFEFF"+string(testkit.Must(os.ReadFile(keys))), binary.LittleEndian))), 0, "key, signature")
	s.expect(s.run("2YotnFZFEjr1zCsicMWpAA\n", "check"), 1, "opaque token")
}

func TestAmbiguousInput(t *testing.T) {
	s := shell{t}
	token, other := testkit.Token{}.Sign(), testkit.Token{}.Sign()
	for input, says := range map[string]string{
		" \r\n": "no token in the input", "Authorization: Bearer ": "no token in the input",
		token + "\n" + other: "has 2 tokens", token + "," + other: "has 2 tokens",
		"https://a.example/?token=" + token + "&token=" + other: "the URL has 2 tokens",
		"https://a.example/?code=1":                             "the URL has no token=",
		"my token is " + token:                                  "other text around",
		token + "\nthanks\n":                                    "other text around",
		token + "%":                                             "other text around", "<" + token + ">": "other text around", "token:" + token: "other text around",
		"nothing here":                 "no JWT in it",
		`{"id_token":"` + token + `"}`: "an id_token but no access_token",
		`{"error":"invalid_client"}`:   `refusal to give a token: "invalid_client"`,
		`{"access_token":"` + token:    "ends too soon",
		`{"sub":"a"}`:                  "JSON with no access_token",
		"\x89PNG\r\n\x1a\n\x00\x00":    "not text",
		strings.Repeat("x", 1<<20+1):   "more than 1048576 bytes",
	} {
		o := s.run(input, "check")
		s.expect(o, 2, says)
		assert.NotContains(t, o.stderr, token[len(token)-20:])
	}
}

func TestExplainReadsUTF16(t *testing.T) {
	s := shell{t}
	reply := inUTF16("\uFEFF"+`<error code="401001"><detail>Fehler beim Anmelden (10084)</detail></error>`, binary.LittleEndian)
	s.expect(s.run("", "explain", s.file(reply)), 0, "10084 JWT_PARSE_ERROR", "Fix: ", "bad_signature: The signature is wrong (inferred)")
}

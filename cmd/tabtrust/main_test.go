package main

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/eas/eastest"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
)

type object = testkit.Object

// A shell runs the built program.
type shell struct {
	t       *testing.T
	program string
}

type outcome struct {
	status         int
	stdout, stderr string
}

func (s shell) run(stdin string, args ...string) outcome {
	s.t.Helper()
	var stdout, stderr bytes.Buffer
	command := exec.Command(s.program, args...)
	command.Stdin, command.Stdout, command.Stderr, command.Dir = strings.NewReader(stdin), &stdout, &stderr, testkit.Root()
	_ = command.Run()
	require.NotNil(s.t, command.ProcessState)
	unprintable := func(r rune) bool { return r != '\n' && r != '\t' && !strconv.IsPrint(r) }
	require.False(s.t, strings.ContainsFunc(stdout.String()+stderr.String(), unprintable), "%q %q", &stdout, &stderr)
	return outcome{command.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

// expect asserts the exit status, and that the output has each phrase, however it is wrapped.
func (s shell) expect(o outcome, status int, phrases ...string) {
	s.t.Helper()
	assert.Equal(s.t, status, o.status, o.stdout+o.stderr)
	for _, phrase := range phrases {
		assert.Contains(s.t, strings.Join(strings.Fields(o.stdout+o.stderr), " "), phrase)
	}
}

func (s shell) file(content string) string {
	path := filepath.Join(s.t.TempDir(), "file")
	require.NoError(s.t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func (s shell) keys() string {
	return s.file(string(testkit.JWKS(testkit.JWK(testkit.KID, testkit.RSAKey()))))
}

func TestCommand(t *testing.T) {
	program := testkit.Build(t, "./cmd/tabtrust")
	for name, test := range map[string]func(*testing.T, shell){
		"check with an issuer": checkWithIssuer, "check contacts only its flags": checkOffline, "check flags": checkFlags,
		"input as people have it": inputForms, "ambiguous input": ambiguousInput, "wrong usage": wrongUsage, "help": help,
		"issuer": issuerChecks, "explain": explains, "escape codes": escapeCodes, "colour": colour, "README": readme,
	} {
		t.Run(name, func(t *testing.T) { test(t, shell{t, program}) })
	}
}

func checkWithIssuer(t *testing.T, s shell) {
	idp := eastest.New(t, eastest.Config{})
	flags := []string{"check", "--site", eastest.LUID, "--issuer", idp.URL, "--ca", testkit.CAFile(t)}
	good := s.run(idp.Token(), flags...)
	s.expect(good, 0, `sub: "viewer@example.com"`, "0 faults, 0 warnings")
	assert.NotContains(t, good.stdout, "NOT")

	for _, reason := range eastest.Reasons() {
		o := s.run(idp.BadToken(reason), append(flags, "-", "--json")...)
		var report struct{ Faults []struct{ Reason string } }
		require.NoError(t, json.Unmarshal([]byte(o.stdout), &report), o.stderr)
		s.expect(o, 1)
		assert.Equal(t, []struct{ Reason string }{{string(reason)}}, report.Faults)
	}
	s.expect(s.run(idp.Token(), flags[:5]...), 2, "151 EAS_RETRIEVE_METADATA_FAILED", "pass --ca", "The signature was NOT checked.")
	idp.Fail(eastest.ServerError)
	s.expect(s.run(idp.Token(), flags...), 2, "(metadata_unavailable)")
	s.expect(s.run(idp.BadToken("jti_missing"), flags...), 1, "(metadata_unavailable)", "(jti_missing)")

	oneDocument := testkit.NewProvider(t)
	token := testkit.Token{Claims: object{"iss": oneDocument.URL}}.Sign()
	s.expect(s.run(token, "check", "--issuer", oneDocument.URL, "--ca", testkit.CAFile(t)), 0, "WARN one_document")
}

func checkOffline(t *testing.T, s shell) {
	named, given := testkit.NewProvider(t), testkit.NewProvider(t)
	token := testkit.Token{Claims: object{"iss": named.URL}, Header: object{"jku": named.URL + "/keys"}}.Sign()
	check := func(flags ...string) outcome {
		return s.run(token, append([]string{"check", "--ca", testkit.CAFile(t)}, flags...)...)
	}

	s.expect(check(), 0, "Claims (not verified)", "The signature was NOT checked. To check it")
	s.expect(check("--jwks", s.keys()), 0, "key, signature", "SKIP iss_trusted: no --issuer was given")
	s.expect(check("--jwks", given.URL+"/keys"), 0, "key, signature")
	s.expect(check("--issuer", given.URL), 1, "(issuer_unknown)")
	assert.Empty(t, named.Asked())
	assert.Equal(t, []string{"/keys"}, given.Asked())
}

func checkFlags(_ *testing.T, s shell) {
	token := testkit.Token{Now: time.Unix(1772366400, 0), Claims: object{"https://tableau.com/oda": "true", "https://tableau.com/groups": "Sales"}}.Sign()
	check := func(flags ...string) outcome {
		return s.run("", append([]string{"check", token, "--at", "1772366400", "--on-demand"}, flags...)...)
	}
	s.expect(s.run("", "check", s.file(token), "--site", testkit.LUID), 1, "(expired)", "pass --at", "(on_demand_disabled)", "pass --on-demand")
	s.expect(check("--site", testkit.LUID, "--scope", testkit.Scope, "--origin", "https://a.example.com", "--allow", "*.example.com"), 0)
	s.expect(check("--at", "2026-03-01T13:05:00+01:00"), 1, "(expired)")
	s.expect(check("--audience", "tableau"), 1, "(audience)")
	s.expect(check("--scope", testkit.Scope+",tableau:insights:embed"), 1, "(scope_not_granted)")
	s.expect(check("--origin", "https://example.com", "--allow", "*.example.com"), 1, "(origin)")
	s.expect(check("--site", testkit.LUID, "--origin", "https://example.com"), 0, "SKIP origin: no --allow was given")
	s.expect(check("--iframe-auth"), 1, "(on_demand_iframe_auth)")
}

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

func inputForms(t *testing.T, s shell) {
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
			s := shell{t, s.program}
			s.expect(s.run(input, "check", "--jwks", keys), 0, "key, signature")
			s.expect(s.run("", "check", s.file(input), "--jwks", keys), 0, "key, signature")
		})
	}
	s.expect(s.run("Bearer "+token, "check"), 0, "Read the token without its Bearer prefix. Tableau needs it bare.")
	s.expect(s.run(token, "check", "--jwks", s.file(inUTF16("\uFEFF"+string(testkit.Must(os.ReadFile(keys))), binary.LittleEndian))), 0, "key, signature")
	s.expect(s.run("2YotnFZFEjr1zCsicMWpAA\n", "check"), 1, "opaque token")
}

func ambiguousInput(t *testing.T, s shell) {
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

func wrongUsage(t *testing.T, s shell) {
	token := testkit.Token{}.Sign()
	for args, says := range map[string]string{
		"": "COMMANDS", token: "unknown command", "check --bogus": "see tabtrust check --help", "check --site": "--site",
		"check Bearer " + token: "found 2 arguments", "check missing.txt": "neither a file that exists nor a JWT",
		"check --site acme": "not its name", "check --site=": "--site is empty", "check --jwks=": "--jwks is empty",
		"check --site " + testkit.LUID + " --audience tableau": "not both",
		"check --at yesterday":                                 "expected a time", "check --at 1772366400000": "expected a time",
		"check --allow a.example": "needs --origin", "check --origin https://a.example --allow a.example/page": "--allow: entry",
		"check --jwks missing.json": `cannot open "missing.json"`, "check --jwks LICENSE": "not a JSON object",
		"check --issuer http://127.0.0.1": "144 INVALID_ISSUER_URL", "check --ca LICENSE": "no certificate",
		"issuer": "expected the issuer's URL", "explain 12345": "12345 is not one of", "help " + token: "<a token>", "explain missing.xml": "no file of that name",
	} {
		o := s.run(token, strings.Fields(args)...)
		s.expect(o, 2, says)
		assert.NotContains(t, o.stdout+o.stderr, token[:20])
	}
	assert.JSONEq(t, `{"error":"7 is not one of the connected-app codes"}`, s.run("", "explain", "--json", "7").stdout)
}

func help(_ *testing.T, s shell) {
	for _, command := range []string{"check", "issuer", "explain"} {
		s.expect(s.run("", command, "--help"), 0, "Examples: tabtrust "+command, "--json")
	}
	s.expect(s.run("", "explain", "10084", "--help"), 0, "Examples: tabtrust explain")
	s.expect(s.run("", "--version"), 0, "tabtrust version ")
	s.expect(s.run("", "--help"), 0, "Exit status", "completion")
	s.expect(s.run("", "completion", "bash"), 0, "tabtrust")
	s.expect(s.run("", "check", "--iss", "--generate-shell-completion"), 0, "--issuer")
}

func issuerChecks(t *testing.T, s shell) {
	provider, ca := testkit.NewProvider(t), testkit.CAFile(t)
	audit := func(flags ...string) outcome {
		return s.run("", append([]string{"issuer", provider.URL, "--ca", ca}, flags...)...)
	}
	s.expect(audit(), 1, "(metadata_not_found) only one of the two well-known documents", "Not fit")

	provider.Handle(testkit.OAuthPath, testkit.Metadata(provider.URL, provider.URL+"/keys"))
	good, encrypting := testkit.JWK("good", testkit.RSAKey()), testkit.JWK("enc", testkit.RSAKey(), object{"use": "enc"})
	provider.Publish(good, encrypting)
	s.expect(audit(), 0, `OK key "good" is usable: RSA-2048`, `SKIP key "enc" is not usable: it is an encryption key`, "Fit to be registered.")
	assert.JSONEq(t, strings.ReplaceAll(`{"issuer":"URL","faults":[],"documents":[
		{"name":"/.well-known/openid-configuration","usable":true,"jwks_uri":"URL/keys"},
		{"name":"/.well-known/oauth-authorization-server","usable":true,"jwks_uri":"URL/keys"}],"keys":[
		{"jwks_uri":"URL/keys","kid":"good","kind":"RSA","bits":2048,"alg":"","usable":true,"note":""},
		{"jwks_uri":"URL/keys","kid":"enc","kind":"","bits":0,"alg":"","usable":false,"note":"it is an encryption key"}]}`, "URL", provider.URL),
		audit("--json").stdout)

	provider.Publish(encrypting)
	s.expect(audit(), 1, "(key_not_found)", "no usable key")
	provider.Publish(good, testkit.JWK("weak", testkit.WeakRSAKey()), testkit.JWK("leaked", testkit.RSAKey(), object{"d": "AQAB"}))
	s.expect(audit(), 1, "10088 RSA_KEY_SIZE_INVALID (key_size)", `key "leaked" cannot be used: it is published with its private part`)
	for _, outage := range []http.HandlerFunc{eastest.Reset, eastest.ServerError} {
		provider.Handle(testkit.KeysPath, outage)
		s.expect(audit(), 2, "(keys_unavailable)", "Could not judge")
	}
	s.expect(s.run("", "issuer", provider.URL+testkit.OpenIDPath, "--ca", ca), 1, "Leave out /.well-known/")
	s.expect(s.run("", "issuer", "http://127.0.0.1"), 1, "144 INVALID_ISSUER_URL (issuer_invalid)")
}

func explains(t *testing.T, s shell) {
	const body = `<error code="401001"><detail>Fehler beim Anmelden (10084)</detail></error>`
	for _, o := range []outcome{
		s.run("", "explain", "10084"), s.run("", "explain", "jwt_parse_error"), s.run("", "explain", body), s.run(body, "explain"),
		s.run("", "explain", "error", "code", "10084"), s.run("", "explain", s.file(inUTF16("\uFEFF"+body, binary.LittleEndian))),
	} {
		s.expect(o, 0, "10084 JWT_PARSE_ERROR", "Fix: ", "bad_signature: The signature is wrong (inferred)")
	}
	assert.JSONEq(t, `{"code":10094,"name":"MISSING_REQUIRED_JTI","meaning":"The token has no jti.",
		"fix":"Give each token a jti claim that is a unique string, such as a random UUID.",
		"causes":[{"reason":"jti_missing","fault":"jti is absent or empty","basis":"documented"}]}`, s.run("", "--json", "explain", "10094").stdout)
}

// escapeCodes relies on run, which refuses output that has an unprintable character.
func escapeCodes(t *testing.T, s shell) {
	const nasty = "\x1b]0;x\x07\u009b2J\x7f\u202e\U000e0001\nFAIL"
	token := testkit.Token{Header: object{"kid": nasty}, Claims: object{nasty: []any{object{nasty: nasty}}, "aud": nasty}}.Sign()
	s.expect(s.run(token, "check", "--jwks", s.keys()), 1, `\u009b`)
	var report struct {
		Claims object `json:"unverified_claims"`
	}
	require.NoError(t, json.Unmarshal([]byte(s.run(token, "check", "--json").stdout), &report))
	assert.Equal(t, nasty, report.Claims["aud"])

	provider := testkit.NewProvider(t)
	provider.Publish(testkit.JWK(nasty, testkit.RSAKey()), object{"kid": "a", "kty": nasty}, testkit.JWK("b", testkit.RSAKey(), object{"alg": nasty}))
	provider.Handle(testkit.OAuthPath, testkit.Metadata(nasty, nasty))
	for _, format := range []string{"--json=false", "--json"} {
		s.expect(s.run("", "issuer", provider.URL, "--ca", testkit.CAFile(t), format), 1, "metadata_mismatch")
	}
	s.expect(s.run("", "check", "--x"+nasty), 2)
}

func colour(t *testing.T, s shell) {
	if runtime.GOOS != "linux" {
		t.Skip("this test needs util-linux's script")
	}
	onTerminal := func(noColour string) string {
		command := exec.Command(testkit.Program(t, "script"), "-qc", s.program+" check "+s.file("a.b.c.d.e"), os.DevNull)
		command.Env = append(os.Environ(), "TERM=xterm", "NO_COLOR="+noColour)
		output, _ := command.Output()
		return string(output)
	}
	assert.Contains(t, onTerminal(""), "\x1b[1;31mFAIL\x1b[0m  10098")
	assert.Contains(t, onTerminal("1"), "FAIL  10098")
}

// readme runs each console block of the docs that shows this command, and compares.
func readme(t *testing.T, s shell) {
	for _, page := range []string{"README.md", "docs/command.md"} {
		text := strings.ReplaceAll(string(testkit.Must(os.ReadFile(filepath.Join(testkit.Root(), page)))), "\r\n", "\n")
		blocks := regexp.MustCompile("(?s)```console\n\\$ tabtrust ([^\n]*)\n(.*?)```").FindAllStringSubmatch(text, -1)
		require.NotEmpty(t, blocks, page)
		for _, block := range blocks {
			assert.Equal(t, block[2], s.run("", strings.Fields(block[1])...).stdout, page)
		}
	}
}

package released

import (
	"encoding/json"
	"encoding/pem"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/claims"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
)

// A command is the built program, with an issuer for it to ask.
type command struct {
	path, issuer string
	ca, jwks     string // files
}

func TestCommand(t *testing.T) {
	c := command{path: testkit.Build(t, "./cmd/tabtrust")}
	c.issuer, c.ca = startIssuer(t)
	c.jwks = file(t, keySet())
	t.Run("flags of check", c.checkFlags)
	t.Run("exit statuses", c.exitStatuses)
	t.Run("JSON fields", c.jsonFields)
	t.Run("codes of reasons", c.codesOfReasons)
}

func keySet() []byte {
	return testkit.JWKS(testkit.JWK(testkit.KID, testkit.RSAKey(), object{"alg": "RS256"}), testkit.JWK("enc", testkit.OtherRSAKey(), object{"use": "enc"}))
}

// startIssuer serves a sound issuer at its URL, one with a single well-known document
// under /half, and one that is down under /down.
func startIssuer(t *testing.T) (url, caFile string) {
	server := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		origin := "https://" + r.Host
		switch path := r.URL.Path; {
		case strings.Contains(path, "/down"):
			w.WriteHeader(http.StatusServiceUnavailable)
		case path == "/keys":
			_, _ = w.Write(keySet())
		case path == "/.well-known/openid-configuration", path == "/.well-known/oauth-authorization-server", path == "/half/.well-known/openid-configuration":
			prefix, _, _ := strings.Cut(path, "/.well-known")
			_, _ = w.Write(testkit.JSON(object{"issuer": origin + prefix, "jwks_uri": origin + "/keys"}))
		default:
			http.NotFound(w, r)
		}
	}))
	t.Cleanup(server.Close)
	return server.URL, file(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}))
}

func file(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "input")
	require.NoError(t, os.WriteFile(path, content, 0o600))
	return path
}

func (c command) token(changes object) string {
	return testkit.Token{Claims: testkit.With(object{"iss": c.issuer}, changes)}.Sign()
}

// run asserts the exit status, and returns the standard output.
func (c command) run(t *testing.T, status int, input string, args ...string) []byte {
	t.Helper()
	var problems strings.Builder
	program := exec.CommandContext(t.Context(), c.path, args...)
	program.Stdin, program.Stderr = strings.NewReader(input), &problems
	output, _ := program.Output()
	require.Equal(t, status, program.ProcessState.ExitCode(), "%q\n%s%s", args, output, &problems)
	return output
}

// facts runs the command with --json, and describes each value in its output twice:
// by type, as in "faults[].code:number", and by value, as in "faults[].code=16".
func (c command) facts(t *testing.T, status int, input string, args ...string) (facts []string) {
	t.Helper()
	var describe func(path string, value any)
	describe = func(path string, value any) {
		switch value := value.(type) {
		case object:
			for name, member := range value {
				describe(strings.TrimPrefix(path+"."+name, "."), member)
			}
		case []any:
			facts = append(facts, path+":list")
			for _, item := range value {
				describe(path+"[]", item)
			}
		case string:
			facts = append(facts, path+":string", path+"="+value)
		case float64:
			facts = append(facts, path+":number", path+"="+strconv.FormatFloat(value, 'f', -1, 64))
		case bool:
			facts = append(facts, path+":bool", path+"="+strconv.FormatBool(value))
		}
	}
	var output object
	require.NoError(t, json.Unmarshal(c.run(t, status, input, append(args, "--json")...), &output))
	describe("", output)
	return facts
}

func (c command) checkFlags(t *testing.T) {
	const origin, passed, refused = "https://app.example.com", "passed[]=", "faults[].reason="
	onDemand := object{claims.OnDemandClaim: "true", claims.GroupsClaim: []string{"Sales"}}
	later := time.Now().Add(time.Hour)
	for _, test := range []struct {
		args   []string
		claims object
		status int
		fact   string
	}{
		{nil, nil, 0, "skipped[].name=site"},
		{[]string{"--site", testkit.LUID}, nil, 0, passed + "aud"},
		{[]string{"--site", "0" + testkit.LUID[1:]}, nil, 1, refused + "audience"},
		{[]string{"--audience", "tableau"}, nil, 1, refused + "audience"},
		{[]string{"--issuer", c.issuer, "--ca", c.ca}, nil, 0, passed + "signature"},
		{[]string{"--issuer", c.issuer + "/half", "--ca", c.ca}, object{"iss": c.issuer + "/half"}, 0, "warnings[].name=one_document"},
		{[]string{"--issuer", c.issuer + "/down", "--ca", c.ca}, object{"iss": c.issuer + "/down"}, 2, "faults[].temporary=true"},
		{[]string{"--jwks", c.jwks}, nil, 0, passed + "signature"},
		{[]string{"--jwks", c.issuer + "/keys", "--ca", c.ca}, nil, 0, passed + "signature"},
		{[]string{"--scope", testkit.Scope}, nil, 0, passed + "scp_granted"},
		{[]string{"--scope", "tableau:content:read", "--scope", testkit.Scope}, nil, 1, refused + "scope_not_granted"},
		{[]string{"--origin", origin, "--allow", "*.example.com", "--allow", "example.org"}, nil, 0, passed + "origin"},
		{[]string{"--origin", origin, "--allow", "example.org"}, nil, 1, refused + "origin"},
		{[]string{"--site", testkit.LUID}, onDemand, 1, refused + "on_demand_disabled"},
		{[]string{"--site", testkit.LUID, "--on-demand"}, onDemand, 0, passed + "on_demand_license"},
		{[]string{"--site", testkit.LUID, "--on-demand", "--iframe-auth"}, onDemand, 1, refused + "on_demand_iframe_auth"},
		{[]string{"--at", later.Format(time.RFC3339)}, nil, 1, refused + "expired"},
		{[]string{"--at", strconv.FormatInt(later.Unix(), 10)}, nil, 1, refused + "expired"},
	} {
		assert.Contains(t, c.facts(t, test.status, c.token(test.claims), append([]string{"check"}, test.args...)...), test.fact, test.args)
	}
}

func (c command) exitStatuses(t *testing.T) {
	good := c.token(nil)
	for status, calls := range [][][]string{
		0: {
			{"check"}, {"check", "-"}, {"check", good}, {"check", file(t, []byte(good))}, {"--json", "check"},
			{"issuer", c.issuer, "--ca", c.ca},
			{"explain", "10091"}, {"explain", "JTI_ALREADY_USED"}, {"explain", file(t, []byte("10091"))},
			{"--help"}, {"-h"}, {"help"}, {"check", "--help"}, {"--version"}, {"-v"},
			{"completion", "bash"}, {"completion", "zsh"}, {"completion", "fish"}, {"completion", "pwsh"},
		},
		1: {{"check", c.token(object{"jti": ""})}, {"issuer", c.issuer + "/half", "--ca", c.ca}},
		2: {
			{}, {"no-such-command"}, {"check", "--no-such-flag"}, {"check", "no-such-file"}, {"check", good, good},
			{"check", "--site", ""}, {"check", "--site", testkit.LUID, "--audience", "tableau"}, {"check", "--allow", "example.com"},
			{"issuer"}, {"issuer", c.issuer + "/down", "--ca", c.ca}, {"explain", "99999"},
		},
	} {
		for _, args := range calls {
			c.run(t, status, good, args...)
		}
	}
	c.run(t, 0, "10091", "explain")
}

func (c command) jsonFields(t *testing.T) {
	const fault = ` faults[].code:number faults[].name:string faults[].reason:string faults[].detail:string
		faults[].hint:string faults[].temporary:bool`
	for _, test := range []struct {
		args   []string
		status int
		facts  string
	}{
		{[]string{"check", c.token(nil)}, 0, "faults:list warnings:list skipped:list passed:list"},
		{[]string{"check", c.token(object{"jti": "", "sub": "viewer"})}, 1, `passed[]:string
			warnings[].name:string warnings[].detail:string warnings[].hint:string skipped[].name:string skipped[].detail:string
			unverified_header.alg=RS256 unverified_claims.sub=viewer unverified_claims.exp:number` + fault},
		{[]string{"issuer", c.issuer, "--ca", c.ca}, 0, `issuer:string faults:list documents[].usable=true documents[].jwks_uri:string
			documents[].name=/.well-known/openid-configuration documents[].name=/.well-known/oauth-authorization-server
			keys[].jwks_uri:string keys[].kid=key-1 keys[].kind=RSA keys[].bits=2048 keys[].alg=RS256 keys[].usable=true keys[].note:string`},
		{[]string{"issuer", c.issuer + "/half", "--ca", c.ca}, 1, "documents[].usable=false" + fault},
		{[]string{"explain", "10091"}, 0, `code=10091 name=JTI_ALREADY_USED meaning:string fix:string
			causes[].reason=replayed causes[].fault:string causes[].basis:string`},
		{[]string{"explain", "99999"}, 2, "error:string"},
	} {
		facts := c.facts(t, test.status, "", test.args...)
		for fact := range strings.FieldsSeq(test.facts) {
			assert.Contains(t, facts, fact, test.args[0])
		}
	}
}

func (c command) codesOfReasons(t *testing.T) {
	for _, reason := range reasons {
		assert.Contains(t, c.facts(t, 0, "", "explain", strconv.Itoa(reason.code)), "causes[].reason="+reason.name)
	}
}

package interop

import (
	"os/exec"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tabtrust/tabtrust/claims"
	"github.com/tabtrust/tabtrust/direct"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
	"github.com/tabtrust/tabtrust/jwt"
	"github.com/tabtrust/tabtrust/jwt/jwttest"
	"github.com/tabtrust/tabtrust/scopes"
)

// pythonWithJWT returns a Python that has PyJWT. Debian's is often not the first on PATH.
func pythonWithJWT(t *testing.T) string {
	t.Helper()
	for _, program := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(program, "-c", "import jwt").Run() == nil {
			return program
		}
	}
	testkit.Missing(t, "Python with PyJWT")
	return ""
}

func mintFor(app direct.App, user string) string {
	signer := testkit.Must(direct.NewIssuer(direct.IssuerConfig{ClientID: app.ClientID, Secret: app.Secrets[0]}))
	return testkit.Must(signer.Mint(claims.Claims{Subject: user, Scopes: scopes.ForView()}))
}

func TestDirectTrustWithOtherLibraries(t *testing.T) {
	const user = "zoë@example.com"
	for library, script := range map[string]func(*testing.T, object) *exec.Cmd{
		"jsonwebtoken": func(t *testing.T, input object) *exec.Cmd { return node(t, "jsonwebtoken.mjs", input) },
		"PyJWT": func(t *testing.T, input object) *exec.Cmd {
			return exec.Command(pythonWithJWT(t), "pyjwt.py", string(testkit.JSON(input)))
		},
	} {
		t.Run(library, func(t *testing.T) {
			app := jwttest.NewApp()
			secret, iss := app.Secrets[0], object{"iss": app.ClientID}
			verifier := testkit.Must(jwt.NewVerifier(jwt.Config{Apps: []direct.App{app}}))
			for place, in := range map[string]struct{ header, claims object }{"header": {iss, nil}, "claims": {nil, iss}, "both": {iss, iss}} {
				token := result[string](t, script(t, object{
					"secret": secret.Value,
					"header": testkit.With(object{"kid": secret.ID}, in.header),
					"claims": testkit.With(object{"aud": "tableau", "sub": user, "jti": place, "scp": scopes.ForView()}, in.claims),
				}))
				assert.Equal(t, user, jwttest.Accepted(t, verifier, token).Subject, place)
			}
			assert.Equal(t, user, result[string](t, script(t, object{"token": mintFor(app, user), "secret": secret.Value, "clientID": app.ClientID})))
		})
	}
}

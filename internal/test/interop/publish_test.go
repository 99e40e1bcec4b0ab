package interop

import (
	"net/http"
	"net/http/httptest"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/internal/test/testkit"
)

func TestJoseVerifiesWhatTheCommandPublishesAndMints(t *testing.T) {
	node(t, "jose.mjs", nil) // to skip before building
	program, folder, ca := testkit.Build(t, "./cmd/tabtrust"), t.TempDir(), testkit.CAFile(t)
	tabtrust := func(args ...string) string {
		var problems strings.Builder
		command := exec.Command(program, args...)
		command.Dir, command.Stderr = folder, &problems
		output, err := command.Output()
		require.NoError(t, err, "%s%s", output, &problems)
		return strings.TrimSpace(string(output))
	}
	host := httptest.NewTLSServer(http.FileServer(http.Dir(filepath.Join(folder, "public"))))
	defer host.Close()
	url := host.URL + "/tableau"
	t.Setenv("NODE_EXTRA_CA_CERTS", ca)

	tabtrust("keygen", "key.pem")
	tabtrust("keygen", "next.pem")
	tabtrust("publish", "public", "--issuer", url, "--key", "key.pem", "--other-key", "next.pem")
	assert.Contains(t, tabtrust("issuer", url, "--ca", ca), "Fit to be registered")
	for _, key := range []string{"key.pem", "next.pem"} {
		token := tabtrust("mint", "--issuer", url, "--key", key, "--site", testkit.LUID, "--user", testkit.Subject, "--scope", testkit.Scope)
		verified := result[verifiedByJose](t, node(t, "jose.mjs", object{
			"command": "verify", "alg": "RS256", "token": token, "issuer": url, "audience": testkit.Audience,
		}))
		assert.Equal(t, testkit.Subject, verified.Payload["sub"])
		assert.Equal(t, []any{testkit.Scope}, verified.Payload["scp"])
		assert.Equal(t, verified.Thumbprint, verified.KID)
	}
}

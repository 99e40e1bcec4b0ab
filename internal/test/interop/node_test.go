// Package interop tests tabtrust against programs that others wrote. Run npm ci in
// this folder first; without that the tests skip.
package interop

import (
	"bytes"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"net/http/httptest"
	"os"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/eas"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
	"github.com/tabtrust/tabtrust/jwt"
)

type object = testkit.Object

// node prepares a script of this folder, with its input as JSON in its argument.
func node(t *testing.T, script string, input object) *exec.Cmd {
	t.Helper()
	program := testkit.Program(t, "node")
	if _, err := os.Stat("node_modules"); err != nil {
		testkit.Missing(t, "npm ci to be run in internal/test/interop")
	}
	return exec.Command(program, script, string(testkit.JSON(input)))
}

// result runs a script, and reads what it prints as JSON.
func result[T any](t *testing.T, script *exec.Cmd) (printed T) {
	t.Helper()
	var problems bytes.Buffer
	script.Stderr = &problems
	output, err := script.Output()
	require.NoError(t, err, problems.String())
	require.NoError(t, json.Unmarshal(output, &printed))
	return printed
}

func certificatePEM(server *httptest.Server) string {
	return string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}))
}

func keyPEM(server *httptest.Server) string {
	key := testkit.Must(x509.MarshalPKCS8PrivateKey(server.TLS.Certificates[0].PrivateKey))
	return string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}))
}

func verifierFor(t *testing.T, cfg eas.Config, server eas.Server) *jwt.Verifier {
	server.Enabled = true
	registry := eas.NewRegistry(cfg)
	require.NoError(t, registry.Register(server))
	return testkit.Must(jwt.NewVerifier(jwt.Config{Site: jwt.Site{LUID: testkit.LUID}, Registry: registry}))
}

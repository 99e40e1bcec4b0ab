package testkit

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	taberrors "github.com/tabtrust/tabtrust/errors"
)

// Refused asserts that err is a refusal with this code and reason, a detail and a hint.
func Refused(t require.TestingT, err error, code taberrors.Code, reason taberrors.Reason) *taberrors.Error {
	if helper, ok := t.(interface{ Helper() }); ok {
		helper.Helper()
	}
	var refusal *taberrors.Error
	require.ErrorAs(t, err, &refusal)
	require.Equal(t, reason, refusal.Reason, "%v", err)
	require.ErrorIs(t, err, code)
	require.NotEmpty(t, refusal.Detail)
	require.NotEmpty(t, refusal.Hint)
	return refusal
}

// Missing skips a test that needs something besides Go, or fails it if TABTRUST_NO_SKIP is set.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("TABTRUST_NO_SKIP") != "" {
		t.Fatalf("this test needs %s, and TABTRUST_NO_SKIP is set", what)
	}
	t.Skipf("this test needs %s", what)
}

// Program returns the path of a program that is on PATH or in a folder that matches
// one of the patterns. Without it the test is Missing.
func Program(t testing.TB, name string, folders ...string) string {
	t.Helper()
	if path, err := exec.LookPath(name); err == nil {
		return path
	}
	for _, folder := range folders {
		if found, _ := filepath.Glob(filepath.Join(folder, name)); len(found) > 0 {
			return found[len(found)-1]
		}
	}
	Missing(t, "the program "+name)
	return ""
}

// Root returns the module's folder.
func Root() string {
	folder := Must(os.Getwd())
	for filepath.Dir(folder) != folder {
		if _, err := os.Stat(filepath.Join(folder, "jwt", "verifier.go")); err == nil {
			return folder
		}
		folder = filepath.Dir(folder)
	}
	panic("the test does not run inside the module")
}

// Outside returns the path of test data that belongs to others, and so lies beside
// the module. Without it the test is skipped.
func Outside(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Root(), "..", "shared", name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("this test reads %s, which is not part of the module", name)
	}
	return path
}

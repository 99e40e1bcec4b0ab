// Package project tests the module as a whole: its imports and its docs.
package project

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/internal/test/testkit"
)

const module = "github.com/tabtrust/tabtrust"

// goList runs go list at the module's root, and returns the lines that it prints.
func goList(t *testing.T, args ...string) []string {
	command := exec.Command("go", append([]string{"list", "-buildvcs=false"}, args...)...)
	command.Dir = testkit.Root()
	output, err := command.Output()
	require.NoError(t, err)
	return strings.FieldsFunc(string(output), func(r rune) bool { return r == '\n' })
}

func TestTheCoreLinksLittle(t *testing.T) {
	core := []string{"./errors", "./scopes", "./claims", "./jti", "./eas", "./direct", "./jwt"}
	modules := goList(t, append([]string{"-deps", "-f", "{{with .Module}}{{.Path}}{{end}}"}, core...)...)
	slices.Sort(modules)
	assert.Equal(t, []string{
		"github.com/MicahParks/jwkset", "github.com/MicahParks/keyfunc/v3", "github.com/go-json-experiment/json",
		"github.com/golang-jwt/jwt/v5", module, "golang.org/x/time",
	}, slices.Compact(modules))

	packages := goList(t, append([]string{"-deps"}, core...)...)
	for _, unwanted := range []string{"testing", "net/http/httptest", "flag"} {
		assert.NotContains(t, packages, unwanted)
	}
}

func TestImportsRunOneWay(t *testing.T) {
	for pattern, allowed := range map[string][]string{
		"./errors":  {"errors"},
		"./scopes":  {"scopes"},
		"./jti/...": {"jti"},
		"./claims":  {"claims", "scopes"},
		"./direct":  {"direct", "claims", "scopes", "errors"},
		"./eas/...": {"eas", "claims", "scopes", "errors"},
	} {
		for _, pkg := range goList(t, "-deps", pattern) {
			if path, ours := strings.CutPrefix(pkg, module+"/"); ours {
				top, _, _ := strings.Cut(path, "/")
				assert.Contains(t, append(allowed, "internal"), top, "%s imports %s", pattern, path)
			}
		}
	}
}

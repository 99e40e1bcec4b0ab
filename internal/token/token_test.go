package token_test

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/internal/strictjson"
	"github.com/tabtrust/tabtrust/internal/test/testkit"
	"github.com/tabtrust/tabtrust/internal/token"
)

// FuzzParse tries the input as a whole token and as the claims of one. Whatever is
// accepted must have one spelling, and mean what it does to encoding/json.
func FuzzParse(f *testing.F) {
	f.Add("e30.e30.AA")
	f.Add(`{"sub":"a\"\\","aud":["a","\u00e9"],"exp":-1.5e300,"scp":[],"x":{"y":[null,true,{"]":"}"}]}}`)
	f.Add(` { "nbf" : 1E+2 , "https://tableau.com/oda" : false , "" : [ [ ] , { } ] } `)
	f.Add(`{"a":1,"\u0061":2}`)
	f.Add(`{"a":[{"a":1},{"a":{"b":1,"b":2}}]}`)
	f.Add(`{"a":` + strings.Repeat("[", 31) + strings.Repeat("]", 31) + `}`)
	f.Fuzz(func(t *testing.T, input string) {
		var parser token.Parser // which has read another token before
		testkit.Must(parser.Parse("eyJhIjoxfQ.eyJiIjoyfQ.AA"))
		if parsed, err := parser.Parse(input); err == nil {
			require.Equal(t, input, parsed.SigningInput+"."+testkit.Encode(parsed.Signature))
			segments := strings.Split(input, ".")
			sameAsStandard(t, testkit.Must(base64.RawURLEncoding.DecodeString(segments[0])), parsed.Header)
		}
		parsed, err := parser.Parse("e30." + testkit.Encode(input) + ".")
		require.Equal(t, isStrictObject(input), err == nil, "%v", err)
		if err != nil {
			return
		}
		require.Empty(t, parsed.Header)
		sameAsStandard(t, []byte(input), parsed.Claims)
		var claims token.Claims
		for _, claim := range parsed.Claims {
			if err := claims.Read(claim.Name, claim.Value); err != nil {
				require.Less(t, len(err.Error()), 300)
			} else if claim.Name == "exp" && claim.Value != strictjson.Null {
				require.False(t, claims.ExpiresAt.IsZero())
			}
		}
	})
}

// Few names and many are each searched in their own way.
func TestRepeatedNameIsFoundWhereverItStands(t *testing.T) {
	for count := range 70 {
		var others strings.Builder
		for i := range count {
			fmt.Fprintf(&others, `"n%d":0,`, i)
		}
		object := func(last string) string { return `{"sub":0,` + others.String() + last + `:0}` }
		for _, around := range []string{`%s`, ` %s `, `{"x":%s}`, `{"x":[[%s]]}`, `{"x":["{",{},{"y":[0,%s]}]}`} {
			_, err := token.Parse("e30." + testkit.Encode(fmt.Sprintf(around, object(`"Sub"`))) + ".")
			require.NoError(t, err)
			for _, again := range []string{`"sub"`, `"\u0073ub"`} {
				_, err = token.Parse("e30." + testkit.Encode(fmt.Sprintf(around, object(again))) + ".")
				require.ErrorIs(t, err, strictjson.RepeatedError("sub"))
			}
		}
	}
}

func TestRefusedHeaderLeavesNothingInTheParser(t *testing.T) {
	var parser token.Parser
	good := testkit.Encode(`{"alg":"RS256","kid":"a"}`) + ".e30."
	testkit.Must(parser.Parse(good))
	for range 2 {
		_, err := parser.Parse(testkit.Encode(`{"alg":"none","alg":"HS256"}`) + ".e30.")
		require.ErrorIs(t, err, strictjson.RepeatedError("alg"))
	}
	require.Equal(t, map[string]any{"alg": "RS256", "kid": "a"}, testkit.Must(parser.Parse(good)).Header.Map())
}

func sameAsStandard(t *testing.T, data []byte, object strictjson.Object) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	var expected map[string]any
	require.NoError(t, decoder.Decode(&expected))
	require.Equal(t, expected, object.Map())
}

func isStrictObject(input string) bool {
	if value := jsontext.Value(input); !value.IsValid() || value.Kind() != '{' {
		return false
	}
	for decoder := jsontext.NewDecoder(strings.NewReader(input)); decoder.StackDepth() <= 32; {
		if _, err := decoder.ReadToken(); err != nil {
			return true
		}
	}
	return false
}

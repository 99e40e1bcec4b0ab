package token_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/tabtrust/tabtrust/internal/test/testkit"
	"github.com/tabtrust/tabtrust/internal/token"
)

// Anyone can send a token to be parsed, so nesting must not multiply what its bytes cost.
func BenchmarkParseAtDepth(b *testing.B) {
	for _, depth := range []int{1, 30} {
		claims := strings.Repeat(`{"x":`, depth) + "[" + strings.Repeat(`"",`, 1900) + "{}]" + strings.Repeat("}", depth)
		raw := "e30." + testkit.Encode(claims) + "."
		b.Run(strconv.Itoa(depth), func(b *testing.B) {
			var parser token.Parser
			for b.Loop() {
				testkit.Must(parser.Parse(raw))
			}
		})
	}
}

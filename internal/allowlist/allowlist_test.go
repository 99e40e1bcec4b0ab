package allowlist_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/internal/allowlist"
)

func TestAllows(t *testing.T) {
	for entry, c := range map[string]struct{ allowed, refused string }{
		"example.com": {
			"https://example.com http://example.com https://EXAMPLE.com:443 https://example.com/page?a#b",
			"https://a.example.com https://example.com:8080 http://example.com:443 https://example.com.evil.test " +
				"https://example.com@evil.test https://evil.test/example.com evil.test/?https://example.com https://example.com. ftp://example.com example.com null",
		},
		"*.Example.com":        {"https://a.example.com http://a.b.example.com", "https://example.com https://aexample.com https://.example.com"},
		"example.com:8080":     {"https://example.com:8080 http://example.com:8080", "https://example.com https://example.com:80"},
		"example.com:*":        {"https://example.com https://example.com:1", "https://example.com:0 https://example.com:65536"},
		"https://example.com/": {"https://example.com", "http://example.com"},
		"https:":               {"https://anything.test:8443", "http://anything.test https://"},
		"a.test \tb.test:81\n": {"https://a.test https://b.test:81", "https://b.test"},
		"kiosk.test":           {"https://KIOSK.test", "https://\u212Aiosk.test"},
		"":                     {"", "https://example.com"},
	} {
		list, err := allowlist.Parse([]string{entry})
		require.NoError(t, err)
		for origin := range strings.FieldsSeq(c.allowed) {
			assert.True(t, list.Allows(origin), "%q for %s", entry, origin)
		}
		for origin := range strings.FieldsSeq(c.refused) {
			assert.False(t, list.Allows(origin), "%q for %s", entry, origin)
		}
	}
}

func TestMalformedEntries(t *testing.T) {
	for says, entries := range map[string][]string{
		"expected a host": {"*", "a.*.com", "*example.com", "a.com,b.com", "a.com;", "'self'", "bücher.test", "[::1]", "https://"},
		"has no path":     {"example.com/page"},
		"http or https":   {"ftp://example.com"},
		"the port must":   {"example.com:", "example.com:0", "example.com:http", "data:"},
		"more than 1000":  {strings.Repeat("a.test ", 1001)},
	} {
		for _, entry := range entries {
			_, err := allowlist.Parse([]string{entry})
			assert.ErrorContains(t, err, says, entry)
		}
	}
}

// FuzzParse checks that a list and its frame-ancestors allow the same pages, and that
// an entry cannot break out of that header.
func FuzzParse(f *testing.F) {
	f.Add("example.com *.example.com:* https: http://a.test:081/", "https://a.example.com:8443/page")
	f.Add("", "null")
	f.Fuzz(func(t *testing.T, entries, origin string) {
		list, err := allowlist.Parse([]string{entries})
		if err != nil || len(list) > 500 { // frame-ancestors has up to two sources for an entry
			return
		}
		header := list.FrameAncestors()
		if len(list) == 0 {
			require.Equal(t, "'none'", header)
			require.False(t, list.Allows(origin))
			return
		}
		require.Empty(t, strings.Trim(header, "abcdefghijklmnopqrstuvwxyz0123456789_-.:/* "))
		again, err := allowlist.Parse([]string{header})
		require.NoError(t, err)
		require.Equal(t, list.Allows(origin), again.Allows(origin))
	})
}

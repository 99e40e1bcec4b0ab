package discovery

import (
	"net/url"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTheShortCutAgreesWithURLParse(t *testing.T) {
	plain := 0
	for pair := range 1 << 16 {
		odd := string([]byte{byte(pair >> 8), byte(pair)})
		for _, address := range []string{"https://" + odd, "https://a/" + odd, "https" + odd + "/a"} {
			if isPlain(address) {
				plain++
				parsed, err := url.Parse(address)
				require.NoError(t, err)
				require.True(t, parsed.Scheme == "https" && parsed.Hostname() != "" && parsed.User == nil, address)
			}
		}
	}
	require.Equal(t, 65*66+66*66+1, plain)
}

package attempts

import (
	"regexp"
	"strings"

	"github.com/tabtrust/tabtrust/internal/credential"
)

// pieceBytes is the shortest piece of a secret that is hidden. Pieces count, because a message may
// have cut the secret short or escaped a part of it. A secret has at least twice as many.
const pieceBytes = 16

// anyToken matches the base64 of a JSON object, however that is spaced, and the segments after it.
var anyToken = regexp.MustCompile(`(?:eyJ|eyA|ewo|ew0)[\w+/-]{12}[\w.=+/%-]*`)

// A hider takes tokens and a secret out of text. They turn up wherever a client's mistake puts
// them: in a claim, the site's name, an Origin, or a body that cannot be read.
type hider struct{ pieces map[string]bool }

func newHider(secret string) hider {
	pieces := make(map[string]bool)
	for i := 0; i+pieceBytes <= len(secret); i++ {
		pieces[secret[i:i+pieceBytes]] = true
	}
	return hider{pieces}
}

// Hide returns a copy of s without tokens or the secret.
func (h hider) Hide(s string) string {
	var out strings.Builder
	hiddenTo := -1
	for i := range len(s) {
		if i+pieceBytes <= len(s) && h.pieces[s[i:i+pieceBytes]] {
			if i > hiddenTo {
				out.WriteString(credential.Redacted)
			}
			hiddenTo = i + pieceBytes
		}
		if i >= hiddenTo {
			out.WriteByte(s[i])
		}
	}
	return anyToken.ReplaceAllString(out.String(), "[a token]")
}

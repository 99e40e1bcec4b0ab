package issuer

import (
	"crypto"
	"fmt"

	"github.com/tabtrust/tabtrust/internal/keyfile"
)

// ParseKey reads a private key for [Config.Key] from the contents of a file, an environment
// variable or a secret store. The text may have up to 1 MiB.
//
// The key may be in PKCS 8, PKCS 1, SEC 1 or OpenSSH format, as PEM or DER. Its line breaks
// may have been escaped, replaced by spaces or removed, and it may be indented, quoted, or
// encoded in base64 or hex. Other text and certificates around it are ignored.
//
// ParseKey refuses an encrypted key, and text with two different private keys. Its error says
// what it found and what to do, and never quotes the text. The key's size is checked by [New].
func ParseKey(text []byte) (crypto.Signer, error) {
	key, err := keyfile.Private(text)
	if err != nil {
		return nil, fmt.Errorf("issuer: %w", err)
	}
	return key, nil
}

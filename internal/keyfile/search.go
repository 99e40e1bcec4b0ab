package keyfile

import (
	"encoding/base64"
	"encoding/hex"
	"html"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// maxEncodings is how often a key may have been encoded: once by its owner and once by a secret store.
const maxEncodings = 2

var (
	// marker matches PEM's BEGIN and END lines, also after their spaces or dashes were rewritten.
	marker = regexp.MustCompile(`\p{Pd} ?(BEGIN|END)([A-Z0-9\s+]{3,60})\p{Pd}`)
	// encoded matches base64, base64url or hex, on one line or wrapped. The shortest key has 59 characters.
	encoded = regexp.MustCompile(`(?:[\w+/-]{40,}\s*)+[\w+/-]*`)
	// escape matches the escapes of JSON, shells, PowerShell and URLs. Each layer of quoting doubles a backslash.
	escape = regexp.MustCompile("\\\\+(?:[nrt/]|u00[[:xdigit:]]{2})|`[nr]|%[[:xdigit:]]{2}")
)

// search finds the items in DER or in text, and in what the text has encoded.
func search(data []byte, encodings int) []item {
	if items, _ := readBinary(data); len(items) > 0 {
		return items
	}
	items, rest := readBlocks(plain(data))
	if strings.Contains(rest, "PuTTY-User-Key-File") { // its public lines would pass for a public key
		return append(items, item{private: true, problem: errPuTTY})
	}
	if encodings > 0 {
		for _, run := range encoded.FindAllString(rest, -1) {
			words := strings.Fields(run)
			found := search(decode(words), encodings-1)
			if len(found) == 0 && len(words) > 1 { // the last word may belong to the text that follows
				found = search(decode(words[:len(words)-1]), encodings-1)
			}
			items = append(items, found...)
		}
	}
	return items
}

// plain undoes what editors and quoting do to ASCII text. Dropping the zero bytes reads UTF-16.
func plain(data []byte) string {
	text := strings.Map(func(r rune) rune {
		switch {
		case r == 0 || unicode.Is(unicode.Cf, r):
			return -1
		case unicode.IsSpace(r) || r == unicode.ReplacementChar: // such as Windows-1252's no-break space
			return ' '
		default:
			return r
		}
	}, string(data))
	return escape.ReplaceAllStringFunc(html.UnescapeString(text), func(sequence string) string {
		if code, err := strconv.ParseUint(sequence[len(sequence)-2:], 16, 8); err == nil {
			return string(rune(code))
		}
		if strings.HasSuffix(sequence, "/") {
			return "/"
		}
		return " "
	})
}

// readBlocks reads the PEM blocks, and returns the text outside them. It does not use
// encoding/pem, which needs each line to be as it was written.
func readBlocks(text string) (items []item, rest string) {
	var outside strings.Builder
	label, start := "", 0
	for _, at := range marker.FindAllStringSubmatchIndex(text, -1) {
		between, begins := text[start:at[0]], text[at[2]:at[3]] == "BEGIN"
		if label == "" {
			outside.WriteString(between + ";")
		} else {
			items = append(items, readBlock(label, between, !begins)...)
		}
		if label, start = "", at[1]; begins {
			label = strings.ReplaceAll(squeeze(text[at[4]:at[5]]), "+", "")
		}
	}
	if label != "" {
		return append(items, readBlock(label, text[start:], false)...), outside.String()
	}
	return items, outside.String() + text[start:]
}

// readBlock goes by the label only if the body cannot be read, since people add labels by hand.
func readBlock(label, body string, ended bool) []item {
	private := strings.HasSuffix(label, "PRIVATEKEY")
	if !private && !strings.HasSuffix(label, "PUBLICKEY") && !strings.Contains(label, "CERTIFICATE") {
		return nil
	}
	if !ended { // with no body, it may be a comment that mentions the line
		return []item{{private: private && encoded.MatchString(body), problem: errCutShort}}
	}
	if strings.Contains(body, "DEK-Info") {
		return []item{{private: true, problem: errEncrypted}}
	}
	der, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(squeeze(body), "="))
	if items, rest := readBinary(der); err == nil && len(items) > 0 && len(rest) == 0 {
		return items
	}
	switch {
	case label == "DSAPRIVATEKEY":
		return []item{{private: true, problem: errKind}}
	case private:
		return []item{{private: true, problem: errDamaged}}
	case strings.HasSuffix(label, "PUBLICKEY"):
		return []item{{problem: errPublic}}
	default:
		return []item{{problem: errCert}}
	}
}

// squeeze removes white space, the markers' dashes, and what is left of quoted or continued lines.
func squeeze(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.Is(unicode.Pd, r) || strings.ContainsRune(`\"',`, r) {
			return -1
		}
		return r
	}, text)
}

// decode returns as much as can be decoded.
func decode(lines []string) []byte {
	run := strings.Join(lines, "")
	if data, _ := hex.DecodeString(run); len(data) >= 20 { // macOS's keychain prints hex
		return data
	}
	data, _ := base64.RawStdEncoding.DecodeString(strings.NewReplacer("-", "+", "_", "/").Replace(run))
	return data
}

// whyNone explains data in which search found nothing.
func whyNone(data []byte) error {
	switch text := plain(data); {
	case squeeze(text) == "":
		return errEmpty
	case strings.Contains(text, `"kty"`):
		return errJWK
	default:
		return errNoKey
	}
}

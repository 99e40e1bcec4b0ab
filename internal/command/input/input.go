// Package input reads what a person gives the command: an argument, a file or standard input.
package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/tabtrust/tabtrust/internal/command/terminal"
	"github.com/tabtrust/tabtrust/internal/text"
)

const maxInputBytes = 1 << 20

// Argument returns standard input for no argument or "-", else the file of that
// name if there is one, else the argument itself if isLiteral agrees.
func Argument(args []string, isLiteral func(string) bool) (string, error) {
	if len(args) == 0 || args[0] == "-" {
		if terminal.Is(os.Stdin) {
			fmt.Fprintln(os.Stderr, "Paste it, then press Enter and Ctrl-D (Ctrl-Z and Enter on Windows).")
		}
		return readText(os.Stdin)
	}
	if _, err := os.Stat(args[0]); err == nil {
		return File(args[0])
	}
	if !isLiteral(args[0]) {
		// The argument is not repeated, since it may be a secret.
		return "", errors.New("the argument is neither a file that exists nor a JWT, which starts with " + jsonStart)
	}
	return args[0], nil
}

// File reads a text file of up to 1 MiB.
func File(name string) (string, error) {
	file, err := os.Open(name)
	if failure, ok := errors.AsType[*os.PathError](err); ok {
		return "", fmt.Errorf("cannot open %s: %w", text.Quote(name), failure.Err)
	}
	defer func() { _ = file.Close() }()
	return readText(file)
}

// readText reads UTF-8 or UTF-16, with or without a byte-order mark.
func readText(r io.Reader) (string, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxInputBytes+1))
	if err != nil {
		return "", err
	}
	if len(data) > maxInputBytes {
		return "", fmt.Errorf("the input has more than %d bytes", maxInputBytes)
	}
	// All that is read here starts with ASCII, so a zero byte tells the order of UTF-16.
	unmarked := unicode.UTF8
	switch bytes.IndexByte(data[:min(len(data), 2)], 0) {
	case 0:
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case 1:
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	decoded, _, err := transform.String(unicode.BOMOverride(unmarked.NewDecoder()), string(data))
	if err != nil || strings.Contains(decoded, "\x00") {
		return "", errors.New("the input is not text in UTF-8 or UTF-16")
	}
	return strings.TrimSuffix(decoded, "\x1a"), nil // DOS's end of file
}

// Token takes the token from an argument, a file or standard input.
func Token(args []string) (string, error) {
	if len(args) > 1 {
		return "", fmt.Errorf("expected one token or file, found %d arguments: put quotes around text that has spaces", len(args))
	}
	input, err := Argument(args, func(arg string) bool {
		return strings.Contains(arg, jsonStart) || strings.Count(arg, ".") > 1 && len(arg) > 100
	})
	if err != nil {
		return "", err
	}
	raw, changes, err := Extract(input)
	if len(changes) > 0 && err == nil {
		fmt.Fprintf(os.Stderr, "Read the token without %s. Tableau needs it bare.\n", strings.Join(changes, ", "))
	}
	return raw, err
}

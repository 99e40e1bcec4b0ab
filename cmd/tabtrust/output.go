package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf16"

	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/checklist"
	"github.com/tabtrust/tabtrust/internal/text"
	"github.com/tabtrust/tabtrust/jwt"
)

// verdict is errFaults if any fault is certain, and errUnjudged if there are only others.
func verdict(faults []*taberrors.Error, uncertain func(*taberrors.Error) bool) error {
	switch {
	case len(faults) == 0:
		return nil
	case slices.ContainsFunc(faults, func(fault *taberrors.Error) bool { return !uncertain(fault) }):
		return errFaults
	default:
		return errUnjudged
	}
}

func isTerminal(file *os.File) bool {
	info, err := file.Stat()
	null, _ := os.Stat(os.DevNull)
	return err == nil && info.Mode()&os.ModeCharDevice != 0 && !os.SameFile(info, null)
}

// printChecklist prints text that is safe already, with its marks in colour on a terminal.
func printChecklist(list string) error {
	if isTerminal(os.Stdout) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb" {
		list = "\n" + list
		for mark, colour := range map[string]string{checklist.Fail: "1;31", checklist.Warn: "1;33", checklist.Skip: "2", checklist.OK: "32"} {
			list = strings.ReplaceAll(list, "\n"+mark+" ", "\n\x1b["+colour+"m"+mark+"\x1b[0m ")
		}
		list = list[1:]
	}
	_, err := fmt.Print(list)
	return err
}

func printJSON(value any) error {
	_, err := fmt.Println(safeJSON(value, "  "))
	return err
}

// safeJSON also escapes what encoding/json leaves alone and a terminal may act on:
// DEL, the C1 controls and the marks that reorder text.
func safeJSON(value any, indent string) string {
	var written, safe strings.Builder
	encoder := json.NewEncoder(&written)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", indent)
	_ = encoder.Encode(value) // our own types, and values that were read from JSON
	for _, r := range strings.TrimSpace(written.String()) {
		if r == '\n' || strconv.IsPrint(r) {
			safe.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&safe, `\u%04x`, unit)
		}
	}
	return safe.String()
}

func describeToken(report jwt.Report) string {
	if report.UnverifiedClaims == nil {
		return ""
	}
	title := "Claims (not verified)"
	if slices.Contains(report.Passed, "signature") {
		title = "Claims"
	}
	return "Header\n" + describeMembers(report.UnverifiedHeader) + title + "\n" + describeMembers(report.UnverifiedClaims) + "\n"
}

func describeMembers(members map[string]any) string {
	const longest = 200 // --json has each value whole
	var lines strings.Builder
	for _, name := range slices.Sorted(maps.Keys(members)) {
		value := safeJSON(members[name], "")
		if runes := []rune(value); len(runes) > longest {
			value = string(runes[:longest]) + "..."
		}
		if seconds, err := strconv.ParseFloat(value, 64); err == nil && (name == "exp" || name == "nbf" || name == "iat") && seconds >= 0 && seconds < 1e11 {
			value += " (" + time.Unix(int64(seconds), 0).UTC().Format(time.RFC3339) + ")"
		}
		fmt.Fprintf(&lines, "  %-6s %s\n", text.Short(name)+":", value)
	}
	return lines.String()
}

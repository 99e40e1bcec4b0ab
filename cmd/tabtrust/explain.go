package main

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v3"

	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/checklist"
	"github.com/tabtrust/tabtrust/internal/refusal"
)

func explainCommand() *cli.Command {
	return &cli.Command{
		Name:      "explain",
		Usage:     "say what one of Tableau's error codes means, and how to fix it",
		ArgsUsage: "[CODE | NAME | TEXT | FILE | -]",
		Description: `Also finds the code in a REST API error (XML or JSON, in any language) or a vizloaderror message.
Reads standard input by default.

Examples:
  tabtrust explain 10084
  tabtrust explain JTI_ALREADY_USED
  tabtrust explain < response.xml`,
		Action: explain,
	}
}

type explanation struct {
	Code    int     `json:"code"`
	Name    string  `json:"name"`
	Meaning string  `json:"meaning"`
	Fix     string  `json:"fix"`
	Causes  []cause `json:"causes"`
}

type cause struct {
	Reason taberrors.Reason `json:"reason"`
	Fault  string           `json:"fault"`
	Basis  string           `json:"basis"`
}

func explain(_ context.Context, cmd *cli.Command) error {
	args := cmd.Args().Slice()
	if len(args) > 1 {
		args = []string{strings.Join(args, " ")}
	}
	input, err := readArgument(args, func(string) bool { return true })
	if err != nil {
		return err
	}
	code, err := taberrors.Parse(input)
	if err != nil && len(args) == 1 && input == args[0] && filepath.Ext(input) != "" && !strings.ContainsAny(input, " <{") {
		return fmt.Errorf("there is no file of that name, and %w", err)
	}
	if err != nil {
		return err
	}
	e := explanation{Code: int(code), Name: code.Name(), Meaning: code.Meaning(), Fix: code.Fix()}
	for _, row := range slices.Concat(refusal.OfTokens, refusal.OfServers) {
		if row.Code == code {
			e.Causes = append(e.Causes, cause{row.Reason, strings.ReplaceAll(row.Fault, "`", ""), row.Basis})
		}
	}
	if cmd.Bool("json") {
		return printJSON(e)
	}
	var summary, causes checklist.List
	summary.Add("", e.Meaning, "Fix: "+e.Fix)
	for _, c := range e.Causes {
		causes.Add("    -", fmt.Sprintf("%s: %s (%s)", c.Reason, c.Fault, c.Basis))
	}
	return printChecklist(fmt.Sprintf("%v\n%s\nCauses\n%s", code, &summary, &causes))
}

package main

import (
	"context"

	"github.com/urfave/cli/v3"

	"github.com/tabtrust/tabtrust/internal/command/explain"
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
		Action: runExplain,
	}
}

func runExplain(_ context.Context, cmd *cli.Command) error {
	explanation, err := explain.Arguments(cmd.Args().Slice())
	if err != nil {
		return err
	}
	return show(cmd, explanation)
}

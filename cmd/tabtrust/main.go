// Tabtrust predicts what Tableau would say to a connected-app token, checks an
// authorization server, and explains Tableau's error codes. Run it for help.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"

	"github.com/urfave/cli/v3"

	"github.com/tabtrust/tabtrust/internal/command/input"
	"github.com/tabtrust/tabtrust/internal/command/terminal"
	"github.com/tabtrust/tabtrust/internal/text"
)

func main() {
	app := newApp()
	err := app.Run(context.Background(), os.Args)
	if status, ok := errors.AsType[exitStatus](err); ok || err == nil {
		os.Exit(int(status))
	}
	message := input.HideTokens(text.Of(err))
	if app.Bool("json") {
		_ = terminal.PrintJSON(map[string]string{"error": message})
	}
	fmt.Fprintln(os.Stderr, "tabtrust:", message)
	os.Exit(2)
}

func newApp() *cli.Command {
	app := &cli.Command{
		Name:    "tabtrust",
		Version: version(),
		Usage:   "debug Tableau connected-app tokens and their issuers, with no Tableau site",
		Description: "Exit status: 0 no fault, 1 faults, 2 wrong usage or could not judge.\n" +
			"The rules come from Tableau's documentation and public reports, not from a live site.",
		Flags:    []cli.Flag{&cli.BoolFlag{Name: "json", Usage: "print JSON"}},
		Commands: []*cli.Command{checkCommand(), issuerCommand(), explainCommand()},
		Action: func(_ context.Context, app *cli.Command) error {
			// The argument is not repeated, since it may be a token.
			if app.Args().Present() {
				return errors.New("unknown command: expected check, issuer or explain; see tabtrust --help")
			}
			return cmp.Or(cli.ShowRootCommandHelp(app), error(exitStatus(2)))
		},
		EnableShellCompletion:           true,
		ConfigureShellCompletionCommand: func(completion *cli.Command) { completion.Hidden = false },
		ExitErrHandler:                  func(context.Context, *cli.Command, error) {}, // main decides
	}
	for _, command := range append(app.Commands, app) {
		command.HideHelpCommand = command != app // "help" may be a file's name
		if command != app {                      // as in: tabtrust check FILE --help
			command.CommandNotFound = func(_ context.Context, command *cli.Command, _ string) { _ = cli.ShowSubcommandHelp(command) }
		}
		command.OnUsageError = func(_ context.Context, command *cli.Command, err error, _ bool) error {
			return fmt.Errorf("%w; see %s --help", err, command.FullName())
		}
	}
	return app
}

func version() string {
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" {
		return build.Main.Version
	}
	return "(devel)"
}

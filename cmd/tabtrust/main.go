// Tabtrust predicts what Tableau would say to a connected-app token, checks an
// authorization server, and explains Tableau's error codes. Run it for help.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"runtime/debug"

	"github.com/urfave/cli/v3"

	"github.com/tabtrust/tabtrust/internal/text"
)

// These end a command that has printed its findings.
var (
	errFaults   = errors.New("faults were found")
	errUnjudged = errors.New("could not judge")
)

// anyToken finds a token that was given where something else belongs, and is quoted in an error.
var anyToken = regexp.MustCompile(jsonStart + `[\w.=-]+`)

func main() {
	app := newApp()
	err := app.Run(context.Background(), os.Args)
	switch {
	case err == nil:
	case errors.Is(err, errFaults):
		os.Exit(1)
	case errors.Is(err, errUnjudged):
		os.Exit(2)
	default:
		message := anyToken.ReplaceAllString(text.Of(err), "<a token>")
		if app.Bool("json") {
			_ = printJSON(map[string]string{"error": message})
		}
		fmt.Fprintln(os.Stderr, "tabtrust:", message)
		os.Exit(2)
	}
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
			return cmp.Or(cli.ShowRootCommandHelp(app), errUnjudged)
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

package main

import (
	"errors"
	"net/http"
	"strings"

	"github.com/urfave/cli/v3"

	"github.com/tabtrust/tabtrust/internal/command/client"
)

// The flags that several commands share, so that one name means one thing.

func caFlag() cli.Flag {
	return &cli.StringFlag{Name: "ca", Usage: "a PEM `FILE` of certificates to trust beside the system's", TakesFile: true}
}

// clientFor returns nil, which means the default client, unless --ca is given.
func clientFor(cmd *cli.Command) (*http.Client, error) {
	if !cmd.IsSet("ca") {
		return nil, nil
	}
	return client.Trusting(cmd.String("ca"))
}

// refuseEmpty keeps an unset variable in a script from quietly switching a check off.
func refuseEmpty(cmd *cli.Command, flags ...string) error {
	for _, name := range flags {
		if cmd.IsSet(name) && strings.TrimSpace(cmd.String(name)) == "" {
			return errors.New("--" + name + " is empty")
		}
	}
	return nil
}

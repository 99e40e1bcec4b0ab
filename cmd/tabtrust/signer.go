package main

import (
	"github.com/urfave/cli/v3"

	"github.com/tabtrust/tabtrust/internal/command/signer"
)

// signerFlags say who signs a token.
func signerFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "lifetime", Usage: "the `DURATION` for which a token is valid, up to 10m", DefaultText: "5m"},
		ownIssuerFlag(), keyFlag(),
		&cli.StringFlag{Name: "site", Usage: "the `LUID` of the Tableau Cloud site"},
		&cli.StringFlag{Name: "audience", Usage: "the token's `AUDIENCE` instead: tableau for Tableau Server"},
	}
}

func ownIssuerFlag() cli.Flag {
	return &cli.StringFlag{Name: "issuer", Usage: "your issuer's `URL`, exactly as it is registered with Tableau"}
}

func keyFlag() cli.Flag {
	return &cli.StringFlag{Name: "key", Usage: "the `FILE` of the key that signs", TakesFile: true}
}

// signerFor returns the signer that signerFlags describe.
func signerFor(cmd *cli.Command) (*signer.Signer, error) {
	if err := refuseEmpty(cmd, "lifetime", "issuer", "key", "site", "audience"); err != nil {
		return nil, err
	}
	return signer.New(signer.Options{
		Site: cmd.String("site"), Audience: cmd.String("audience"), Lifetime: cmd.String("lifetime"),
		Issuer: cmd.String("issuer"), KeyFile: cmd.String("key"),
	})
}

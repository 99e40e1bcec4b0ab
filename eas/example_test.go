package eas_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/tabtrust/tabtrust/eas"
	"github.com/tabtrust/tabtrust/eas/eastest"
	taberrors "github.com/tabtrust/tabtrust/errors"
)

// Switch moves to a new provider in one step, so that one of the two is always trusted.
func ExampleRegistry_Switch() {
	registry := eas.NewRegistry(eas.Config{})
	for _, server := range []eas.Server{
		{Name: "Old", Issuer: "https://old.example.com", Enabled: true},
		{Name: "New", Issuer: "https://new.example.com"},
	} {
		if err := registry.Register(server); err != nil {
			log.Fatal(err)
		}
	}
	if err := registry.Switch("https://new.example.com"); err != nil {
		log.Fatal(err)
	}
	for _, server := range registry.List() {
		fmt.Println(server.Name, server.Enabled)
	}
	// Output:
	// Old false
	// New true
}

// Fetch the keys at start-up, to find a wrong URL before a user does.
func ExampleRegistry_Refresh() {
	idp, err := eastest.Start(eastest.Config{}) // stands in for your issuer
	if err != nil {
		log.Fatal(err)
	}
	registry := eas.NewRegistry(eas.Config{HTTPClient: idp.Client()})
	if err := registry.Register(eas.Server{Issuer: idp.URL + "/", Enabled: true}); err != nil {
		log.Fatal(err)
	}
	defer idp.Close()

	if refusal, ok := errors.AsType[*taberrors.Error](registry.Refresh(context.Background())); ok {
		fmt.Println(refusal.Hint)
	}
	// Output:
	// Make the registered issuer, the metadata's issuer and each token's iss the same text. They differ only by a trailing slash.
}

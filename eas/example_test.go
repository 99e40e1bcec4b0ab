package eas_test

import (
	"fmt"
	"log"

	"github.com/tabtrust/tabtrust/eas"
)

// Moving to a new provider, with no moment at which neither is trusted.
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

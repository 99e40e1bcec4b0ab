package scopes_test

import (
	"fmt"

	"github.com/tabtrust/tabtrust/scopes"
)

func ExampleScope_Grants() {
	everything := scopes.Scope("tableau:*:*")
	fmt.Println(everything.Grants(scopes.ContentRead), everything.Grants(scopes.ViewsEmbed))
	// Output: true false
}

func ExampleMissing() {
	held := []scopes.Scope{scopes.InsightsEmbed}
	fmt.Println(scopes.Missing(held, scopes.ForPulse()...))
	// Output: [tableau:views:embed]
}

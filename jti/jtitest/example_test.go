package jtitest_test

import (
	"context"
	"fmt"

	"github.com/tabtrust/tabtrust/jti"
	"github.com/tabtrust/tabtrust/jti/jtitest"
)

func ExampleTestStore() {
	store := jti.NewMemory(jti.MemoryConfig{}) // stands in for your own
	fmt.Println(jtitest.TestStore(context.Background(), store))
	// Output: <nil>
}

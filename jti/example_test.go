package jti_test

import (
	"context"
	"fmt"
	"time"

	"github.com/tabtrust/tabtrust/jti"
)

func ExampleMemory() {
	store := jti.NewMemory(jti.MemoryConfig{}) // for jwt.Config.Replay
	for range 2 {
		fmt.Println(store.Use(context.Background(), "https://idp.example.com", "id-1", time.Minute))
	}
	// Output:
	// <nil>
	// jti: already used
}

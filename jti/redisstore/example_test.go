package redisstore_test

import (
	"context"
	"fmt"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/tabtrust/tabtrust/jti/redisstore"
)

func Example() {
	// Several addresses make it a Cluster client, and MasterName a Sentinel one.
	client := redis.NewUniversalClient(&redis.UniversalOptions{Addrs: []string{"localhost:6379"}, ContextTimeoutEnabled: true})
	store := redisstore.New(client, redisstore.Config{}) // for jwt.Config.Replay

	fmt.Println(store.Use(context.Background(), "https://idp.example.com", "id-1", time.Minute))
}

package pgstore_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/tabtrust/tabtrust/jti/pgstore"
)

func Example() {
	ctx := context.Background()
	pool, err := pgxpool.New(ctx, os.Getenv("DATABASE_URL"))
	if err != nil {
		log.Fatal(err)
	}
	store := pgstore.New(pool, pgstore.Config{}) // for jwt.Config.Replay
	if err := store.Setup(ctx); err != nil {
		log.Fatal(err)
	}
	fmt.Println(store.Use(ctx, "https://idp.example.com", "id-1", time.Minute))
}

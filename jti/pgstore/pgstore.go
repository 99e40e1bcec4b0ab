// Package pgstore is a [jti.Store] on PostgreSQL.
//
// Make a [Store] with [New], and call [Store.Setup] at start-up. A record is as
// durable as a commit: keep fsync and synchronous_commit on, and replicate
// synchronously if a failover must lose none.
package pgstore

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"regexp"
	"strings"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"golang.org/x/time/rate"

	"github.com/tabtrust/tabtrust/internal/jtirecord"
	"github.com/tabtrust/tabtrust/internal/text"
	"github.com/tabtrust/tabtrust/jti"
)

// The table is stored data. Only the database's clock is used.
const (
	createSQL = `CREATE TABLE %[1]s (digest bytea PRIMARY KEY, expires_at timestamptz NOT NULL);
		CREATE INDEX ON %[1]s (expires_at)`

	useSQL = `INSERT INTO %s AS held (digest, expires_at) VALUES ($1, now() + $2::bigint * interval '1 millisecond')
		ON CONFLICT (digest) DO UPDATE SET expires_at = excluded.expires_at WHERE held.expires_at <= now()`

	// The lock keeps a row that is being used again from being deleted.
	purgeSQL = `DELETE FROM %[1]s WHERE digest = ANY (ARRAY (
		SELECT digest FROM %[1]s WHERE expires_at <= now() ORDER BY expires_at LIMIT %[2]d FOR UPDATE SKIP LOCKED))`

	probeSQL = `SELECT pg_typeof((SELECT expires_at FROM %s LIMIT 0)) = 'timestamptz'::regtype, current_setting('transaction_read_only')::bool`
)

// SQLSTATE codes.
const undefinedTable, undefinedSchema = "42P01", "3F000"

const (
	purgeBatch = 1000
	purgeLimit = 30 * time.Second // of one purge in the background
)

// Config configures a [Store]. If it cannot be meant, every method says so.
type Config struct {
	// Table is "name" or "schema.name", each up to 63 lower-case letters, digits and
	// underscores. It must be one table for every instance, so name the schema if their
	// search paths may differ. Empty means "tabtrust_jti".
	Table string
	// Timeout limits one use. Zero or less means 5 seconds.
	Timeout time.Duration
	// PurgeEvery is how often at most a use starts a purge in the background. Zero
	// means 1 minute, and a negative value never: call [Store.Purge] yourself.
	PurgeEvery time.Duration
	// Logger gets a record for each purge in the background that fails. Nil means silence.
	Logger *slog.Logger
}

// A Store records ids in one table, with one statement for each. It is safe for
// concurrent use, and needs no closing.
type Store struct {
	pool                      *pgxpool.Pool
	cfg                       Config
	invalid                   error
	create, probe, use, purge string

	purgeDue rate.Sometimes
	purging  atomic.Bool
}

var tableName = regexp.MustCompile(`^[a-z0-9_]{1,63}(\.[a-z0-9_]{1,63})?$`)

// New returns a Store. It touches no network, and the pool stays yours to close.
func New(pool *pgxpool.Pool, cfg Config) *Store {
	cfg.Table = cmp.Or(cfg.Table, "tabtrust_jti")
	cfg.Timeout = cmp.Or(max(cfg.Timeout, 0), jtirecord.Timeout)
	cfg.PurgeEvery = cmp.Or(cfg.PurgeEvery, time.Minute)
	table := pgx.Identifier(strings.Split(cfg.Table, ".")).Sanitize()
	s := &Store{
		pool: pool, cfg: cfg, purgeDue: rate.Sometimes{Interval: cfg.PurgeEvery},
		create: fmt.Sprintf(createSQL, table), probe: fmt.Sprintf(probeSQL, table),
		use: fmt.Sprintf(useSQL, table), purge: fmt.Sprintf(purgeSQL, table, purgeBatch),
	}
	if !tableName.MatchString(cfg.Table) {
		s.invalid = fmt.Errorf("pgstore: Config.Table is %s, expected name or schema.name in lower-case letters, digits and underscores", text.Quote(cfg.Table))
	}
	return s
}

// Setup creates the table unless it exists, and checks that it can be used. Any
// number of instances may call it at once. With the table in place it changes
// nothing, and needs no right to create.
func (s *Store) Setup(ctx context.Context) error {
	if s.invalid != nil {
		return s.invalid
	}
	err := s.checkTable(ctx)
	// At any other failure, CREATE might make a second table, earlier in the search path.
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok && (failure.Code == undefinedTable || failure.Code == undefinedSchema) {
		// Of several that create it at once, all but one fail, and only after that one's commit.
		_, notCreated := s.pool.Exec(ctx, s.create)
		if err = s.checkTable(ctx); err != nil && notCreated != nil {
			return fmt.Errorf("pgstore: cannot create table %s: %w", s.cfg.Table, notCreated)
		}
	}
	if err != nil {
		return fmt.Errorf("pgstore: cannot use table %s: %w", s.cfg.Table, err)
	}
	return nil
}

// checkTable has the server plan the statements, which tests columns, key and rights.
func (s *Store) checkTable(ctx context.Context) error {
	_, err := s.pool.Exec(ctx, "EXPLAIN "+s.use, []byte{0}, 1)
	if err == nil && s.cfg.PurgeEvery > 0 {
		_, err = s.pool.Exec(ctx, "EXPLAIN "+s.purge)
	}
	var hasZone, readOnly bool
	if err == nil {
		err = s.pool.QueryRow(ctx, s.probe).Scan(&hasZone, &readOnly)
	}
	switch {
	case err != nil:
		return err
	case !hasZone:
		return errors.New("its expires_at is not a timestamptz, so sessions in different time zones would disagree")
	case readOnly:
		return errors.New("the connection is read-only: connect to the primary")
	default:
		return nil
	}
}

// Use implements [jti.Store].
func (s *Store) Use(ctx context.Context, issuer, id string, ttl time.Duration) error {
	if err := cmp.Or(s.invalid, jtirecord.CheckCall(ctx, ttl)); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, s.cfg.Timeout)
	defer cancel()
	digest := jtirecord.Digest(issuer, id)
	written, err := s.pool.Exec(ctx, s.use, digest[:], jtirecord.Milliseconds(ttl))
	if err != nil {
		return fmt.Errorf("pgstore: %w", err)
	}
	if written.RowsAffected() == 0 {
		return jti.ErrUsed
	}
	if s.cfg.PurgeEvery > 0 {
		s.purgeDue.Do(func() { go s.purgeAlone() })
	}
	return nil
}

// Purge deletes the expired rows, 1,000 to a statement, and returns how many.
// Expired rows are never mistaken for live ones, so this only frees space.
func (s *Store) Purge(ctx context.Context) (int64, error) {
	if s.invalid != nil {
		return 0, s.invalid
	}
	for total := int64(0); ; {
		deleted, err := s.pool.Exec(ctx, s.purge)
		if err != nil {
			return total, fmt.Errorf("pgstore: %w", err)
		}
		if total += deleted.RowsAffected(); deleted.RowsAffected() < purgeBatch {
			return total, nil
		}
	}
}

func (s *Store) purgeAlone() {
	if s.purging.Swap(true) {
		return
	}
	defer s.purging.Store(false)
	ctx, cancel := context.WithTimeout(context.Background(), purgeLimit)
	defer cancel()
	if deleted, err := s.Purge(ctx); err != nil && s.cfg.Logger != nil {
		s.cfg.Logger.Warn("tabtrust: purging expired ids failed", "table", s.cfg.Table, "deleted", deleted, "error", text.Of(err))
	}
}

package pgstore

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

// SQLSTATE codes.
const undefinedTable, undefinedSchema, readOnly = "42P01", "3F000", "25006"

func hasState(err error, states ...string) bool {
	failure, ok := errors.AsType[*pgconn.PgError](err)
	return ok && slices.Contains(states, failure.Code)
}

// poolerSafeMode returns a mode in which a statement relies on no earlier round trip.
// A pool that is set to the simple protocol keeps it, since its proxy may know no other.
func poolerSafeMode(pool *pgxpool.Pool) pgx.QueryExecMode {
	if pool != nil && pool.Config().ConnConfig.DefaultQueryExecMode == pgx.QueryExecModeSimpleProtocol {
		return pgx.QueryExecModeSimpleProtocol
	}
	return pgx.QueryExecModeExec
}

// exec runs a statement. By default pgx prepares it first, which is faster but fails if a
// pooler then runs it on another server connection. So only a direct connection may prepare.
func (s *Store) exec(ctx context.Context, sql string, args ...any) (tag pgconn.CommandTag, err error) {
	err = s.onPrimary(ctx, func(conn *pgx.Conn) error {
		direct, err := s.isDirect(ctx, conn)
		if err != nil {
			return err
		}
		if direct {
			tag, err = conn.Exec(ctx, sql, args...)
		} else {
			tag, err = conn.Exec(ctx, sql, append([]any{s.safeMode}, args...)...)
		}
		return err
	})
	return tag, err
}

// isDirect reports whether a connection has a server process to itself, and asks the server
// once for each connection. A pooler has no such process, so it makes up a process ID at login.
func (s *Store) isDirect(ctx context.Context, conn *pgx.Conn) (bool, error) {
	const key = "tabtrust/pgstore.direct"
	if direct, known := conn.PgConn().CustomData()[key].(bool); known {
		return direct, nil
	}
	var pid int64
	if err := conn.QueryRow(ctx, "SELECT pg_backend_pid()", s.safeMode).Scan(&pid); err != nil {
		return false, err
	}
	direct := pid == int64(conn.PgConn().PID())
	conn.PgConn().CustomData()[key] = direct
	return direct, nil
}

// onPrimary calls work with a connection from the pool. After a switchover the pool may
// hold connections to a server that is now read-only, and pgx would keep them. Each one
// that onPrimary meets is closed, and work runs again, which is safe since it wrote nothing.
func (s *Store) onPrimary(ctx context.Context, work func(*pgx.Conn) error) error {
	attempt := func(conn *pgxpool.Conn) error {
		err := work(conn.Conn())
		if hasState(err, readOnly) {
			_ = conn.Conn().Close(ctx)
		}
		return err
	}
	err := s.pool.AcquireFunc(ctx, attempt)
	if !hasState(err, readOnly) {
		return err
	}
	// That is enough attempts to get past every old connection and reach a new one.
	for range s.pool.Stat().TotalConns() + 1 {
		if err = s.pool.AcquireFunc(ctx, attempt); !hasState(err, readOnly) {
			return err
		}
	}
	return fmt.Errorf("connect to the primary, since this connection is read-only: %w", err)
}

package accesstest

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/stretchr/testify/require"

	"rowgate/internal/auth"
)

// Denied is the SQLSTATE of a missing privilege and of a row that a policy refuses.
const Denied = "42501"

// State returns an error's SQLSTATE; "" for no error, and the text of one that has none.
func State(err error) string {
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok {
		return pgErr.Code
	} else if err != nil {
		return err.Error()
	}
	return ""
}

// Begin follows the SQL recipe: a transaction as rowgate_app with the user's
// claims. It is rolled back when the test ends.
func (u *User) Begin(isolation pgx.TxIsoLevel) pgx.Tx {
	t := u.world.T
	t.Helper()
	tx, err := u.world.Operator.BeginTx(t.Context(), pgx.TxOptions{BeginQuery: `begin isolation level ` + string(isolation) +
		`; set local role rowgate_app; set local jwt.claims.roles = '` + u.Caller.Claims() +
		`'; set local rowgate.link = '` + string(auth.LinkOf(auth.WithLink(t.Context(), u.link))) + `'`})
	require.NoError(t, err)
	t.Cleanup(func() { _ = tx.Rollback(context.Background()) })
	return tx
}

// Column returns a query's one column of text, through the recipe.
func (u *User) Column(sql string, args ...any) []string {
	t := u.world.T
	t.Helper()
	tx := u.Begin(pgx.ReadCommitted)
	defer tx.Rollback(t.Context())
	return Column(t, tx, sql, args...)
}

// Exec runs and commits a statement through the recipe, and returns the number of rows written.
func (u *User) Exec(sql string, args ...any) (int64, error) {
	t := u.world.T
	t.Helper()
	tx := u.Begin(pgx.ReadCommitted)
	defer tx.Rollback(t.Context())
	tag, err := tx.Exec(t.Context(), sql, args...)
	if err != nil {
		return 0, err
	}
	return tag.RowsAffected(), tx.Commit(t.Context())
}

// Writes runs a statement through the recipe that has to write one row.
func (u *User) Writes(sql string, args ...any) {
	t := u.world.T
	t.Helper()
	written, err := u.Exec(sql, args...)
	require.NoError(t, err, sql)
	require.EqualValues(t, 1, written, sql)
}

// Raises runs a statement through the recipe that has to fail with the SQLSTATE.
func (u *User) Raises(state, sql string, args ...any) {
	u.world.T.Helper()
	_, err := u.Exec(sql, args...)
	require.Equal(u.world.T, state, State(err), "%s\n%v", sql, err)
}

// Cannot runs a statement through the recipe that has to be denied, or to find no row, and to change nothing.
func (u *User) Cannot(sql string, args ...any) {
	t := u.world.T
	t.Helper()
	u.world.Unchanged(func() {
		t.Helper()
		written, err := u.Exec(sql, args...)
		require.Contains(t, []string{"", Denied}, State(err), "%s\n%v", sql, err)
		require.Zero(t, written, sql)
	})
}

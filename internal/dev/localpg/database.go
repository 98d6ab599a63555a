package localpg

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"net"
	"net/url"
	"strconv"

	"github.com/jackc/pgx/v5"
)

const superuser = "postgres"

// Owner is the login that owns every database made by EnsureDatabase. It may
// create roles but is no superuser, like the login of a hosted Postgres.
const Owner = "rowgate_owner"

// SuperuserURL returns the address of a database for the superuser.
func (c *Cluster) SuperuserURL(database string) string {
	return c.url(superuser, c.password, database)
}

// OwnerURL returns the address of a database for Owner.
func (c *Cluster) OwnerURL(database string) string {
	return c.url(Owner, c.ownerPassword(), database)
}

// ownerPassword is derived one way, so that showing it does not give away the superuser's.
func (c *Cluster) ownerPassword() string {
	sum := sha256.Sum256([]byte(Owner + c.password))
	return hex.EncodeToString(sum[:16])
}

func (c *Cluster) url(user, password, database string) string {
	address := url.URL{
		Scheme:   "postgres",
		User:     url.UserPassword(user, password),
		Host:     net.JoinHostPort(host, strconv.Itoa(c.port)),
		Path:     database,
		RawQuery: "sslmode=disable",
	}
	return address.String()
}

// EnsureDatabase creates Owner and an empty database of theirs, where either is missing.
func (c *Cluster) EnsureDatabase(ctx context.Context, name string) error {
	conn, err := pgx.Connect(ctx, c.SuperuserURL("postgres"))
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	var hasOwner, hasDatabase bool
	err = conn.QueryRow(ctx, `select exists (select from pg_roles where rolname = $1),
		exists (select from pg_database where datname = $2)`, Owner, name).Scan(&hasOwner, &hasDatabase)
	if err == nil && !hasOwner {
		_, err = conn.Exec(ctx, fmt.Sprintf("create role %s login createrole password '%s'", Owner, c.ownerPassword()))
	}
	if err == nil && !hasDatabase {
		_, err = conn.Exec(ctx, fmt.Sprintf("create database %s owner %s", pgx.Identifier{name}.Sanitize(), Owner))
	}
	if err != nil {
		return fmt.Errorf("create the database %s: %w", name, err)
	}
	return nil
}

package sqlfile

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"rowgate/internal/dev/localpg"
)

// Outcome says what Load did.
type Outcome int

// The outcomes. After the last two, the database is as it was.
const (
	Loaded Outcome = iota
	LoadedBefore
	LoadedBeforeFromOtherText
)

// Fingerprint reads the files, so it also finds one that is missing.
func Fingerprint(paths []string) (string, error) {
	hash := sha256.New()
	for _, path := range paths {
		if err := withFile(path, func(file io.Reader) error { _, err := io.Copy(hash, file); return err }); err != nil {
			return "", err
		}
	}
	return fmt.Sprintf("loaded from SQL with the SHA-256 %x", hash.Sum(nil)), nil
}

func withFile(path string, use func(io.Reader) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	return use(file)
}

// Load runs the files in a database that has had none, all or nothing. They run in a copy, which
// then takes its place, so that they may hold transactions and what no transaction can.
func Load(ctx context.Context, cluster *localpg.Cluster, database string, paths []string, fingerprint string) (Outcome, error) {
	admin, err := pgx.Connect(ctx, cluster.SuperuserURL("postgres"))
	if err != nil {
		return 0, err
	}
	defer admin.Close(ctx)
	var earlier *string
	if err := admin.QueryRow(ctx, `select shobj_description(oid, 'pg_database') from pg_database where datname = $1`, database).Scan(&earlier); err != nil {
		return 0, err
	} else if earlier != nil && *earlier == fingerprint {
		return LoadedBefore, nil
	} else if earlier != nil {
		return LoadedBeforeFromOtherText, nil
	}

	spare := database + "_loading"
	drop := func(ctx context.Context) error {
		_, err := admin.Exec(ctx, `drop database if exists `+spare+` with (force)`)
		return err
	}
	if err = drop(ctx); err == nil {
		_, err = admin.Exec(ctx, fmt.Sprintf(`create database %s template %s owner %s`, spare, database, localpg.Owner))
	}
	for _, path := range paths {
		if err == nil {
			err = runFile(ctx, cluster.SuperuserURL(spare), path)
		}
	}
	if err == nil {
		_, err = admin.Exec(ctx, fmt.Sprintf(`comment on database %s is '%s';
			alter database %s rename to %[3]s_replaced; alter database %[1]s rename to %[3]s; alter database %[3]s_replaced rename to %[1]s`, spare, fingerprint, database))
	}
	return Loaded, errors.Join(err, drop(context.WithoutCancel(ctx)))
}

func runFile(ctx context.Context, url, path string) error {
	conn, err := pgconn.Connect(ctx, url)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	return withFile(path, func(file io.Reader) error {
		if err := run(ctx, conn, localpg.Owner, file); err != nil {
			return fmt.Errorf("%s:%w; nothing was loaded", path, err)
		}
		return nil
	})
}

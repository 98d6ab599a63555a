package pgconfig

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
)

const passwordAdvice = "percent-encode any @ / ? # % or space in the password (@ is %40), or leave it out and set PGPASSWORD"

// The driver's message quotes the URL, and cannot always find the password in it.
var errMalformed = errors.New("the database URL is malformed: use postgres://user:password@host:5432/database, and " + passwordAdvice)

var errNotShown = errors.New("the database's name holds an @, so the reason may quote a password and is left for psql to show: " + passwordAdvice)

// namingParameters are the URL's parameters whose value may well hold an @.
var namingParameters = []string{
	"application_name", "database", "dbname", "fallback_application_name", "host", "krbspn", "options", "passfile", "password",
	"role", "search_path", "service", "servicefile", "sslcert", "sslkey", "sslpassword", "sslrootcert", "user",
}

var customSetting = regexp.MustCompile(`^\w+(\.\w+)+$`)

// spillsPassword reports whether the driver took part of a password for something
// else, which it would then look up, send and quote. It ends the password at the
// first @ or /, so the sign is the true end: an @ further on.
func spillsPassword(databaseURL string) bool {
	scheme, rest, _ := strings.Cut(databaseURL, "://")
	if scheme != "postgres" && scheme != "postgresql" {
		// Any other URL is read as keyword=value.
		keyword, _, _ := strings.Cut(databaseURL, "=")
		return strings.Contains(keyword, "://")
	}
	if end := strings.IndexAny(rest, "@/"); end >= 0 && rest[end] == '@' {
		rest = rest[end+1:]
	}
	address, query, _ := strings.Cut(rest, "?")
	hosts, database, _ := strings.Cut(address, "/")
	if _, afterAt, _ := strings.Cut(database, "@"); strings.Contains(hosts, "@") || strings.ContainsAny(afterAt, ":/,") {
		return true
	}
	for parameter := range strings.SplitSeq(query, "&") {
		name, _, _ := strings.Cut(parameter, "=")
		if strings.Contains(parameter, "@") && !customSetting.MatchString(name) && !slices.Contains(namingParameters, name) {
			return true
		}
	}
	return false
}

// MayHoldPassword reports whether the host and the database may be pieces of a password:
// postgres://u:a@b/c@d reads well as the database c@d on b, and as the password a@b/c.
func MayHoldPassword(config *pgconn.Config) bool { return strings.Contains(config.Database, "@") }

// Discreet hides a failure to connect if it may quote part of a password.
func Discreet(err error) error {
	if failure, ok := errors.AsType[*pgconn.ConnectError](err); ok && MayHoldPassword(failure.Config) {
		return errNotShown
	}
	return err
}

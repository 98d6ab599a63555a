package pgtest

import (
	"crypto/hmac"
	"crypto/pbkdf2"
	"crypto/sha256"
	"encoding/base64"
	"fmt"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/dev/localpg"
)

// cheapenLogins stores the same passwords with one round of SCRAM's hashing. The
// usual 4,096, under the race detector, cost more than the rest of a connection.
func cheapenLogins(cluster *localpg.Cluster) error {
	for _, url := range []string{cluster.SuperuserURL("postgres"), cluster.OwnerURL("postgres")} {
		login, err := pgx.ParseConfig(url)
		if err != nil {
			return err
		}
		verifier, err := oneRoundVerifier(login.Password)
		if err != nil {
			return err
		}
		if err := administer(cluster, fmt.Sprintf("alter role %s password '%s'", login.User, verifier)); err != nil {
			return err
		}
	}
	return nil
}

// oneRoundVerifier is a password as pg_authid holds it. Postgres 15 has no setting for the rounds.
func oneRoundVerifier(password string) (string, error) {
	salt := []byte("a throwaway salt")
	salted, err := pbkdf2.Key(sha256.New, password, salt, 1, sha256.Size)
	if err != nil {
		return "", err
	}
	key := func(name string) []byte {
		mac := hmac.New(sha256.New, salted)
		mac.Write([]byte(name))
		return mac.Sum(nil)
	}
	stored, encode := sha256.Sum256(key("Client Key")), base64.StdEncoding.EncodeToString
	return fmt.Sprintf("SCRAM-SHA-256$1:%s$%s:%s", encode(salt), encode(stored[:]), encode(key("Server Key"))), nil
}

package accesstest_test

import (
	"testing"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/db"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

func TestEachCallerMayDoExactlyWhatTheMatrixSays(t *testing.T) {
	t.Parallel()
	for _, strategy := range migrate.Strategies {
		t.Run(string(strategy), func(t *testing.T) {
			t.Parallel()
			accesstest.Matrix(t, pgtest.Migrated(t, strategy), db.Config{})
		})
	}
}

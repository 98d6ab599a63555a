package localpg_test

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/dev/localpg"
	"rowgate/internal/testkit/pgtest"
)

const patience, tick = time.Minute, 20 * time.Millisecond

func open(t *testing.T, options localpg.Options) *localpg.Cluster {
	options.Settings = map[string]string{"fsync": "off"}
	cluster, err := localpg.Open(t.Context(), options)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, cluster.Close()) })
	return cluster
}

func execute(t *testing.T, cluster *localpg.Cluster, statements string) {
	_, err := pgtest.Connect(t, cluster.SuperuserURL("postgres")).Exec(t.Context(), statements)
	require.NoError(t, err)
}

func ask(t *testing.T, cluster *localpg.Cluster, query string) (answer string) {
	require.NoError(t, pgtest.Connect(t, cluster.SuperuserURL("postgres")).QueryRow(t.Context(), query).Scan(&answer))
	return answer
}

func TestClusterIsPrivateAndSpeaksUTF8(t *testing.T) {
	cluster := open(t, localpg.Options{})
	require.Equal(t, "127.0.0.1", ask(t, cluster, "show listen_addresses"))
	require.Empty(t, ask(t, cluster, "show unix_socket_directories"))
	require.Equal(t, "é", ask(t, cluster, "select lower('É')"))

	_, err := pgx.Connect(t.Context(), fmt.Sprintf("postgres://postgres:guess@127.0.0.1:%d/postgres", cluster.Port()))
	require.ErrorContains(t, err, "password authentication failed")

	require.NoError(t, cluster.Close())
	require.NoDirExists(t, filepath.Dir(cluster.DataDir()))
}

func TestClusterRunsTheVersionThatWasAskedFor(t *testing.T) {
	cluster := open(t, localpg.Options{})
	major := fmt.Sprint(cluster.Binaries().Major)
	require.Equal(t, cmp.Or(os.Getenv(localpg.VersionVariable), major), major)
	require.Equal(t, major, ask(t, cluster, "select (current_setting('server_version_num')::int / 10000)::text"))
}

func TestDataOutlivesStopKillAndReopening(t *testing.T) {
	closed := t.TempDir()
	require.NoError(t, os.Chmod(closed, 0o700))
	options := localpg.Options{Dir: filepath.Join(closed, "a folder's name")}
	cluster := open(t, options)
	execute(t, cluster, "create table kept as select 'still here' as note")

	for _, end := range []func() error{cluster.Kill, cluster.Stop} {
		require.NoError(t, end())
		_, err := pgx.Connect(t.Context(), cluster.SuperuserURL("postgres"))
		require.Error(t, err)
		require.NoError(t, cluster.Start(t.Context()))
		require.Equal(t, "still here", ask(t, cluster, "table kept"))
	}

	_, err := localpg.Open(t.Context(), options)
	require.ErrorContains(t, err, "in use by another gateway")

	require.NoError(t, cluster.Kill())
	require.NoError(t, cluster.Close())
	require.Equal(t, "still here", ask(t, open(t, options), "table kept"))

	info, err := os.Stat(closed)
	require.NoError(t, err)
	require.EqualValues(t, 0o700, info.Mode().Perm())
}

func TestTakenPortIsAnErrorOnlyIfItWasAskedFor(t *testing.T) {
	dir := t.TempDir()
	first := open(t, localpg.Options{Dir: dir})
	require.NoError(t, first.Close())
	squatter, err := net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", first.Port()))
	require.NoError(t, err)
	defer squatter.Close()

	_, err = localpg.Open(t.Context(), localpg.Options{Dir: dir, Port: first.Port()})
	require.ErrorContains(t, err, fmt.Sprintf("port %d is in use", first.Port()))
	require.NotEqual(t, first.Port(), open(t, localpg.Options{Dir: dir}).Port())
}

func TestFolderThatCannotBeUsedIsLeftAsItWas(t *testing.T) {
	for reason, files := range map[string][]string{
		"not Rowgate's": {"thesis.txt"},
		"PG_VERSION":    {"rowgate.lock", "postgres/base/1"},
		"Postgres 9":    {"rowgate.lock", "postgres/PG_VERSION"},
	} {
		dir := t.TempDir()
		for _, file := range files {
			require.NoError(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, file)), 0o700))
			require.NoError(t, os.WriteFile(filepath.Join(dir, file), []byte("9\n"), 0o600))
		}
		_, err := localpg.Open(t.Context(), localpg.Options{Dir: dir})
		require.ErrorContains(t, err, reason)
		entries, err := os.ReadDir(dir)
		require.NoError(t, err)
		require.Len(t, entries, len(files))
		require.FileExists(t, filepath.Join(dir, files[len(files)-1]))
	}
}

func TestBadSettingIsNamed(t *testing.T) {
	_, err := localpg.Open(t.Context(), localpg.Options{Settings: map[string]string{"fsync": "off", "no_such_setting": "1"}})
	require.ErrorContains(t, err, "no_such_setting")
}

func TestReplicaFollowsItsPrimary(t *testing.T) {
	primary := open(t, localpg.Options{})
	replica, err := primary.OpenReplica(t.Context(), localpg.Options{})
	require.NoError(t, err)
	defer func() { require.NoError(t, replica.Close()) }()

	execute(t, primary, "create table later ()")
	require.Equal(t, "true", ask(t, replica, "select pg_is_in_recovery()::text"))
	conn := pgtest.Connect(t, replica.SuperuserURL("postgres"))
	require.Eventually(t, func() bool {
		_, err := conn.Exec(t.Context(), "table later")
		return err == nil
	}, patience, tick)
}

const holderVariable = "LOCALPG_TEST_HOLDER"

// TestMain lets the test binary stand in for a program that holds a cluster until it is killed.
func TestMain(m *testing.M) {
	if os.Getenv(holderVariable) == "" {
		os.Exit(m.Run())
	}
	cluster, err := localpg.Open(context.Background(), localpg.Options{Settings: map[string]string{"fsync": "off"}})
	if err != nil {
		panic(err)
	}
	fmt.Println(cluster.SuperuserURL("postgres"), filepath.Dir(cluster.DataDir()))
	_, _ = os.Stdin.Read(make([]byte, 1))
	_ = cluster.Close()
}

func TestKilledProgramLeavesNoServerAndNoTemporaryFolder(t *testing.T) {
	holder := exec.Command(os.Args[0])
	holder.Env = append(os.Environ(), holderVariable+"=1")
	_, err := holder.StdinPipe()
	require.NoError(t, err)
	stdout, err := holder.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, holder.Start())
	line, err := bufio.NewReader(stdout).ReadString('\n')
	require.NoError(t, err)
	url, dir, _ := strings.Cut(strings.TrimSpace(line), " ")
	conn := pgtest.Connect(t, url)
	require.DirExists(t, dir)

	require.NoError(t, holder.Process.Kill())
	require.Error(t, holder.Wait())
	require.Eventually(t, func() bool {
		_, err := os.Stat(dir)
		return os.IsNotExist(err)
	}, patience, tick)
	require.Error(t, conn.Ping(t.Context()))
}

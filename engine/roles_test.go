package engine_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/rootward/rootward/catalog/store"
	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/network"
)

func TestAnOrdinaryRoleOnlyQueries(t *testing.T) {
	e := newEngine(t, engine.Config{DataDir: t.TempDir(), Password: "first"})
	admin := connect(t, e, "")
	admin.expect("CREATE USER alice PASSWORD 'a'; CREATE MATERIALIZED VIEW v AS SELECT count(*) FROM sensors", "")
	alice, aliceAgain := connect(t, e, "alice"), connect(t, e, "alice")
	alice.expect("SELECT * FROM v; LISTEN v; SHOW is_superuser", "9; off")
	for _, sql := range []string{
		"CREATE MATERIALIZED VIEW w AS SELECT 1", "DROP MATERIALIZED VIEW v",
		"CREATE ROLE bob", "DROP ROLE alice", "ALTER ROLE alice SUPERUSER", "ALTER ROLE rootward PASSWORD 'mine'",
		fmt.Sprintf("SELECT pg_cancel_backend(%d)", admin.PID()), fmt.Sprintf("SELECT pg_terminate_backend(%d)", admin.PID()),
	} {
		alice.expect(sql, "42501")
	}
	alice.expect("SET ROLE rootward", "0A000")
	alice.expect("SET SESSION AUTHORIZATION rootward", "0A000")
	alice.expect("SELECT state, query FROM pg_stat_activity WHERE pid = $1", "NULL <insufficient privilege>", fmt.Sprint(admin.PID()))
	alice.expect("SELECT pg_terminate_backend($1)", "t", fmt.Sprint(aliceAgain.PID()))
	aliceAgain.expect("SELECT 1", "57P01")

	alice.expect("ALTER ROLE CURRENT_USER PASSWORD 'b'", "")
	if e.CheckPassword("alice", "b") != nil || e.CheckPassword("alice", "a") == nil || e.CheckPassword("nobody", "") == nil {
		t.Error("the wrong passwords pass")
	}

	loss := network.Conditions{Seed: 1, LinkLoss: 0.25}
	if alice.SetLiveConditions(loss) == nil || admin.SetLiveConditions(network.Conditions{LinkLoss: 2}) == nil {
		t.Error("the live loss was changed wrongly")
	}
	admin.expect("ALTER ROLE alice SUPERUSER", "")
	must(t, alice.SetLiveConditions(loss))
	admin.expect("SHOW link_loss; DROP ROLE alice", "0.25")
	alice.expect("CREATE ROLE alice SUPERUSER", "42501")
}

func TestRolesFollowTheTransaction(t *testing.T) {
	e := newEngine(t, engine.Config{DataDir: t.TempDir()})
	u, rival := connect(t, e, ""), connect(t, e, "")
	const list = "SELECT rolname, rolcanlogin FROM pg_roles WHERE rolname <> 'rootward' ORDER BY 1"
	u.expect("BEGIN; CREATE ROLE a; ROLLBACK;"+list, "")
	u.expect("BEGIN; CREATE ROLE a; ALTER ROLE a LOGIN; SAVEPOINT s; CREATE ROLE b; ROLLBACK TO s; COMMIT;"+list, "a t")

	u.expect("BEGIN; CREATE ROLE b; CREATE ROLE c", "")
	rival.expect("CREATE ROLE c", "")
	u.expect("COMMIT", "42710")
	u.expect(list, "a t; c f")

	u.expect("DROP ROLE a, nobody", "42704")
	u.expect("DROP ROLE IF EXISTS c, nobody;"+list, `role "nobody" does not exist, skipping; a t`)
	u.expect("ALTER ROLE rootward NOLOGIN", "42501")
	connect(t, e, "guest").expect("DROP ROLE rootward", "55006")
	u.expect("ALTER ROLE a PASSWORD 'SCRAM-SHA-256$broken'", "22023")
	u.expect("ALTER ROLE a PASSWORD 'md5"+"0123456789abcdef0123456789abcdef'", "0A000")
}

func TestPasswordsOutliveTheServerButTheFirstOneIsNotStored(t *testing.T) {
	dir := t.TempDir()
	e := newEngine(t, engine.Config{DataDir: dir, Password: "for this run"})
	connect(t, e, "").expect("CREATE USER alice PASSWORD 'plain words'; ALTER ROLE rootward LOGIN", "")
	must(t, e.Close())
	if file, err := os.ReadFile(filepath.Join(dir, store.FileName)); err != nil || bytes.Contains(file, []byte("plain words")) {
		t.Fatalf("the file holds a password, or: %v", err)
	}

	e = newEngine(t, engine.Config{DataDir: dir})
	if !e.PasswordRequired() || e.CheckPassword("alice", "plain words") != nil || e.CheckPassword("rootward", "for this run") == nil {
		t.Error("the wrong passwords outlived the server")
	}
}

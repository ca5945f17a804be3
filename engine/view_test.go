package engine_test

import (
	"strings"
	"testing"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/network"
)

const state = "SELECT state FROM rootward_views WHERE name = 'v'"

func TestAViewStoresEveryEpochWithTheSettingsOfItsMoment(t *testing.T) {
	u := connect(t, newEngine(t, engine.Config{DataDir: t.TempDir()}), "")
	u.expect(`SET epsilon = 0.25; SET clock = 'end'; SET statement_timeout = '1h';
		CREATE MATERIALIZED VIEW v (e) AS SELECT epoch, count(*), current_setting('epsilon') AS epsilon, current_setting('clock') AS clock
		FROM sensors SAMPLE PERIOD 5ms FOR 3; RESET ALL; SELECT count FROM v WHERE e = 1`, "9")
	u.await(state, "finished")
	u.expect("SELECT * FROM v", "1 9 0.25 live; 2 9 0.25 live; 3 9 0.25 live")
	u.expect("SELECT e FROM v WHERE e BETWEEN 2 AND 2.5; SELECT matviewname FROM pg_matviews", "2; v")
	u.expect("DROP MATERIALIZED VIEW v; SELECT * FROM v", "42P01")
}

func TestAViewKeepsEveryType(t *testing.T) {
	u := connect(t, newEngine(t, engine.Config{DataDir: t.TempDir()}), "")
	const values = `SELECT true AS a, 1.50 AS b, 'NaN'::float8 AS c, '' AS d, NULL::int AS e, ARRAY[1.5, NULL]::float8[] AS f,
		interval '1 mon 2 sec' AS g, 'infinity'::timestamptz AS h, '{"a": 1}'::jsonb AS i, '\x00'::bytea AS j, date '2025-01-02' AS k`
	u.expect("CREATE MATERIALIZED VIEW v AS "+values+"; SELECT * FROM v", u.ask(values))
}

func TestAViewRetainsOnlyRecentEpochs(t *testing.T) {
	u := connect(t, newEngine(t, engine.Config{DataDir: t.TempDir()}), "")
	u.expect("CREATE MATERIALIZED VIEW v WITH (retain = '6 ms') AS SELECT epoch, count(*) FROM sensors SAMPLE PERIOD 2ms FOR 10", "")
	u.await(state, "finished")
	u.expect("SELECT epoch FROM v", "8; 9; 10")
}

func TestABadViewIsRefusedAndLeavesNothing(t *testing.T) {
	u := connect(t, newEngine(t, engine.Config{DataDir: t.TempDir()}), "")
	for rest, want := range map[string]string{
		"sensors AS SELECT 1":                                                                 "42P07",
		"pg_catalog.v AS SELECT 1":                                                            "42501",
		"v AS SELECT min(light), min(temperature) FROM sensors":                               "42701",
		"v AS SELECT ROW(1, 2)":                                                               "42P16",
		"v (a, b) AS SELECT 1":                                                                "42601",
		"v WITH (retain = 30) AS SELECT 1":                                                    "22023",
		"v WITH (retain = '-1 day') AS SELECT 1":                                              "22023",
		"v WITH (fillfactor = 1) AS SELECT 1":                                                 "22023",
		"v AS SELECT sum(1 / (nodeid - 5)) FROM sensors SAMPLE PERIOD 1s":                     "22012",
		"v AS SELECT light FROM sensors SAMPLE PERIOD 1s LIMIT 5":                             "0A000",
		"v AS SELECT avg(light) FROM (SELECT light FROM sensors SAMPLE PERIOD 1s FOR 5) AS s": "0A000",
	} {
		u.expect("CREATE MATERIALIZED VIEW "+rest, want)
	}
	u.expect("SELECT count(*) FROM rootward_views", "0")
	u.expect("DROP MATERIALIZED VIEW sensors", "42809")
	u.expect("DROP MATERIALIZED VIEW v", "42P01")
	connect(t, newEngine(t, engine.Config{}), "").expect("CREATE MATERIALIZED VIEW v AS SELECT 1", "55000")
}

func TestAViewInATransactionStartsAtTheCommit(t *testing.T) {
	u := connect(t, newEngine(t, engine.Config{DataDir: t.TempDir()}), "")
	const later = "the view starts, and can be read, once this transaction commits"
	u.expect("BEGIN; CREATE MATERIALIZED VIEW v AS SELECT 1 AS n; ROLLBACK;"+state, later)
	u.expect("CREATE MATERIALIZED VIEW v AS SELECT 1 AS n; PREPARE p AS SELECT * FROM v; EXECUTE p", "1")
	u.expect("BEGIN; DROP MATERIALIZED VIEW v; CREATE MATERIALIZED VIEW v AS SELECT 2 AS n; COMMIT", later)
	u.await("EXECUTE p", "2")
	u.expect("DROP MATERIALIZED VIEW v; CREATE MATERIALIZED VIEW v AS SELECT 'two' AS n; EXECUTE p", "0A000")
}

func TestAViewThatNoLongerFitsStaysReadableAndSaysWhy(t *testing.T) {
	dir := t.TempDir()
	restart := func(e *engine.Engine, motes network.Network) (*engine.Engine, user) {
		if e != nil {
			must(t, e.Close())
		}
		e = newEngine(t, engine.Config{DataDir: dir, Network: motes})
		return e, connect(t, e, "")
	}
	e, u := restart(nil, nineMotes(t, "noise=uniform:7,7"))
	u.expect(`CREATE MATERIALIZED VIEW v AS SELECT epoch, max(noise) FROM sensors SAMPLE PERIOD 20ms;
		CREATE MATERIALIZED VIEW single AS SELECT count(*) FROM sensors`, "")

	for field, reason := range map[string]string{
		"other=uniform:1,2":  `column "noise" does not exist`,
		"noise=gaussian:0,1": "its query no longer gives the columns that are stored",
	} {
		e, u = restart(e, nineMotes(t, field))
		u.await(state, "stopped")
		u.expect("SELECT max FROM v WHERE epoch = 1", `materialized view "v" has stopped: `+reason+"; 7")
		if _, health := get(t, e.HealthHandler()); !strings.Contains(health, "degraded") {
			t.Errorf("health: %s", health)
		}
	}

	last := u.ask("SELECT last_epoch FROM rootward_views WHERE name = 'v'")
	_, u = restart(e, nineMotes(t, "noise=uniform:8,8"))
	u.await("SELECT min(epoch) > "+last+" FROM v WHERE max = 8", "t")
	u.expect("SELECT count(*) = count(DISTINCT epoch) FROM v; SELECT * FROM single", "t; 9")
}

func TestListeningFollowsTheTransaction(t *testing.T) {
	u := connect(t, newEngine(t, engine.Config{DataDir: t.TempDir()}), "")
	u.ask("LISTEN a; LISTEN b; BEGIN; UNLISTEN b; COMMIT; BEGIN; LISTEN c; UNLISTEN a; ROLLBACK")
	for _, name := range []string{"a", "b", "c"} {
		u.expect("CREATE MATERIALIZED VIEW "+name+" AS SELECT nodeid, 'x\"' AS label FROM sensors WHERE nodeid < 3 ORDER BY 1", "")
	}
	u.await("SELECT count(*) FROM rootward_views WHERE state = 'finished'", "3")
	var got []string
	for _, n := range u.TakeNotifications() {
		got = append(got, n.Channel+n.Payload)
	}
	if want := `a{"nodeid":1,"label":"x\""} a{"nodeid":2,"label":"x\""}`; strings.Join(got, " ") != want {
		t.Errorf("got %s", got)
	}
}

func TestAListenerThatFallsBehindIsToldSo(t *testing.T) {
	e := newEngine(t, engine.Config{DataDir: t.TempDir()})
	deaf := connect(t, e, "")
	deaf.ask("LISTEN v")
	connect(t, e, "").expect("CREATE MATERIALIZED VIEW v AS SELECT repeat('x', 1000000) FROM sensors SAMPLE PERIOD 1ms FOR 4", "")
	deaf.await("SELECT 1", "54000")
}

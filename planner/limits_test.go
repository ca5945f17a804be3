package planner

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/types"
)

const manyRows = "generate_series(1, 1e12::bigint)"

func TestWhatAccumulatesIsRefusedAtTheBudget(t *testing.T) {
	lab := newLab(t)
	lab.runtime.MemoryBytes = 1 << 20
	for _, sql := range []string{
		"SELECT g FROM " + manyRows + " g ORDER BY g",
		"SELECT count(*) FROM (SELECT DISTINCT g FROM " + manyRows + " g) d",
		"SELECT count(*) FROM " + manyRows + " g GROUP BY g",
		"SELECT array_agg(g) FROM " + manyRows + " g",
		"SELECT median(g) FROM " + manyRows + " g",
		"SELECT ARRAY(SELECT " + manyRows + ")",
		"SELECT 0 IN (SELECT " + manyRows + ")",
		"SELECT FROM " + manyRows + " g JOIN " + manyRows + " h ON g = h",
		"SELECT rank() OVER () FROM " + manyRows,
		"SELECT 1 EXCEPT SELECT " + manyRows,
		"WITH m AS MATERIALIZED (SELECT " + manyRows + ") SELECT count(*) FROM m",
		"WITH RECURSIVE t(n) AS (SELECT 1 UNION SELECT n + 1 FROM t) SELECT count(*) FROM t",
		"WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL SELECT n FROM t, (VALUES (1), (2)) two) SELECT count(*) FROM t",
	} {
		_, err := lab.query(t.Context(), sql)
		if err == nil || types.AsError(err).Code != types.OutOfMemory || types.AsError(err).Hint == "" {
			t.Errorf("%s: got %v, want 53200 with a hint", sql, err)
		}
	}
}

func TestWhatStreamsNeedsLittleMemory(t *testing.T) {
	grid := newGenerated(t, world.Recipe{Topology: "grid:2x2"})
	grid.runtime.MemoryBytes = 200 << 10
	for sql, want := range map[string]string{
		"SELECT g FROM generate_series(1, 100000) g ORDER BY g DESC LIMIT 1":                                      "100000",
		"SELECT " + manyRows + " OFFSET 50000 LIMIT 1":                                                            "50001",
		"WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM t WHERE n < 50000) SELECT count(*) FROM t":  "50000",
		"SELECT count(*) FROM generate_series(1, 50000) g WHERE g = (SELECT max(h) FROM generate_series(g, g) h)": "50000",
		`WITH stream AS (
			WITH s AS MATERIALIZED (SELECT DISTINCT epoch, nodeid FROM sensors)
			SELECT epoch, rank() OVER (ORDER BY nodeid) FROM s JOIN s AS t USING (epoch, nodeid)
			WHERE nodeid IN (SELECT nodeid FROM s) AND EXISTS (SELECT FROM sensors WHERE nodeid = s.nodeid)
			ORDER BY 2 SAMPLE PERIOD 1s
		) SELECT epoch FROM generate_series(1, 1) g JOIN stream ON rank = g WHERE epoch = 3000 LIMIT 1`: "3000",
	} {
		if got := grid.mustQuery(t, sql); !slices.Equal(got, []string{want}) {
			t.Errorf("%s: got %q, want %s", sql, got, want)
		}
	}
}

func TestEveryLoopNoticesCancellation(t *testing.T) {
	grid := newGenerated(t, world.Recipe{Topology: "grid:2x2"})
	for _, sql := range []string{
		"SELECT FROM " + manyRows + " g WHERE g < 0",
		"SELECT FROM " + manyRows + " OFFSET 1e11",
		"SELECT FROM generate_series(1, 10000) a, generate_series(1, 10000) b, generate_series(1, 10000) c WHERE a + b + c < 0",
		"SELECT FROM generate_series(1, 1e9::int) g WHERE g < ALL (SELECT -generate_series(1, 1000))",
		"SELECT array_agg(g) OVER (ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING) FROM generate_series(1, 200000) g",
		"WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL SELECT n FROM t) SELECT count(*) FROM t",
		"SELECT FROM sensors WHERE nodeid < 0 SAMPLE PERIOD 1s",
		"SELECT WHERE false SAMPLE PERIOD 1s",
	} {
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		_, err := grid.query(ctx, sql)
		cancel()
		wantCode(t, err, types.QueryCanceled)
	}
}

func TestTheCauseOfACancellationIsReported(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	cancel(types.Errorf(types.AdminShutdown, "the server is stopping"))
	_, err := newLab(t).query(ctx, "SELECT count(*) FROM "+manyRows)
	wantCode(t, err, types.AdminShutdown)
}

func TestTheSessionSetsTheShortestPeriod(t *testing.T) {
	lab := newLab(t)
	lab.runtime.MinPeriod = time.Second
	lab.mustQuery(t, "SELECT count(*) FROM sensors SAMPLE PERIOD 1s FOR 2")
	_, err := lab.query(t.Context(), "SELECT count(*) FROM sensors SAMPLE PERIOD 999ms FOR 2")
	wantCode(t, err, types.ProgramLimitExceeded)
}

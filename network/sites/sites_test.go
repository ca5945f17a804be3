package sites

import (
	"context"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/internal/testenv/testnats"
	"github.com/rootward/rootward/internal/testenv/testserver"
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/types"
)

var quiet = slog.New(slog.DiscardHandler)

func connect(t *testing.T, broker *server.Server) *nats.Conn {
	t.Helper()
	conn, err := Connect(broker.ClientURL(), quiet)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(conn.Close)
	return conn
}

// watched is a network that counts its open runs, and whose waves can be held up.
type watched struct {
	network.Simulated
	started, open atomic.Int64
	stalled       atomic.Bool
}

type watchedRun struct {
	network.Run
	net *watched
}

func (w *watched) Start(ctx context.Context, q network.Query) (network.Run, error) {
	w.started.Add(1)
	w.open.Add(1)
	run, err := w.Simulated.Start(ctx, q)
	return watchedRun{run, w}, err
}

func (r watchedRun) Wave(ctx context.Context, w network.Wave) (network.Harvest, error) {
	for r.net.stalled.Load() && ctx.Err() == nil {
		time.Sleep(10 * time.Millisecond)
	}
	return r.Run.Wave(ctx, w)
}

func (r watchedRun) Close() {
	r.Run.Close()
	r.net.open.Add(-1)
}

func offer(t *testing.T, broker *server.Server, name, topology string, fields ...string) (*Site, *watched) {
	t.Helper()
	net := &watched{Simulated: testserver.Simulate(t, testserver.Generate(t, world.Recipe{Topology: topology, Fields: fields}))}
	site, err := Offer(t.Context(), connect(t, broker), name, net, quiet)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(site.Close)
	return site, net
}

func headSession(t *testing.T, broker *server.Server, sites int) *engine.Session {
	t.Helper()
	head, err := NewHead(t.Context(), connect(t, broker), 0, quiet)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(head.Close)
	eventually(t, "the head knows every site", func() bool { return len(head.Info().Sites) == sites })
	return testserver.Connect(t, testserver.Engine(t, engine.Config{Network: head}))
}

func eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !condition(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("never true: ", what)
		}
	}
}

func expect(t *testing.T, session *engine.Session, sql, want string) {
	t.Helper()
	var got []string
	for _, row := range testserver.Rows(t, session, "SELECT q::text FROM ("+sql+") q") {
		got = append(got, row[0].Text())
	}
	if strings.Join(got, " ") != want {
		t.Errorf("%s\ngot  %s\nwant %s", sql, got, want)
	}
}

func TestSitesAreOneNetwork(t *testing.T) {
	broker := testnats.Cluster(t, 1, 1024)[0] // so that nearly every message is split
	_, north := offer(t, broker, "north", "grid:10x10", "v=uniform:1,1", "site=uniform:7,7")
	_, south := offer(t, broker, "south", "line:30", "v=uniform:2.5,2.5", "wind=uniform:3,3")
	session := headSession(t, broker, 2)

	expect(t, session, "SELECT count(*), sum(v), median(v), count(DISTINCT nodeid), coverage() FROM sensors", "(130,175,1,100,1)")
	expect(t, session, "SELECT site, count(*), max(wind), max(sensor_site) FROM sensors GROUP BY site ORDER BY site", "(north,100,,7) (south,30,3,)")
	expect(t, session, "SELECT count(*) FROM (SELECT DISTINCT site, nodeid, x FROM sensors OFFSET 0) s", "(130)")
	expect(t, session, "SELECT site, count(*) FROM motes GROUP BY 1 ORDER BY 1", "(north,100) (south,30)")
	expect(t, session, "SELECT count(*) FROM links WHERE site = 'south'", "(58)")

	before := north.started.Load()
	expect(t, session, "SELECT count(*), coverage() FROM sensors WHERE site LIKE 's%' AND v > 0", "(30,1)")
	expect(t, session, "SELECT count(*) FROM sensors WHERE site IN ('east', 'west')", "(0)")
	if north.started.Load() != before {
		t.Error("a filter on site reached another site")
	}

	if err := session.Run(t.Context(), "SELECT sum(1 / (nodeid - 50)) FROM sensors", engine.Handler{}); err == nil || types.AsError(err).Code != types.DivisionByZero {
		t.Errorf("an error on a mote came back as %v", err)
	}
	if err := session.Run(t.Context(), "SELECT truth(sum(v)) FROM sensors", engine.Handler{}); err == nil {
		t.Error("a head answered truth")
	}
	eventually(t, "the sites have dropped the queries", func() bool { return north.open.Load()+south.open.Load() == 0 })
}

// The sites have the same mote ids, which a duplicate-insensitive summary must not take for repeats.
func TestEveryRoutingAndMethodSpansSites(t *testing.T) {
	broker := testnats.Cluster(t, 1, 0)[0]
	for i := range 3 {
		offer(t, broker, fmt.Sprint("site", i), "grid:12x12", fmt.Sprintf("v=uniform:%d,%d", 1000*i, 1000*i+999))
	}
	session := headSession(t, broker, 3)
	for _, routing := range []string{"tree", "fractional", "rings", "tributary_delta", "collect"} {
		testserver.Rows(t, session, "SET routing = "+routing)
		expect(t, session, "SELECT count(*) BETWEEN 320 AND 550, median(v) BETWEEN 1200 AND 1800, approx_count_distinct(nodeid) BETWEEN 110 AND 180, cardinality(array_agg(v)) FROM sensors", "(t,t,t,432)")
	}
	testserver.Rows(t, session, "SET routing = tree; SET epsilon = 0.05")
	for _, method := range strings.Fields("qdigest gk gk_gradient munro_paterson adaptive_munro_paterson sampling_flat sampling sampling_partitioned equi_width equi_depth uniform_sample list") {
		call := "median(v, method => '" + method + "')"
		expect(t, session, "SELECT bool_and(ok) FROM (SELECT "+call+" BETWEEN 1200 AND 1800 AND coverage() = 1 AS ok FROM sensors SAMPLE PERIOD 1ms FOR 3) e", "(t)")
	}
}

func TestASiteThatIsLateOrDownLowersCoverage(t *testing.T) {
	broker := testnats.Cluster(t, 1, 0)[0]
	offer(t, broker, "north", "line:30")
	south, southNet := offer(t, broker, "south", "line:10")
	session := headSession(t, broker, 2)
	if _, err := Offer(t.Context(), connect(t, broker), "south", southNet, quiet); err == nil || !strings.Contains(err.Error(), "already running") {
		t.Errorf("a second site of one name: %v", err)
	}

	// Each step waits for the count that the one before brings about.
	steps := []struct {
		count int64
		then  func()
	}{
		{40, func() { southNet.stalled.Store(true) }},
		{30, func() { southNet.stalled.Store(false) }},
		{40, south.Close},
		{30, func() { offer(t, broker, "south", "line:10") }},
		{40, func() { session.Cancel() }},
	}
	ctx, stop := context.WithTimeout(t.Context(), 2*time.Minute)
	defer stop()
	err := session.Run(ctx, "SELECT count(*), coverage() FROM sensors SAMPLE PERIOD 100ms", engine.Handler{Row: func(row types.Row) error {
		if math.Abs(row[1].Float()-float64(row[0].Int())/40) > 1e-9 {
			t.Errorf("%d motes, but coverage %g", row[0].Int(), row[1].Float())
		}
		if len(steps) > 0 && row[0].Int() == steps[0].count {
			steps[0].then()
			steps = slices.Delete(steps, 0, 1)
		}
		return nil
	}})
	if len(steps) > 0 {
		t.Errorf("%d steps never came: %v", len(steps), err)
	}
}

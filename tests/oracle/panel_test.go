// Package oracle_test puts the same SQL to Rootward, under two routings, and to
// a real PostgreSQL that holds the same rows. All must give the same answer.
package oracle_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/internal/testenv/testserver"
	"github.com/rootward/rootward/network/trace"
	"github.com/rootward/rootward/network/world"
)

// hold is how long a reading serves as its mote's sample.
const hold = time.Minute

// panel is the servers that answer each query.
type panel struct {
	tree, collect *client
	postgres      *client // nil if it is not installed
}

// newPanel lays a topology over a trace, whose CSV starts with the columns nodeid
// and time. Rootward's clock stands at the end of the trace, and its answers are exact.
func newPanel(t *testing.T, topology, csv string, postgres *client) *panel {
	t.Helper()
	w := loadWorld(t, topology, csv)
	url := testserver.URL(testserver.Serve(t, testserver.Engine(t, engine.Config{
		Network:  testserver.Simulate(t, w),
		Defaults: map[string]string{"clock": "end", "epsilon": "0", "relative_error": "0"},
	})))
	p := &panel{tree: connect(t, "tree", url+"&routing=tree"), collect: connect(t, "collect", url+"&routing=collect"), postgres: postgres}
	for _, c := range []*client{p.tree, p.collect} {
		if routing := c.mustAsk(t, "SHOW routing").rows[0][0]; routing != c.name {
			t.Fatalf("the connection for %s has the routing %s", c.name, routing)
		}
	}
	if postgres != nil {
		p.copyToPostgres(t, w, csv)
	}
	return p
}

func loadWorld(t *testing.T, topology, csv string) *world.World {
	t.Helper()
	path := filepath.Join(t.TempDir(), "trace.csv")
	must(t, os.WriteFile(path, []byte(csv), 0o600))
	recorded, _, err := trace.Load(trace.Config{Traces: []string{path}, Hold: hold})
	must(t, err)
	w, err := world.Topology(topology, 1)
	must(t, err)
	if len(w.IDs) != len(recorded.IDs) {
		t.Fatalf("%s has %d motes, and the trace %d", topology, len(w.IDs), len(recorded.IDs))
	}
	w.Data = recorded.Data
	return w
}

// copyToPostgres has PostgreSQL read the CSV for itself. Only the motes' places
// and routes come from Rootward.
func (p *panel) copyToPostgres(t *testing.T, w *world.World, csv string) {
	t.Helper()
	var names, definitions, routes []string
	for _, c := range w.Data.Columns() {
		names, definitions = append(names, c.Name), append(definitions, c.Name+" "+c.Type.String())
	}
	for _, row := range p.tree.mustAsk(t, "SELECT nodeid, parent, depth, x, y FROM motes").rows {
		routes = append(routes, "("+strings.Join(row, ", ")+")")
	}
	p.postgres.mustRun(t, fmt.Sprintf(`
		DROP SCHEMA public CASCADE; CREATE SCHEMA public;
		CREATE TABLE motes (nodeid int, parent int, depth int, x float8, y float8);
		INSERT INTO motes VALUES %s;
		CREATE TABLE trace (nodeid int, time timestamptz, %s)`, strings.Join(routes, ", "), strings.Join(definitions, ", ")))
	header, _, _ := strings.Cut(csv, "\n")
	_, err := p.postgres.conn.CopyFrom(t.Context(), strings.NewReader(csv), "COPY trace ("+header+") FROM STDIN CSV HEADER")
	must(t, err)
	p.postgres.mustRun(t, fmt.Sprintf(`
		CREATE TABLE readings AS
		SELECT 1::bigint AS epoch, time, nodeid, parent, depth, x, y, %[1]s FROM trace JOIN motes USING (nodeid);
		CREATE TABLE sensors AS
		SELECT DISTINCT ON (nodeid) epoch, clock AS time, nodeid, parent, depth, x, y, %[1]s
		FROM readings, (SELECT max(time) AS clock FROM trace) AS latest
		WHERE time > clock - interval '%[2]s' ORDER BY nodeid, readings.time DESC;
		ANALYZE motes, readings, sensors`, strings.Join(names, ", "), hold))
}

// client is a connection to one server.
type client struct {
	name    string
	conn    *pgconn.PgConn
	notices []string
}

func connect(t *testing.T, name, url string) *client {
	t.Helper()
	config, err := pgconn.ParseConfig(url)
	must(t, err)
	c := &client{name: name}
	config.OnNotice = func(_ *pgconn.PgConn, n *pgconn.Notice) { c.notices = append(c.notices, n.Severity+": "+n.Message) }
	c.conn, err = pgconn.ConnectConfig(t.Context(), config)
	must(t, err)
	t.Cleanup(func() { _ = c.conn.Close(context.Background()) })
	return c
}

func (c *client) mustRun(t *testing.T, sql string) {
	t.Helper()
	_, err := c.conn.Exec(t.Context(), sql).ReadAll()
	must(t, err)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

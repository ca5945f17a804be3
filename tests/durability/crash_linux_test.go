package durability

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testprocess"
)

const (
	motes = 9
	// Each row holds a random number, so that one sampled again is not the same.
	createViews = `
		CREATE MATERIALIZED VIEW IF NOT EXISTS raw AS
			SELECT epoch, nodeid, random()::text AS mark FROM sensors SAMPLE PERIOD 10ms;
		CREATE MATERIALIZED VIEW IF NOT EXISTS recent WITH (retain = '100 ms') AS
			SELECT epoch, median(temperature) FROM sensors SAMPLE PERIOD 7ms`
	selectRaw = "SELECT epoch, nodeid, mark FROM raw"
)

func TestServer(t *testing.T) {
	binary := testenv.Binary(t, "rootward")
	t.Run("kill -9", func(t *testing.T) { testKills(t, newFolder(t, binary)) })
	t.Run("SIGTERM", func(t *testing.T) { testCleanStop(t, newFolder(t, binary)) })
	t.Run("full disk", func(t *testing.T) { testFullDisk(t, newFolder(t, binary)) })
	t.Run("second server", func(t *testing.T) { testSecondServer(t, newFolder(t, binary)) })
	t.Run("spoilt file", func(t *testing.T) { testSpoiltFile(t, newFolder(t, binary)) })
}

// folder is a data folder, with every row of its view raw that a client has seen.
type folder struct {
	binary, dir string

	mu   sync.Mutex
	seen map[string]bool
}

func newFolder(t *testing.T, binary string) *folder {
	return &folder{binary: binary, dir: t.TempDir(), seen: map[string]bool{}}
}

func (f *folder) flags() []string { return []string{"--topology", "grid:3x3", "--data", f.dir} }

func (f *folder) serve(t *testing.T) *testprocess.Server {
	t.Helper()
	return testprocess.Start(t, f.binary, f.flags()...)
}

func (f *folder) saw(row string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.seen[row] = true
}

// listen notes the rows that LISTEN brings, until the connection ends.
func (f *folder) listen(t *testing.T, url string) {
	config, err := pgconn.ParseConfig(url)
	if err != nil {
		t.Error(err)
		return
	}
	config.OnNotification = func(_ *pgconn.PgConn, n *pgconn.Notification) {
		var row struct {
			Epoch, NodeID int64
			Mark          string
		}
		if err := json.Unmarshal([]byte(n.Payload), &row); err != nil {
			t.Error(err)
		}
		f.saw(fmt.Sprintf("%d|%d|%s", row.Epoch, row.NodeID, row.Mark))
	}
	conn, err := pgconn.ConnectConfig(t.Context(), config)
	if err != nil {
		return
	}
	defer conn.Close(context.Background())
	for err = conn.Exec(t.Context(), "LISTEN raw;"+createViews).Close(); err == nil; {
		err = conn.WaitForNotification(t.Context())
	}
}

// poll notes the newest rows that SELECT gives, until the connection ends.
func (f *folder) poll(t *testing.T, url string) {
	conn, err := pgconn.Connect(t.Context(), url)
	if err != nil {
		return
	}
	defer conn.Close(context.Background())
	for ; !conn.IsClosed(); time.Sleep(2 * time.Millisecond) {
		rows := conn.ExecParams(t.Context(), selectRaw+" WHERE epoch >= (SELECT last_epoch FROM rootward_views WHERE name = 'raw')", nil, nil, nil, nil)
		for rows.NextRow() {
			f.saw(fmt.Sprintf("%s|%s|%s", rows.Values()[0], rows.Values()[1], rows.Values()[2]))
		}
		_, _ = rows.Close() // the view may not exist yet
	}
}

// check finds every row that was seen, in whole epochs that rise, and none twice.
func (f *folder) check(t *testing.T, server *testprocess.Server) {
	t.Helper()
	conn := server.Connect(t)
	defer conn.Close(context.Background())
	rows := testprocess.Rows(t, conn, createViews+";"+selectRaw)
	stored, keys, latest := map[string]bool{}, map[string]bool{}, 0
	for i, row := range rows {
		var epoch int
		_, _ = fmt.Sscan(strings.Replace(row, "|", " ", 1), &epoch)
		key := row[:strings.LastIndex(row, "|")]
		if startsEpoch := i%motes == 0; keys[key] || startsEpoch != (epoch > latest) || epoch < latest {
			t.Fatalf("row %d, %s, is repeated, out of order or in a broken epoch", i, row)
		}
		stored[row], keys[key], latest = true, true, epoch
	}
	if len(rows)%motes != 0 {
		t.Fatalf("the last epoch is not whole: %d rows", len(rows))
	}
	for row := range f.seen {
		if !stored[row] {
			t.Fatalf("a client saw %s, which is lost", row)
		}
	}
}

func testKills(t *testing.T, f *folder) {
	rounds := 8
	if testenv.Full() {
		rounds = 200
	}
	random := rand.New(rand.NewPCG(7, 7))
	for round := range rounds {
		server := f.serve(t)
		if round > 0 { // the first kill may come while the file is created
			f.check(t, server)
		}
		var clients sync.WaitGroup
		clients.Go(func() { f.listen(t, server.URL) })
		clients.Go(func() { f.poll(t, server.URL) })
		time.Sleep(time.Duration(random.Int64N(int64(250 * time.Millisecond))))
		_ = server.Signal(syscall.SIGKILL)
		clients.Wait()
	}
	server := f.serve(t)
	f.check(t, server)
	gaps := testprocess.Rows(t, server.Connect(t),
		"SELECT epoch FROM (SELECT epoch, epoch - lag(epoch) OVER (ORDER BY epoch) AS step FROM raw) AS steps WHERE step > 1")
	t.Logf("%d kills left %d gaps, and all %d rows that clients saw", rounds, len(gaps), len(f.seen))
	if len(gaps) == 0 || len(f.seen) == 0 {
		t.Error("downtime left no gap, or clients saw nothing")
	}
}

package limits

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testprocess"
)

// crowd is many clients with continuous queries. One in ten never reads, and
// one in ten keeps dropping its socket and coming back.
type crowd struct {
	t       *testing.T
	url     string
	clients int
	period  time.Duration
	epochs  int

	epochsRead, drops atomic.Int64
}

func testCrowd(t *testing.T, binary string) {
	server := testprocess.Start(t, binary)
	c := &crowd{t: t, url: server.URL, clients: 40, period: 100 * time.Millisecond, epochs: 15}
	if testenv.Full() {
		c.clients, c.period, c.epochs = 500, time.Second, 600
	}
	idleGoroutines := server.Metric("go_goroutines")

	unwellCtx, sendHome := context.WithCancel(t.Context())
	var healthy, unwell sync.WaitGroup
	for i := range c.clients {
		switch i % 10 {
		case 0:
			unwell.Go(func() { c.stall(unwellCtx, i) })
		case 1:
			unwell.Go(func() { c.dropAgainAndAgain(unwellCtx, i) })
		default:
			healthy.Go(func() { c.follow(i) })
		}
	}
	var residentMB, heapGoalMB []float64
	for range 10 {
		time.Sleep(c.period * time.Duration(c.epochs) / 11)
		residentMB = append(residentMB, server.Metric("process_resident_memory_bytes")/(1<<20))
		heapGoalMB = append(heapGoalMB, server.Metric("go_memstats_next_gc_bytes")/(1<<20))
	}
	healthy.Wait()
	sendHome()
	unwell.Wait()
	t.Logf("%d epochs read, %d sockets dropped, %.0f s of CPU\nresident MB %.0f\nheap goal MB %.0f",
		c.epochsRead.Load(), c.drops.Load(), server.Metric("process_cpu_seconds_total"), residentMB, heapGoalMB)

	if early, late := slices.Max(residentMB[:5]), slices.Max(residentMB[5:]); testenv.Full() && late > 1.15*early {
		t.Errorf("memory grew from %.0f to %.0f MB", early, late)
	}
	// The HTTP server's own goroutines come and go by one or two.
	for deadline := time.Now().Add(time.Minute); server.Metric("go_goroutines") > idleGoroutines+2 ||
		server.Metric("rootward_connections")+server.Metric("rootward_running_queries") > 0; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%v goroutines are left, from %v", server.Metric("go_goroutines"), idleGoroutines)
		}
	}
	if err := server.Signal(syscall.SIGTERM); err != nil {
		t.Errorf("stopping: %v\n%s", err, server.Log())
	}
}

// start sends one of a few queries, so that clients of every kind share them.
func (c *crowd) start(client int, extra, end string) (*pgconn.PgConn, *pgconn.ResultReader) {
	conn, err := pgconn.Connect(c.t.Context(), c.url)
	if err != nil {
		c.t.Error(err)
		return nil, nil
	}
	sql := fmt.Sprintf("SELECT epoch, median(temperature), count(*) %s FROM sensors WHERE nodeid > %d SAMPLE PERIOD %dms %s",
		extra, client%7, c.period.Milliseconds(), end)
	return conn, conn.ExecParams(context.Background(), sql, nil, nil, nil, nil)
}

func (c *crowd) follow(client int) {
	conn, rows := c.start(client, "", "FOR "+strconv.Itoa(c.epochs))
	if conn == nil {
		return
	}
	defer conn.Close(context.Background())
	seen := 0
	for rows.NextRow() {
		if seen++; string(rows.Values()[0]) != strconv.Itoa(seen) {
			c.t.Errorf("client %d: row %d is of epoch %s", client, seen, rows.Values()[0])
			return
		}
		c.epochsRead.Add(1)
	}
	if _, err := rows.Close(); err != nil || seen != c.epochs {
		c.t.Errorf("client %d read %d of %d epochs: %v", client, seen, c.epochs, err)
	}
}

// stall asks for rows so long that the socket is soon full.
func (c *crowd) stall(ctx context.Context, client int) {
	if conn, _ := c.start(client, ", repeat('x', 500000)", ""); conn != nil {
		<-ctx.Done()
		_ = conn.Conn().Close()
	}
}

func (c *crowd) dropAgainAndAgain(ctx context.Context, client int) {
	random := rand.New(rand.NewPCG(1, uint64(client)))
	for ctx.Err() == nil {
		conn, _ := c.start(client, "", "")
		if conn == nil {
			return
		}
		time.Sleep(time.Duration(random.Int64N(int64(5 * c.period))))
		_ = conn.Conn().Close()
		c.drops.Add(1)
	}
}

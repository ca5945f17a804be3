// Package fleet_test runs sites and heads as real processes, over a NATS cluster.
package fleet_test

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testnats"
	"github.com/rootward/rootward/internal/testenv/testprocess"
)

const siteCount = 8

// watcher follows a continuous query on one head.
type watcher struct {
	mu        sync.Mutex
	epochs    int
	lastCount int
}

func watch(t *testing.T, conn *pgconn.PgConn, motes int, period string) *watcher {
	t.Helper()
	w := &watcher{}
	ctx, stop := context.WithCancel(context.Background())
	var reading sync.WaitGroup
	t.Cleanup(func() {
		stop()
		reading.Wait()
	})
	reading.Go(func() {
		rows := conn.ExecParams(ctx, "SELECT epoch, count(*), round(coverage() * $1), median(v) FROM sensors SAMPLE PERIOD "+period,
			[][]byte{[]byte(strconv.Itoa(motes))}, nil, nil, nil)
		for rows.NextRow() {
			row := rows.Values()
			w.mu.Lock()
			if w.epochs++; string(row[0]) != strconv.Itoa(w.epochs) || string(row[1]) != string(row[2]) {
				t.Errorf("row %d is epoch %s, with %s motes where coverage says %s", w.epochs, row[0], row[1], row[2])
			}
			w.lastCount, _ = strconv.Atoi(string(row[1]))
			w.mu.Unlock()
		}
		if _, err := rows.Close(); ctx.Err() == nil {
			t.Errorf("the query ended: %v", err)
		}
	})
	return w
}

// await returns once three more epochs have come, the last with so many motes.
func (w *watcher) await(t *testing.T, motes int) {
	t.Helper()
	w.mu.Lock()
	defer w.mu.Unlock()
	for from, deadline := w.epochs, time.Now().Add(3*time.Minute); w.epochs < from+3 || w.lastCount != motes; {
		if time.Now().After(deadline) || t.Failed() {
			t.Fatalf("epoch %d has %d motes, want %d", w.epochs, w.lastCount, motes)
		}
		w.mu.Unlock()
		time.Sleep(20 * time.Millisecond)
		w.mu.Lock()
	}
}

func TestTwoHeadsOverEightSitesOutliveFailures(t *testing.T) {
	motesPerSite, period := 1500, "300ms"
	if testenv.Full() {
		motesPerSite, period = 25_000, "3s"
	}
	all := siteCount * motesPerSite
	binary := testenv.Binary(t, "rootward")
	brokers := testnats.Cluster(t, 3, 0)
	// Each process is given one server, and learns of the others from it.
	url := func(i int) string { return brokers[i%len(brokers)].ClientURL() }
	var sites []*testprocess.Server
	for i := range siteCount {
		sites = append(sites, testprocess.Start(t, binary, "--nats", url(i), "--site", fmt.Sprint("site", i),
			"--topology", fmt.Sprint("random:", motesPerSite), "--field", "v=gaussian:0,1", "--set", fmt.Sprint("seed=", i+1)))
	}
	heads := []*testprocess.Server{testprocess.Start(t, binary, "--nats", url(0)), testprocess.Start(t, binary, "--nats", url(1))}
	var watchers []*watcher
	for _, head := range heads {
		conn := head.Connect(t)
		for testprocess.Rows(t, conn, "SELECT count(*) FROM sensors")[0] != strconv.Itoa(all) {
			time.Sleep(100 * time.Millisecond)
		}
		checkQuantiles(t, conn, all)
	}
	for _, head := range heads {
		watchers = append(watchers, watch(t, head.Connect(t), all, period))
	}
	awaitAll := func(motes int) {
		for _, w := range watchers {
			w.await(t, motes)
		}
	}
	awaitAll(all)
	brokers[0].Shutdown()
	awaitAll(all)
	_ = sites[3].Signal(syscall.SIGKILL) // it reports the kill
	awaitAll(all - motesPerSite)
}

// checkQuantiles uses a value that differs from site to site, and is the same in every statement.
func checkQuantiles(t *testing.T, conn *pgconn.PgConn, motes int) {
	t.Helper()
	const value = "round(x * y * (1 + right(site, 1)::int))"
	answer := strings.Split(testprocess.Rows(t, conn, "SELECT concat_ws(' ', quantile("+value+", ARRAY[0.01, 0.25, 0.5, 0.75, 0.99]), rank_error(median("+value+"))) FROM sensors")[0], " ")
	if answer[1] == "0" {
		t.Error("the summaries were not compressed")
	}
	for i, q := range strings.Split(strings.Trim(answer[0], "{}"), ",") {
		below, _ := strconv.Atoi(testprocess.Rows(t, conn, "SELECT count(*) FROM sensors WHERE "+value+" <= "+q)[0])
		p, rank := []float64{0.01, 0.25, 0.5, 0.75, 0.99}[i], float64(below)/float64(motes)
		if t.Logf("quantile %g has rank %.4f", p, rank); rank < p-0.01 || rank > p+0.01 {
			t.Errorf("quantile %g is off by more than epsilon", p)
		}
	}
}

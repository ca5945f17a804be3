package speed

import (
	"bytes"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testpg"
	"github.com/rootward/rootward/internal/testenv/testprocess"
)

const exactMedian = "SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY temperature) FROM samples"

// BenchmarkReadings takes the median of the logs of 1,000 motes, ten million readings in all.
func BenchmarkReadings(b *testing.B) {
	server := serve(b, "--topology", "random:1000", "--history", "10000")
	ours, theirs := server.Connect(b), postgresWith(b, server, "readings", 10_000_000)
	var ourSeconds, theirSeconds []float64
	for b.Loop() {
		ourSeconds = append(ourSeconds, timed(b, ours, "SELECT median(temperature) FROM readings"))
		theirSeconds = append(theirSeconds, timed(b, theirs, exactMedian))
	}
	report(b, ourSeconds, theirSeconds)
}

// BenchmarkEpoch compares an epoch of a running median on 100,000 motes with the median of their samples.
func BenchmarkEpoch(b *testing.B) {
	server := serve(b, "--topology", "random:100000")
	nextEpoch, theirs := standingMedian(b, server), postgresWith(b, server, "sensors", 100_000)
	var ourSeconds, theirSeconds []float64
	for b.Loop() {
		ourSeconds = append(ourSeconds, nextEpoch())
		theirSeconds = append(theirSeconds, timed(b, theirs, exactMedian))
	}
	report(b, ourSeconds, theirSeconds)
	b.ReportMetric(server.PeakMB(), "MB")
}

// BenchmarkMillion compares an epoch on a million motes with one on 100,000.
func BenchmarkMillion(b *testing.B) {
	small, large := serve(b, "--topology", "random:100000"), serve(b, "--topology", "random:1000000")
	nextSmall, nextLarge := standingMedian(b, small), standingMedian(b, large)
	var smallSeconds, largeSeconds []float64
	for b.Loop() {
		largeSeconds = append(largeSeconds, nextLarge())
		for range 3 {
			smallSeconds = append(smallSeconds, nextSmall())
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(1000*median(largeSeconds), "ms")
	b.ReportMetric(median(largeSeconds)/median(smallSeconds), "x-100k")
	b.ReportMetric(large.PeakMB(), "MB")
	b.ReportMetric(small.PeakMB(), "MB-100k")
}

// serve starts a server whose queries never wait for the clock.
func serve(b *testing.B, args ...string) *testprocess.Server {
	return testprocess.Start(b, testenv.Binary(b, "rootward"), append(args, "--set", "clock=start", "--set", "incremental=off")...)
}

// standingMedian starts a query, and returns a function that times its next epoch. The first three are not timed.
func standingMedian(b *testing.B, server *testprocess.Server) (nextEpoch func() float64) {
	conn := server.Connect(b)
	testprocess.Rows(b, conn, "BEGIN; DECLARE c CURSOR FOR SELECT coverage(), median(temperature) FROM sensors SAMPLE PERIOD 1s; FETCH 3 FROM c")
	return func() float64 {
		began := time.Now()
		if row := testprocess.Rows(b, conn, "FETCH c")[0]; row[:2] != "1|" {
			b.Fatalf("not every mote was heard: %s", row)
		}
		return time.Since(began).Seconds()
	}
}

// postgresWith copies a table's temperatures into a PostgreSQL that has the memory to sort them.
func postgresWith(b *testing.B, server *testprocess.Server, table string, rows int) *pgconn.PgConn {
	shares := (rows + 499_999) / 500_000 // so that no statement holds every reading
	from, to := server.Connect(b), testpg.Start(b).Connect(b)
	testprocess.Rows(b, to, "SET work_mem = '2GB'; CREATE TABLE samples (temperature float8)")
	for share := range shares {
		var text bytes.Buffer
		_, err := from.CopyTo(b.Context(), &text, fmt.Sprintf("COPY (SELECT temperature FROM %s WHERE nodeid %% %d = %d) TO STDOUT", table, shares, share))
		if err == nil {
			_, err = to.CopyFrom(b.Context(), &text, "COPY samples FROM STDIN")
		}
		if err != nil {
			b.Fatal(err)
		}
	}
	testprocess.Rows(b, to, "VACUUM ANALYZE samples")
	if copied := testprocess.Rows(b, to, "SELECT count(*) FROM samples")[0]; copied != fmt.Sprint(rows) {
		b.Fatalf("copied %s rows, want %d", copied, rows)
	}
	return to
}

func timed(b *testing.B, conn *pgconn.PgConn, sql string) (seconds float64) {
	began := time.Now()
	testprocess.Rows(b, conn, sql)
	return time.Since(began).Seconds()
}

func report(b *testing.B, ourSeconds, theirSeconds []float64) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(1000*median(ourSeconds), "rootward-ms")
	b.ReportMetric(1000*median(theirSeconds), "postgres-ms")
	b.ReportMetric(median(ourSeconds)/median(theirSeconds), "ratio")
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

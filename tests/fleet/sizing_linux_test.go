package fleet_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testnats"
	"github.com/rootward/rootward/internal/testenv/testprocess"
)

// BenchmarkSiteEpoch reports what one epoch of one site costs the site, NATS and the head.
func BenchmarkSiteEpoch(b *testing.B) {
	const motesPerSite, cpu = 25_000, "process_cpu_seconds_total"
	binary, broker := testenv.Binary(b, "rootward"), testnats.Cluster(b, 1, 0)[0]
	var site *testprocess.Server
	for i := range siteCount {
		site = testprocess.Start(b, binary, "--nats", broker.ClientURL(), "--site", fmt.Sprint("site", i),
			"--topology", fmt.Sprint("random:", motesPerSite), "--set", fmt.Sprint("seed=", i+1))
	}
	head := testprocess.Start(b, binary, "--nats", broker.ClientURL())
	conn := head.Connect(b)
	for testprocess.Rows(b, conn, "SELECT count(*) FROM sensors")[0] != fmt.Sprint(siteCount*motesPerSite) {
		time.Sleep(100 * time.Millisecond)
	}
	natsBytes := func() float64 {
		counters, err := broker.Varz(nil)
		if err != nil {
			b.Fatal(err)
		}
		return float64(counters.InBytes)
	}
	testprocess.Rows(b, conn, `SET incremental = off; BEGIN; DECLARE c CURSOR FOR
		SELECT coverage(), median(temperature), avg(light) FROM sensors SAMPLE PERIOD 2s; FETCH 2 c`)
	siteBefore, headBefore, bytesBefore := site.Metric(cpu), head.Metric(cpu), natsBytes()
	for b.Loop() {
		if row := testprocess.Rows(b, conn, "FETCH c")[0]; row[:2] != "1|" {
			b.Fatalf("not every site was heard: %s", row)
		}
	}
	epochs := float64(b.N)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(1000*(site.Metric(cpu)-siteBefore)/epochs, "site-cpu-ms")
	b.ReportMetric(1000*(head.Metric(cpu)-headBefore)/epochs/siteCount, "head-cpu-ms")
	b.ReportMetric((natsBytes()-bytesBefore)/epochs/siteCount, "nats-B")
	b.ReportMetric(site.PeakMB(), "site-MB")
	b.ReportMetric(head.PeakMB(), "head-MB")
}

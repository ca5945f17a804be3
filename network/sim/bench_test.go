package sim_test

import (
	"runtime"
	"testing"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/internal/testplan"
	"github.com/rootward/rootward/network/sim"
)

// BenchmarkEpoch measures the simulator under the cheapest summary.
func BenchmarkEpoch(b *testing.B) {
	for _, topology := range []string{"random:100000", "random:1000000"} {
		b.Run(topology, func(b *testing.B) {
			net := private(b, generate(b, topology), "", sim.Config{})
			stream, err := network.Open(b.Context(), net, network.Query{
				Plan: testplan.Sum("temperature"), Options: plain(network.Auto), Start: net.Clock().Now(), Period: time.Second,
			})
			must(b, err)
			defer stream.Close()
			_, err = stream.Next(b.Context(), nil)
			must(b, err)
			for b.Loop() {
				_, err = stream.Next(b.Context(), nil)
				must(b, err)
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys)/1e6, "MB")
		})
	}
}

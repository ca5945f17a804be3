// Package scale_test measures a median on large simulated networks, through the engine.
package scale_test

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/internal/testenv/testserver"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/types"
)

// BenchmarkMedian reports the time of one epoch, and all the memory that the process has taken so far.
func BenchmarkMedian(b *testing.B) {
	for _, motes := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(motes), func(b *testing.B) {
			session := testserver.Session(b, testserver.Generate(b, world.Recipe{Topology: fmt.Sprint("random:", motes), Seed: 1}))
			b.Run("first", func(b *testing.B) {
				for b.Loop() {
					testserver.Rows(b, session, "SELECT median(temperature) FROM sensors")
				}
				reportMemory(b)
			})
			b.Run("steady", func(b *testing.B) {
				steady(b, session)
				reportMemory(b)
			})
		})
	}
}

// steady times the epochs of a running query, after its first.
func steady(b *testing.B, session *engine.Session) {
	first := true
	sql := fmt.Sprintf("SET incremental = off; SELECT median(temperature), coverage() FROM sensors SAMPLE PERIOD 1s FOR %d", b.N+1)
	err := session.Run(b.Context(), sql, engine.Handler{Row: func(row types.Row) error {
		if first {
			first = false
			b.ResetTimer()
		}
		if row[1].Float() != 1 {
			return fmt.Errorf("coverage is %v", row[1].Float())
		}
		return nil
	}})
	if err != nil {
		b.Fatal(err)
	}
}

func reportMemory(b *testing.B) {
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.Sys)/1e6, "MB")
}

package engine_test

import (
	"testing"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/internal/testenv/testserver"
	"github.com/rootward/rootward/network/world"
)

// BenchmarkSelect1 is the engine's share of the smallest query.
func BenchmarkSelect1(b *testing.B) {
	s := testserver.Session(b, testserver.Generate(b, world.Recipe{Topology: "grid:3x3"}))
	h := &engine.Handler{}
	if err := s.Query("SET clock = 'live'", h); err != nil {
		b.Fatal(err)
	}
	b.ReportAllocs()
	for b.Loop() {
		if err := s.Query("SELECT 1", h); err != nil {
			b.Fatal(err)
		}
		s.Idle()
	}
}

package fragment_test

import (
	"testing"

	"github.com/rootward/rootward/operators/aggregate/exact"
	"github.com/rootward/rootward/operators/aggregate/quantile"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/fragment"
	ft "github.com/rootward/rootward/operators/fragment/fragmenttest"
	"github.com/rootward/rootward/types"
)

// BenchmarkStep times a mote that has one reading and one child, as the mean mote does.
func BenchmarkStep(b *testing.B) {
	for name, kind := range map[string]*summary.Kind{"count": exact.Count, "avg": exact.Avg, "median": quantile.Auto} {
		b.Run(name, func(b *testing.B) {
			scan, columns := ft.NewScan(types.Float8)
			scan.Log = false
			ft.Summarise(&scan, summary.Spec{Tree: kind, Epsilon: 0.01, Confidence: 0.99}, ft.Call(name, columns[0]))
			encoded, err := (&fragment.Plan{Scans: []fragment.Scan{scan}}).Encode()
			if err != nil {
				b.Fatal(err)
			}
			program, err := fragment.Decode(encoded)
			if err != nil {
				b.Fatal(err)
			}
			var task fragment.Task
			var source fragment.Source = ft.Log{{types.NewFloat(18.61)}}
			step := func(dst, heard []byte) []byte {
				task.Reset(fragment.Step{Program: program, Place: leaf})
				task.Sample(source)
				if err := task.Absorb(fragment.Partial{Payload: heard}); err != nil {
					b.Fatal(err)
				}
				return task.Emit(dst)
			}
			child, payload := step(nil, nil), []byte(nil)
			b.ReportAllocs()
			for b.Loop() {
				payload = step(payload[:0], child)
			}
		})
	}
}

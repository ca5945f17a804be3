package quantiles_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/rootward/rootward/internal/testenv/testserver"
	"github.com/rootward/rootward/network/world"
)

// Readings are Gaussian, and as whole numbers they span 32 bits.
const (
	mean      = 1 << 31
	deviation = 3.5e8
	// targetError is the mean rank error, over the 99 percentiles, at which methods are compared.
	targetError = 0.001
)

// trial is a method with an epsilon that gives about targetError.
type trial struct {
	method  string
	epsilon float64
	seeds   int
}

// compare reports the payload of each trial, and how many times smaller than the first's it is.
// No epsilon hits the target exactly, so bytes are also given scaled to it, as if they varied
// inversely with the error. Errors are taken against the distribution itself, from which the
// ranks of 10⁸ readings differ by less than 0.00005.
func compare(b *testing.B, motes int, history int64, trials ...trial) {
	session := testserver.Session(b, testserver.Generate(b, world.Recipe{
		Topology: fmt.Sprintf("random:%d", motes), History: history, Fields: []string{fmt.Sprintf("v=gaussian:%d,%g", mean, deviation)},
	}))
	var first float64
	for _, trial := range trials {
		b.Run(trial.method, func(b *testing.B) {
			var bytes, miss float64
			for seed := range trial.seeds {
				row := testserver.Rows(b, session, fmt.Sprintf("SET seed = %d; SET epsilon = %v; SELECT %s, payload_bytes() FROM readings",
					seed+1, trial.epsilon, percentiles("v::bigint", trial.method)))[0]
				for i, v := range row[0].Items() {
					share := math.Erfc((mean-float64(v.Int()))/deviation/math.Sqrt2) / 2
					miss += math.Abs(share-float64(i+1)/100) / float64(99*trial.seeds)
				}
				bytes += float64(row[1].Int()) / float64(motes*trial.seeds)
			}
			scaled := bytes * miss / targetError
			if first == 0 {
				first = scaled
			}
			b.ReportMetric(100*miss, "%error")
			b.ReportMetric(bytes, "B/mote")
			b.ReportMetric(scaled, "B/mote@0.1%")
			b.ReportMetric(first/scaled, "×fewer")
		})
	}
}

// Run these with -benchtime 1x. The second takes minutes for each method.

func BenchmarkBytesOn1024Motes(b *testing.B) {
	compare(b, 1024, 100_000, trial{"qdigest", 0.011, 1}, trial{"sampling", 0.02, 4}, trial{"auto", 0.01, 4})
}

func BenchmarkBytesOn16384Motes(b *testing.B) {
	compare(b, 16384, 61_036, trial{"qdigest", 0.01, 1}, trial{"auto", 0.01, 2}, trial{"sampling_partitioned", 0.02, 1})
}

package oracle_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testpg"
)

var (
	firstSeed  = flag.Uint64("seed", 1, "the seed of the first random query")
	queryCount = flag.Uint64("queries", 0, "how many random queries to run; 0 for the default")
)

const (
	randomTopology = "grid:5x4"
	randomMotes    = 20
	maxReported    = 30
)

var traceStart = time.Date(2024, 3, 9, 23, 58, 0, 0, time.UTC)

// randomTrace has ties, NULLs, negative numbers, gaps, and motes that fall
// silent. Its fractions are quarters, so that sums are the same in any order.
func randomTrace() string {
	rng := rand.New(rand.NewPCG(1, 2))
	orNull := func(cell string) string {
		if rng.IntN(8) == 0 {
			return ""
		}
		return cell
	}
	var csv strings.Builder
	csv.WriteString("nodeid,time,temperature,light,room,open\n")
	for step := range 8 {
		for id := 1; id <= randomMotes; id++ {
			if step > 0 && rng.IntN(3) == 0 || step > 3 && id%7 == 0 {
				continue
			}
			fmt.Fprintf(&csv, "%d,%s,%.2f,%s,%s,%s\n", id, traceStart.Add(time.Duration(step)*30*time.Second).Format(time.RFC3339),
				float64(rng.IntN(120)-20)/4, orNull(fmt.Sprint(rng.IntN(24)*5-10)), orNull(words[rng.IntN(len(words))]), orNull(fmt.Sprint(rng.IntN(3) == 0)))
		}
	}
	return csv.String()
}

// TestRandomQueries replays a failure with -args -seed N -queries 1.
func TestRandomQueries(t *testing.T) {
	count := *queryCount
	if count == 0 {
		if count = 500; testenv.Full() {
			count = 20_000
		}
	}
	p := newPanel(t, randomTopology, randomTrace(), connect(t, "PostgreSQL", testpg.Start(t).URL))
	var differences, refused, empty uint64
	for seed := *firstSeed; seed < *firstSeed+count && differences < maxReported; seed++ {
		sql, translated := newGenerator(seed).statement()
		want := p.postgres.ask(t, translated)
		if want.err != nil {
			refused++
		} else if len(want.rows) == 0 {
			empty++
		}
		for _, rootward := range []*client{p.tree, p.collect} {
			if difference := rootward.ask(t, sql).difference(want, byValue); difference != "" {
				differences++
				t.Errorf("seed %d: %s\n%s differs from PostgreSQL: %s", seed, sql, rootward.name, difference)
				break
			}
		}
	}
	t.Logf("%d queries: %d differ; PostgreSQL refused %d, and gave no rows for %d", count, differences, refused, empty)
	if count >= 100 && refused+empty > count/2 {
		t.Error("too few of the queries give rows to compare")
	}
}

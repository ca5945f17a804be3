package quantile_test

import (
	"compress/gzip"
	"encoding/csv"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// source makes n readings, in the order in which they are dealt to motes.
type source func(rng *rand.Rand, n int) []types.Value

func generated(reading func(rng *rand.Rand, i int) float64) source {
	return func(rng *rand.Rand, n int) []types.Value {
		values := make([]types.Value, n)
		for i := range values {
			values[i] = types.NewFloat(reading(rng, i))
		}
		return values
	}
}

var (
	sorted   = generated(func(_ *rand.Rand, i int) float64 { return float64(i - 100) })
	constant = generated(func(*rand.Rand, int) float64 { return 2.67 })
	skewed   = generated(func(rng *rand.Rand, _ int) float64 { return math.Floor(math.Pow(rng.Float64(), -3)) })
	gaussian = generated(func(rng *rand.Rand, _ int) float64 { return rng.NormFloat64() })
	uniform  = generated(func(rng *rand.Rand, _ int) float64 { return float64(rng.IntN(1 << 16)) })
)

// intelLogs returns the temperatures of each mote in the Intel lab.
func intelLogs(t *testing.T) (logs [][]types.Value) {
	file, err := os.Open(testenv.Data(t, "intel-lab/temperature.csv.gz"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	text, err := gzip.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(text).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	index := map[string]int{}
	for _, record := range records[1:] {
		temperature, err := strconv.ParseFloat(record[2], 64)
		if err != nil {
			t.Fatal(err)
		}
		if _, known := index[record[1]]; !known {
			index[record[1]], logs = len(logs), append(logs, nil)
		}
		logs[index[record[1]]] = append(logs[index[record[1]]], types.NewFloat(temperature))
	}
	return logs
}

// checkBounds runs every method on every shape of tree, with one reading a mote and with logs.
// A run fails if any of 101 percentiles misses its bounds, its certified error or epsilon.
func checkBounds(t *testing.T, data source) {
	const epsilon = 0.05
	seeds := uint64(2)
	if testenv.Full() {
		seeds = 252 // 1,008 runs for each method and source
	}
	for _, kind := range kindsFor(summary.AskQuantile) {
		failed, runs, inexact := 0, 0, 0
		for _, shape := range shapes {
			networks := []tree{shape.make(30), shape.make(300)}
			for seed := range seeds {
				network := networks[seed%2]
				values := data(rand.New(rand.NewPCG(seed, 0)), len(network)*[]int{150, 2, 400, 1}[seed%4])
				s := start(t, specOf(kind, types.Float8, epsilon), network, seed).run(inBlocks(values, len(network)))
				v := truthOf(values).judge(t, s)
				if runs++; v.brokenBounds > 0 || !kind.Baseline && max(v.worstError, v.certified) > epsilon {
					failed++
					t.Logf("%s on a %s, seed %d: %+v", kind.Method, shape.name, seed, v)
				}
				if v.certified > 0 {
					inexact++
				}
			}
		}
		t.Logf("%s: %d of %d runs failed; %d were not exact", kind.Method, failed, runs, inexact)
		if failed > 0 && (!kind.Randomised || failed > runs/100) {
			t.Errorf("%s failed in %d of %d runs", kind.Method, failed, runs)
		}
	}
}

func TestBoundsHoldOnSortedReadings(t *testing.T)   { checkBounds(t, sorted) }
func TestBoundsHoldOnConstantReadings(t *testing.T) { checkBounds(t, constant) }
func TestBoundsHoldOnSkewedReadings(t *testing.T)   { checkBounds(t, skewed) }

func TestBoundsHoldOnIntelReadings(t *testing.T) {
	logs := intelLogs(t)
	checkBounds(t, func(rng *rand.Rand, n int) (values []types.Value) {
		for len(values) < n {
			log := logs[rng.IntN(len(logs))]
			values = append(values, log[rng.IntN(len(log)-100):][:100]...)
		}
		return values[:n]
	})
}

func TestEpsilonHoldsOnALineAThousandDeep(t *testing.T) {
	values := uniform(rand.New(rand.NewPCG(1, 0)), 3000)
	for _, kind := range kindsFor(summary.AskQuantile) {
		if kind.Method == "sampling_flat" && !testenv.Full() {
			continue // each mote forwards all that it hears, which is slow
		}
		s := start(t, specOf(kind, types.Float8, 0.1), line(1000), 1).run(inBlocks(values, 1000))
		if v := truthOf(values).judge(t, s); v.brokenBounds > 0 || !kind.Baseline && max(v.worstError, v.certified) > 0.1 {
			t.Errorf("%s: %+v", kind.Method, v)
		}
	}
}

func TestRanksRangesAndHistogramsAreWithinEpsilonAndTheirBounds(t *testing.T) {
	const n, epsilon = 20_000, 0.05
	values, network := gaussian(rand.New(rand.NewPCG(2, 0)), n), grid(25)
	all := truthOf(values)
	for _, kind := range kindsFor(summary.AskHistogram) {
		s := start(t, specOf(kind, types.Float8, epsilon), network, 1).run(inBlocks(values, len(network)))
		check := func(what string, value, lower, upper types.Value, want float64, scale float64) {
			if summary.Number(lower) > want || summary.Number(upper) < want || !kind.Baseline && math.Abs(summary.Number(value)-want) > epsilon*scale {
				t.Errorf("%s: %s is %v from %v to %v, want %v", kind.Method, what, summary.Number(value), summary.Number(lower), summary.Number(upper), want)
			}
		}
		edges := floats(-2, -1, 0, 1, 2)
		a := ask(t, s, summary.AskRank, edges[3])
		check("the rank", a.Value, a.Lower, a.Upper, float64(all.atMost(edges[3]))/n, 1)
		a = ask(t, s, summary.AskRangeCount, edges[1], edges[4])
		check("the range", a.Value, a.Lower, a.Upper, float64(all.atMost(edges[4])-all.below(edges[1])), n)
		a = ask(t, s, summary.AskRangeCount, edges[4], edges[1])
		check("an empty range", a.Value, a.Lower, a.Upper, 0, 0)
		a = ask(t, s, summary.AskHistogram, edges[0], edges[4], types.NewInt(4))
		for i, count := range a.Value.Items() {
			check("a bucket", count, a.Lower.Items()[i], a.Upper.Items()[i], float64(all.below(edges[i+1])-all.below(edges[i])), n)
		}
	}
}

func TestFrequentValuesAreAllFoundAndNoneIsRare(t *testing.T) {
	const n, epsilon, support = 30_000, 0.02, 0.04
	for _, kind := range kindsFor(summary.AskFrequent) {
		for seed, shape := range shapes {
			values, network := skewed(rand.New(rand.NewPCG(uint64(seed), 0)), n), shape.make(20)
			all := truthOf(values)
			s := start(t, specOf(kind, types.Float8, epsilon), network, 1).run(inBlocks(values, len(network)))
			found := ask(t, s, summary.AskFrequent, types.NewFloat(support)).Value.Items()
			counts := ask(t, s, summary.AskFrequentCounts, types.NewFloat(support))
			for i, v := range found {
				count := all.atMost(v) - all.below(v)
				if count < (support-epsilon)*n || count < counts.Lower.Items()[i].Int() || count > counts.Upper.Items()[i].Int() {
					t.Errorf("%s reports %v, which occurs %d times", kind.Method, v.Float(), count)
				}
			}
			for _, v := range floats(1, 2, 3, 4, 5, 6, 7) {
				if all.atMost(v)-all.below(v) >= support*n && truthOf(found).atMost(v) == truthOf(found).below(v) {
					t.Errorf("%s misses %v", kind.Method, v.Float())
				}
			}
		}
	}
}

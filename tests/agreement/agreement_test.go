// Package agreement_test checks what the network computes against a plain computation over the same readings.
package agreement_test

import (
	"compress/gzip"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"slices"
	"sort"
	"strconv"
	"testing"
	"time"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testserver"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/types"
)

const support = 0.1

var fractions = []float64{0.05, 0.25, 0.5, 0.75, 0.95}

// The select lists that check reads, for the column %[1]s.
const (
	exactCalls = "count(%[1]s), sum(%[1]s), avg(%[1]s), min(%[1]s), max(%[1]s), stddev(%[1]s)"
	quantiles  = "quantile(%[1]s, ARRAY[0.05, 0.25, 0.5, 0.75, 0.95])"
	frequent   = "frequent(floor(%[1]s), 0.1), frequent_counts(floor(%[1]s), 0.1)"
	allCalls   = exactCalls + ", " + quantiles + ", " + frequent
)

func check(t *testing.T, row types.Row, values []float64, epsilon float64) {
	t.Helper()
	slices.Sort(values)
	checkExact(t, row[:6], values)
	checkQuantiles(t, row[6], values, epsilon)
	checkFrequent(t, row[7], row[8], values, epsilon)
}

func checkExact(t *testing.T, row types.Row, sorted []float64) {
	t.Helper()
	n := float64(len(sorted))
	var sum, squares float64
	for _, v := range sorted {
		sum += v
	}
	for _, v := range sorted {
		squares += (v - sum/n) * (v - sum/n)
	}
	if int(row[0].Int()) != len(sorted) || row[3].Float() != sorted[0] || row[4].Float() != sorted[len(sorted)-1] {
		t.Fatalf("count, min and max are %d, %v and %v, want %d, %v and %v",
			row[0].Int(), row[3].Float(), row[4].Float(), len(sorted), sorted[0], sorted[len(sorted)-1])
	}
	for column, want := range map[int]float64{1: sum, 2: sum / n, 5: math.Sqrt(squares / (n - 1))} {
		if got := row[column].Float(); !(math.Abs(got-want) <= 1e-10*math.Abs(want)) {
			t.Fatalf("column %d is %v, want %v", column+1, got, want)
		}
	}
}

func checkQuantiles(t *testing.T, answers types.Value, sorted []float64, epsilon float64) {
	t.Helper()
	n := float64(len(sorted))
	for i, p := range fractions {
		rank, slack := int(math.Ceil(p*n))-1, int(epsilon*n)
		low, high := sorted[max(rank-slack, 0)], sorted[min(rank+slack, len(sorted)-1)]
		if got := answers.Items()[i].Float(); got < low || got > high {
			t.Fatalf("quantile %g is %v, want %v to %v", p, got, low, high)
		}
	}
}

func checkFrequent(t *testing.T, items, counts types.Value, sorted []float64, epsilon float64) {
	t.Helper()
	n, listed := float64(len(sorted)), map[float64]bool{}
	count := func(item float64) float64 {
		return float64(sort.SearchFloat64s(sorted, item+1) - sort.SearchFloat64s(sorted, item))
	}
	for i, item := range items.Items() {
		listed[item.Float()] = true
		if want, got := count(item.Float()), float64(counts.Items()[i].Int()); want < (support-epsilon)*n || math.Abs(got-want) > epsilon*n {
			t.Fatalf("%v is listed with %v readings, and has %v of %v", item.Float(), got, want, n)
		}
	}
	for item := math.Floor(sorted[0]); item <= sorted[len(sorted)-1]; item++ {
		if count(item)/n >= support && !listed[item] {
			t.Fatalf("%v has %v of %v readings, and is not listed", item, count(item), n)
		}
	}
}

// intelFile returns the file's temperatures by their time.
func intelFile(t *testing.T) map[string][]float64 {
	t.Helper()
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
	byTime := map[string][]float64{}
	for _, record := range records[1:] {
		temperature, err := strconv.ParseFloat(record[2], 64)
		if err != nil {
			t.Fatal(err)
		}
		byTime[record[0]] = append(byTime[record[0]], temperature)
	}
	return byTime
}

func TestIntelTrace(t *testing.T) {
	byTime, session := intelFile(t), testserver.Session(t, testserver.Intel(t, false))
	eachEpoch := func(t *testing.T, epsilon float64, calls string, check func(types.Row, []float64)) {
		rows := testserver.Rows(t, session, fmt.Sprintf("SET epsilon = %g; SELECT time, %s FROM sensors SAMPLE PERIOD 30s FOR 1000",
			epsilon, fmt.Sprintf(calls, "temperature")))
		if len(rows) != 1000 {
			t.Fatalf("got %d epochs", len(rows))
		}
		for _, row := range rows {
			check(row[1:], slices.Sorted(slices.Values(byTime[row[0].Time().Format(time.DateTime)])))
		}
	}
	t.Run("epochs", func(t *testing.T) {
		eachEpoch(t, 0.01, allCalls, func(row types.Row, values []float64) { check(t, row, values, 0.01) })
	})
	t.Run("standing", func(t *testing.T) {
		eachEpoch(t, 0.05, quantiles+", "+frequent, func(row types.Row, values []float64) {
			checkQuantiles(t, row[0], values, 0.05)
			checkFrequent(t, row[1], row[2], values, 0.05)
		})
	})
	t.Run("readings", func(t *testing.T) {
		var all []float64
		for _, values := range byTime {
			all = append(all, values...)
		}
		testserver.Rows(t, session, "SET clock = 'end'; SET epsilon = 0.01")
		checkOnce(t, session, "temperature", "readings", all)
	})
}

// checkOnce checks one epoch, and that its quantile summary was smaller than the exact list.
func checkOnce(t *testing.T, session *engine.Session, column, table string, values []float64) {
	t.Helper()
	query := func(calls string) types.Row {
		return testserver.Rows(t, session, "SELECT "+fmt.Sprintf(calls, column)+" FROM "+table)[0]
	}
	check(t, query(allCalls), values, 0.01)
	summarised := query("max_payload_bytes(), rank_error(median(%s))")
	listed := query("max_payload_bytes(), median(%s, method => 'list')")
	if summarised[1].Float() == 0 || 2*summarised[0].Int() > listed[0].Int() {
		t.Errorf("the largest summary has %d bytes and a rank error of %g, where the list has %d bytes",
			summarised[0].Int(), summarised[1].Float(), listed[0].Int())
	}
}

func randomNetwork(t *testing.T, motes int) *engine.Session {
	t.Helper()
	recipe := world.Recipe{Topology: fmt.Sprint("random:", motes), Fields: []string{"v=gaussian:20,3"}, Seed: 1}
	return testserver.Session(t, testserver.Generate(t, recipe))
}

func TestEightThousandMotes(t *testing.T) {
	session := randomNetwork(t, 8000)
	var values []float64
	for _, row := range testserver.Rows(t, session, "SELECT v FROM sensors") {
		values = append(values, row[0].Float())
	}
	if len(values) != 8000 {
		t.Fatalf("got %d readings", len(values))
	}
	checkOnce(t, session, "v", "sensors", values)
}

func TestASeedGivesTheSameRowsAndBytes(t *testing.T) {
	run := func(seed int) []types.Row {
		return testserver.Rows(t, randomNetwork(t, 400), fmt.Sprintf(`SET seed = %d; SET link_loss = 0.25; SET epsilon = 0.05;
			SELECT nodeid %% 3, %s, coverage(), radio_bytes(), payload_bytes() FROM sensors GROUP BY 1 SAMPLE PERIOD 1s FOR 4`,
			seed, fmt.Sprintf(allCalls, "v")))
	}
	same := func(a, b []types.Row) bool {
		return slices.EqualFunc(a, b, func(a, b types.Row) bool { return slices.EqualFunc(a, b, types.Identical) })
	}
	first := run(7)
	if !same(first, run(7)) {
		t.Error("two runs with one seed differ")
	}
	if same(first, run(8)) {
		t.Error("the seed changes nothing")
	}
}

func benchmark(b *testing.B, recipe world.Recipe, sql string) {
	session := testserver.Session(b, testserver.Generate(b, recipe))
	for b.Loop() {
		testserver.Rows(b, session, sql)
	}
}

func BenchmarkTenMillionReadings(b *testing.B) {
	recipe := world.Recipe{Topology: "random:1000", History: 10_000, Fields: []string{"v=uniform:0,1000000000"}}
	for _, call := range []string{"count(v)", "sum(v)", "median(v)", "percentile_disc(0.5) WITHIN GROUP (ORDER BY v)"} {
		b.Run(call[:min(len(call), 15)], func(b *testing.B) { benchmark(b, recipe, "SELECT "+call+" FROM readings") })
	}
}

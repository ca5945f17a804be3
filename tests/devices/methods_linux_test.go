package devices

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/network"
)

// question is the columns of a query, which must all be true.
type question struct{ method, columns string }

// questions asks each method about readings whose v is each of 1 to n once, and whose k is 7 in a third of them and never repeats otherwise.
func questions(n int) (all []question) {
	const epsilon = 0.05
	bounded := func(call string, exact int) string {
		return fmt.Sprintf("%d BETWEEN lower_bound(%s) AND upper_bound(%[2]s)", exact, call)
	}
	for method := range strings.FieldsSeq(`auto qdigest gk gk_gradient munro_paterson adaptive_munro_paterson
		sampling_flat sampling sampling_partitioned equi_width equi_depth uniform_sample list`) {
		call := fmt.Sprintf("median(v, method => '%s', epsilon => %g)", method, epsilon)
		columns := bounded(call, n/2)
		if !strings.HasPrefix(method, "equi_") {
			columns += fmt.Sprintf(", abs(%s - %d) <= %g", call, n/2, epsilon*float64(n))
		}
		all = append(all, question{"median by " + method, columns})
	}
	for method := range strings.FieldsSeq("auto min_total_load min_max_load hybrid qdigest gk sampling multipath list") {
		all = append(all, question{"frequent by " + method, fmt.Sprintf("frequent(k, 0.2, method => '%s', epsilon => %g) = '{7}'", method, epsilon)})
	}
	for method := range strings.FieldsSeq("auto fm list") {
		call := fmt.Sprintf("sum(v, method => '%s')", method)
		all = append(all, question{"sum by " + method, bounded(call, n*(n+1)/2) + fmt.Sprintf(", abs(%s / %d - 1) < 0.35", call, n*(n+1)/2)})
	}
	return all
}

func TestEveryMethodAndRouting(t *testing.T) {
	t.Parallel()
	const motes, readings = 6, 1800
	var text strings.Builder
	text.WriteString("time,id,v,k\n")
	for i, v := range rand.New(rand.NewPCG(1, 0)).Perm(readings) {
		k := 10 + v
		if v%3 == 0 {
			k = 7
		}
		fmt.Fprintf(&text, "%d,%d,%d,%d\n", 1_700_000_000+i/motes, 1+i%motes, v+1, k)
	}
	trace, l := writeFile(t, "trace.csv", text.String()), newLab(t, 200*time.Millisecond)
	// Each mote hears the two before it.
	var peers []string
	for id := motes; id >= 1; id-- {
		address := l.mote(id, append([]string{"--sensor", "trace:" + trace + ",at=end"}, peers...)...).address()
		peers = append(peers[max(len(peers)-2, 0):], "--peer", address)
	}
	// The seed is new in every run, so a bound must be all but certain.
	const certain = "confidence=0.999999999"
	s := l.serve(motes, append(peers, "--set", certain, "--slot", "100ms")...)
	simulator := startServer(t, "--trace", trace, "--set", "clock=end", "--set", certain)

	var accepted []question
	for i, q := range questions(readings) {
		var routed []question
		for _, routing := range network.RoutingNames() {
			sql := "SET routing = '" + routing + "'; SELECT " + q.columns + ", coverage() FROM readings"
			if _, refusal := try(t.Context(), simulator.conn, sql); refusal == nil {
				routed = append(routed, question{q.method + " on " + routing, sql})
			} else if _, err := try(t.Context(), s.conn, sql); err == nil || err.Error() != refusal.Error() {
				t.Errorf("%s on %s gives %v, but simulated %v", q.method, routing, err, refusal)
			}
		}
		if len(routed) == 0 {
			t.Fatalf("%s runs on no routing", q.method)
		}
		// The short test gives each method one routing, and all of them to a median that names none.
		if !testenv.Full() && i > 0 {
			routed = routed[i%len(routed):][:1]
		}
		accepted = append(accepted, routed...)
	}
	var asking sync.WaitGroup
	for some := range slices.Chunk(accepted, len(accepted)/4+1) {
		conn := s.Connect(t)
		asking.Go(func() { ask(t, conn, some) })
	}
	asking.Wait()
	t.Logf("%d pairs of method and routing were asked", len(accepted))
}

func ask(t *testing.T, conn *pgconn.PgConn, questions []question) {
	for _, q := range questions {
		if rows, err := whole(t, conn, q.columns); err != nil || rows[0] != "t" && rows[0] != "t|t" {
			t.Errorf("%s gives %q, %v", q.method, rows, err)
		}
	}
}

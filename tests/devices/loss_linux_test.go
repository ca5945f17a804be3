package devices

import (
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testprocess"
)

// The motes form a ladder, so that any one can fail: each hears both of the rung above.
//
//	0 ─ 1,2 ─ 3,4 ─ 5,6
func TestANetworkThatLosesAFifthOfItsPacketsHeals(t *testing.T) {
	isolated(t, func() {
		const motes = 6
		beaconPeriod, period := 150*time.Millisecond, 900*time.Millisecond
		if testenv.Full() {
			beaconPeriod, period = 500*time.Millisecond, time.Second
		}
		l, hosts := newLab(t, beaconPeriod), newHosts(t, motes)
		for _, h := range hosts {
			h.filter("input", "counter name offered numgen random mod 100 < 20 counter name dropped drop")
		}
		start := func(id int) *process {
			above := (id - 1) / 2 * 2
			return hosts[id].launch(l.moteCommand(id, "--listen", ":7433", "--sensor", constant(t, 1<<id),
				"--peer", hostAddress(above), "--peer", hostAddress(max(above-1, 0))))
		}
		running := map[int]*process{}
		for id := 1; id <= motes; id++ {
			running[id] = start(id)
		}
		s := l.serve(motes, "--attach", ":7433")
		tree, auto := s.watch(motes, "tree", period), s.watch(motes, "auto", period)
		tree.await(all(motes))
		auto.await(all(motes))

		parents, err := whole(t, s.conn, "SELECT min(parent) FILTER (WHERE nodeid = 3), coverage() FROM sensors")
		if err != nil {
			t.Fatal(err)
		}
		relay, _ := strconv.Atoi(parents[0])
		running[relay].kill()
		survivors, killedIn := all(motes)-1<<relay, len(auto.seen())
		onTree, onAuto := tree.await(survivors), auto.awaitAfter(killedIn, survivors)
		if t.Logf("without relay %d, all others were heard in epoch %d on a tree, and %d under auto", relay, onTree, onAuto); max(onTree, onAuto) > 10 {
			t.Errorf("that is more than 10: %b, %b", tree.seen(), auto.seen())
		}
		start(relay)
		t.Logf("after its restart, it was heard in epoch %d", tree.await(all(motes)))
		auto.await(all(motes))

		tree.stop()
		auto.stop()
		_ = s.Signal(syscall.SIGKILL) // it reports the kill
		l.serve(motes, "--attach", ":7433").watch(motes, "auto", period).await(all(motes))

		var arrived, dropped int
		for _, h := range hosts {
			packets, _ := h.counted("offered")
			lost, _ := h.counted("dropped")
			arrived, dropped = arrived+packets, dropped+lost
		}
		if t.Logf("%d of %d datagrams were lost", dropped, arrived); 100*dropped < 15*arrived {
			t.Error("that is not a fifth")
		}
	})
}

func TestMotesFindEachOtherByMulticast(t *testing.T) {
	isolated(t, func() {
		const motes = 3
		l, hosts := newLab(t, 100*time.Millisecond), newHosts(t, motes)
		// Mote 3 cannot hear the server.
		mac := strings.Fields(run(t, testenv.Program(t, "ip"), "-brief", "link", "show", "eth0"))[2]
		hosts[3].filter("input", "ether saddr "+mac+" drop")
		for id := 1; id <= motes; id++ {
			hosts[id].launch(l.moteCommand(id, "--listen", ":7433", "--multicast", "eth0", "--sensor", constant(t, 1<<id)))
		}
		s := l.serve(motes, "--attach", ":7433", "--multicast", "eth0")
		s.await("SELECT nodeid, depth, v FROM sensors ORDER BY nodeid", "1|1|2", "2|1|4", "3|2|8")
		s.await("SET routing = 'rings'; SELECT sum(v), coverage() FROM sensors", "14|1")
	})
}

func TestMotesDropTheQueriesOfAServerThatHasGone(t *testing.T) {
	t.Parallel()
	l := newLab(t, 50*time.Millisecond)
	near := l.mote(1, "--sensor", constant(t, 2), "--log-level", "debug")
	far := l.mote(2, "--sensor", constant(t, 4), "--log-level", "debug", "--peer", near.address())
	s := l.serve(2, "--peer", near.address())
	testprocess.Rows(t, s.conn, "CREATE MATERIALIZED VIEW total AS SELECT sum(v) FROM sensors SAMPLE PERIOD 300ms")
	s.await("SELECT max(sum) FROM total", "6")
	idle := func(p *process) bool {
		log := p.log()
		return strings.HasPrefix(log[strings.LastIndex(log, "running="):], "running=0")
	}
	eventually(t, "both to run the query", func() bool { return !idle(near) && !idle(far) })
	_ = s.Signal(syscall.SIGKILL) // it reports the kill
	eventually(t, "both to drop it", func() bool { return idle(near) && idle(far) })
	far.awaitLog("lost the route")
}

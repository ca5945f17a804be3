package devices

import (
	"bufio"
	"compress/gzip"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testprocess"
)

const (
	intelMotes = 52
	// intelSpeed makes a second of the test one reading of the trace.
	intelSpeed  = 30
	rangeMetres = 8
)

var intelStart = time.Date(2004, 2, 28, 0, 0, 0, 0, time.UTC)

func TestFiftyTwoMotesReplayTheIntelTrace(t *testing.T) {
	trace, positions := testenv.Data(t, "intel-lab/temperature.csv.gz"), testenv.Data(t, "intel-lab/mote_locs.txt")
	isolated(t, func() {
		opening := firstLines(t, trace, 1+intelMotes*600)
		if !testenv.Full() {
			trace = writeFile(t, "opening.csv", opening)
		}
		own := host{t: t}
		own.filter("output", "counter name offered")
		l := newLab(t, 300*time.Millisecond)
		motes := startIntelMotes(l, trace, positions, opening)
		s := l.serve(intelMotes, "--peer", "127.0.0.1:20001", "--slot", "100ms")
		simulator := startServer(t, "--trace", trace, "--positions", positions)

		t.Run("and answer as the simulator does", func(t *testing.T) { compareAnswers(t, s, simulator) })
		t.Run("and report the bytes that the kernel counts", func(t *testing.T) { compareBytes(t, s, own) })

		depth, _ := strconv.Atoi(testprocess.Rows(t, s.conn, "SELECT max(depth) FROM motes")[0])
		var peakMB float64
		for _, m := range motes {
			peakMB = max(peakMB, testprocess.PeakMB(t, m.pid))
		}
		if t.Logf("the farthest mote is %d hops out, and the largest took %.1f MB", depth, peakMB); depth < 4 || peakMB >= 20 {
			t.Error("want at least 4 hops, and under 20 MB")
		}
	})
}

func firstLines(t *testing.T, gzipped string, count int) string {
	t.Helper()
	file, err := os.Open(gzipped)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	unpacked, err := gzip.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	for lines := bufio.NewScanner(unpacked); count > 0 && lines.Scan(); count-- {
		text.WriteString(lines.Text() + "\n")
	}
	return text.String()
}

// startIntelMotes starts those that have readings, each with the ones in range as peers.
func startIntelMotes(l *lab, trace, positions, opening string) (motes []*process) {
	l.t.Helper()
	text, err := os.ReadFile(positions)
	if err != nil {
		l.t.Fatal(err)
	}
	type place struct {
		address string
		x, y    float64
	}
	var places []place
	for line := range strings.Lines(string(text)) {
		var id int
		var p place
		if _, err := fmt.Sscan(line, &id, &p.x, &p.y); err != nil || !strings.Contains(opening, fmt.Sprintf(",%d,", id)) {
			continue
		}
		p.address = fmt.Sprint("127.0.0.1:", 20000+id)
		args := []string{"--listen", p.address, "--position", fmt.Sprint(p.x, ",", p.y), "--sensor", fmt.Sprint("trace:", trace, ",speed=", intelSpeed)}
		for _, other := range places {
			if math.Hypot(p.x-other.x, p.y-other.y) <= rangeMetres {
				args = append(args, "--peer", other.address)
			}
		}
		places, motes = append(places, p), append(motes, l.mote(id, args...))
	}
	for _, m := range motes {
		m.address()
	}
	return motes
}

// compareAnswers asks the simulator about the instant of the trace that the motes had reached.
func compareAnswers(t *testing.T, motes, simulator *server) {
	t.Helper()
	_, since, _ := strings.Cut(motes.Banner, "real time, since ")
	since, _, _ = strings.Cut(since, "\n")
	started, err := time.Parse("2006-01-02 15:04:05.000 MST", since)
	if err != nil {
		t.Fatal(err)
	}
	const exact = "count(*), min(temperature), max(temperature), sum(temperature::numeric), percentile_disc(0.9) WITHIN GROUP (ORDER BY temperature)"
	for _, q := range []struct{ columns, rest string }{
		{"nodeid, x, y, temperature", "FROM sensors ORDER BY nodeid"},
		{exact + ", median(temperature), count(DISTINCT round(temperature))", "FROM sensors"},
		{"floor(x / 10) AS strip, " + exact, "FROM sensors WHERE y > 5 GROUP BY strip HAVING count(*) > 2 ORDER BY strip"},
		{"nodeid, temperature", "FROM sensors ORDER BY temperature DESC, nodeid LIMIT 3"},
		{exact, "FROM readings"},
	} {
		rows, err := whole(t, motes.conn, "SELECT (extract(epoch FROM now()) * 1e6)::bigint, "+q.columns+", coverage() "+q.rest)
		if err != nil {
			t.Fatal(err)
		}
		var now string
		for i := range rows {
			now, rows[i], _ = strings.Cut(rows[i], "|")
		}
		micros, _ := strconv.ParseInt(now, 10, 64)
		at := intelStart.Add(intelSpeed * time.UnixMicro(micros).Sub(started)).Format(time.RFC3339Nano)
		testprocess.Rows(t, simulator.conn, "SET clock = '"+at+"'")
		if want := testprocess.Rows(t, simulator.conn, "SELECT "+q.columns+" "+q.rest); !slices.Equal(rows, want) {
			t.Errorf("SELECT %s %s at %s gives\n%q, but simulated\n%q", q.columns, q.rest, at, rows, want)
		}
	}
}

func compareBytes(t *testing.T, s *server, own host) {
	t.Helper()
	const headerBytes = 28 // of IPv4 and UDP
	// Motes report with a lag, which is about the same before the query and after it.
	totals := func() (kernel, reported, beacons float64) {
		s.await("SELECT bool_and(last_heard > '"+testprocess.Rows(t, s.conn, "SELECT now()")[0]+"') FROM motes", "t")
		packets, bytes := own.counted("offered")
		if _, err := fmt.Sscanf(testprocess.Rows(t, s.conn, "SELECT sum(bytes_sent), sum(beacon_bytes) FROM motes")[0], "%g|%g", &reported, &beacons); err != nil {
			t.Fatal(err)
		}
		return float64(bytes - headerBytes*packets), reported, beacons
	}
	epochs, rounds := 12, 8
	if testenv.Full() {
		epochs, rounds = 120, 1
	}
	kernelBefore, reportedBefore, beaconsBefore := totals()
	// On a busy machine the two lags differ. More epochs dilute that, but not an error in the meters.
	var radioBytes float64
	for round := 1; round <= rounds; round++ {
		more, _ := strconv.ParseFloat(testprocess.Rows(t, s.conn, fmt.Sprintf(`SET routing = 'rings';
			SELECT sum(bytes) FROM (SELECT median(temperature), radio_bytes() AS bytes FROM sensors SAMPLE PERIOD 1s FOR %d) AS epochs`, epochs))[0], 64)
		radioBytes += more
		kernel, reported, beacons := totals()
		kernel, reported, beacons = kernel-kernelBefore, reported-reportedBefore, beacons-beaconsBefore

		t.Logf("over %d epochs the kernel counted %.0f bytes and the motes %.0f (%+.1f%%); less beacons %.0f, and radio_bytes() %.0f (%+.1f%%)",
			round*epochs, kernel, reported, 100*(reported/kernel-1), kernel-beacons, radioBytes, 100*(radioBytes/(kernel-beacons)-1))
		// radio_bytes() lacks the last epoch or two, so only a long query comes close.
		if testenv.Full() && math.Abs(radioBytes/(kernel-beacons)-1) > 0.05 {
			t.Error("radio_bytes() is off by more than 5%")
		}
		if math.Abs(reported/kernel-1) <= 0.05 {
			return
		}
	}
	t.Error("the motes' totals are off by more than 5%")
}

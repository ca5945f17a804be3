package sensor

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rootward/rootward/operators/fragment"
)

// onStdin runs a test on a simulated clock, with a mote that reads standard input.
func onStdin(t *testing.T, c Config, test func(t *testing.T, r *rig)) {
	t.Helper()
	if c.Specs == nil {
		c.Specs = []string{"stdin"}
	}
	synctest.Test(t, func(t *testing.T) { test(t, start(t, c)) })
}

// feed gives a line, and lets some time pass.
func (r *rig) feed(line string, pause time.Duration) {
	fmt.Fprintln(r.stdin, line)
	time.Sleep(pause)
	synctest.Wait()
}

func TestLinesBecomeColumns(t *testing.T) {
	for line, want := range map[string]string{
		`{"Temperature": 21.5, "n": -3, "on": true, "s": "a\u00e9"}`: "temperature=21.5 n=-3 on=t s=aé",
		"\ufeff {\"a\": 1}\r":                     "a=1",
		`{"air": {"t": 1, "wind": {"max": 2}}}`:   "air_t=1 air_wind_max=2",
		`{"time": 5, "nodeid": 9}`:                "sensor_nodeid=9 sensor_time=5",
		`{"a": [1, 2], "b": null}`:                "a=[1, 2]",
		`{"a": 1e999, "b": "\u0000", "c": 1e2}`:   "c=100",
		`{"a": 9223372036854775808}`:              "a=9.223372036854776e+18",
		`{"": 1, "A": 2, "a": 3, "tab\there": 4}`: "a=2",
	} {
		onStdin(t, Config{}, func(_ *testing.T, r *rig) {
			r.feed(line, time.Second)
			r.expect(want)
		})
	}
}

func TestRubbishGivesNullsUntilTheNextReading(t *testing.T) {
	for _, rubbish := range []string{
		"booting", "21.5", "null", "[1]", `{"t": 2`, `{"t": NaN}`, `{"t": 2} {"t": 3}`, "\x00\xff\xfe",
		strings.Repeat(" ", 3*maxMessageBytes) + `{"t": 2}`, strings.Repeat(`{"a":`, 12_000),
	} {
		onStdin(t, Config{}, func(_ *testing.T, r *rig) {
			r.feed(`{"t": 1}`, time.Second)
			r.feed("", time.Second)
			r.expect("t=1")
			r.feed(rubbish, time.Second)
			r.feed(rubbish, time.Second)
			r.expect("")
			r.expectLog("gave rubbish", 1)
			r.feed(`{"t": 4}`, time.Second)
			r.expect("t=4")
			r.expectLog("gives readings again", 1)
		})
	}
}

func TestAWordInPlaceOfANumberIsNull(t *testing.T) {
	onStdin(t, Config{}, func(t *testing.T, r *rig) {
		revision := r.Revision()
		for _, step := range []struct {
			value, want string
			newType     bool
		}{{`"warming up"`, "t=warming up", true}, {"21", "t=21", true}, {"22", "t=22", false}, {"21.5", "t=21.5", true}, {`"error"`, "", false}, {"20", "t=20", false}} {
			r.feed(`{"t": `+step.value+`}`, time.Second)
			if r.expect(step.want); (r.Revision() != revision) != step.newType {
				t.Errorf("after %s the revision is %d", step.value, r.Revision())
			}
			revision = r.Revision()
		}
		r.expectLog("became NULL", 1)
	})
}

func TestHowLongAReadingStands(t *testing.T) {
	for _, c := range []struct {
		spec        string
		readings    int
		gap, stands time.Duration
	}{
		{"stdin", 1, 0, 30 * time.Second}, {"stdin", 4, time.Second / 10, 5 * time.Second},
		{"stdin", 4, time.Minute, 3 * time.Minute}, {"stdin,hold=1h", 4, time.Second, time.Hour},
	} {
		onStdin(t, Config{Specs: []string{c.spec}}, func(_ *testing.T, r *rig) {
			for range c.readings {
				r.feed(`{"t": 1}`, c.gap)
			}
			r.feed("", c.stands-c.gap-time.Millisecond)
			r.expect("t=1")
			r.feed("", 2*time.Millisecond)
			r.expect("")
			r.awaitLog("the sensor is silent")
		})
	}
}

func TestTheLastReadingOfAnInputThatEndsStandsItsTime(t *testing.T) {
	onStdin(t, Config{}, func(_ *testing.T, r *rig) {
		r.feed(`{"t": 1}`, time.Second)
		_ = r.stdin.Close()
		r.awaitLog("input has ended")
		r.expect("t=1")
		time.Sleep(firstHold)
		r.expect("")
	})
}

func TestTheLogKeepsTheLatestReadings(t *testing.T) {
	onStdin(t, Config{Specs: []string{"stdin,hold=100h"}}, func(t *testing.T, r *rig) {
		r.feed(`{"rare": 1}`, time.Second)
		for i := range 30_000 {
			r.feed(fmt.Sprintf(`{"n": %d}`, i), time.Second)
		}
		r.expect("rare=1 n=29999")
		rows := r.readings()
		if n := len(rows); n < 26_000 || n > 27_000 || rows[0] != "rare=1" || rows[1] != fmt.Sprint("n=", 30_001-n) || rows[n-1] != "n=29999" {
			t.Errorf("the log has %d rows: %q ... %q", n, rows[:2], rows[n-1])
		}
		window := r.rows(fragment.Request{Log: true, From: r.now().Add(-3 * time.Second), To: r.now().Add(-2 * time.Second)})
		if p := r.Profile(); !slices.Equal(window, []string{"n=29997", "n=29998"}) || p.Spacing.Duration() != time.Second {
			t.Errorf("a window has %q, and the spacing is %s", window, p.Spacing.Duration())
		}
	})
}

func TestAttributesAreBounded(t *testing.T) {
	onStdin(t, Config{}, func(t *testing.T, r *rig) {
		for i := range 2 * maxAttributes {
			r.feed(fmt.Sprintf(`{"a%d": 1}`, i), time.Millisecond)
		}
		if r.expectLog("no room", 1); len(r.Profile().Columns) != maxAttributes {
			t.Errorf("there are %d columns", len(r.Profile().Columns))
		}
	})
}

func TestTheLogMovesToTheNetworksClock(t *testing.T) {
	for _, shift := range []time.Duration{-1000 * time.Hour, 1000 * time.Hour} {
		onStdin(t, Config{}, func(t *testing.T, r *rig) {
			r.feed(`{"t": 1}`, time.Second)
			now := time.Now().Add(shift)
			r.SetClock(now, now)
			r.expect("t=1")
			r.feed(`{"t": 2}`, time.Second)
			if got := r.rows(fragment.Request{Log: true, From: now.Add(-time.Second), To: now}); !slices.Equal(got, []string{"t=1", "t=2"}) {
				t.Errorf("after a shift of %s the log is %q", shift, got)
			}
		})
	}
}

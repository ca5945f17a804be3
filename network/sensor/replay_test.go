package sensor

import (
	"slices"
	"testing"
	"time"
)

const sampleTrace = `time,id,t
2024-03-25 10:00:00,1,10
2024-03-25 10:00:00,2,20
2024-03-25 10:01:00,1,11
2024-03-25 10:01:00,2,21
2024-03-25 10:02:00,1,12
2024-03-25 10:02:00,2,22
`

func TestATraceIsReplayedFromTheBaseStationsStart(t *testing.T) {
	trace := "trace:" + put(t, t.TempDir(), "trace.csv", sampleTrace)
	for _, c := range []struct {
		options string
		uptime  time.Duration
		want    string
	}{
		{"", 0, "t=20"}, {"", 61 * time.Second, "t=21"}, {",speed=60", 2 * time.Second, "t=22"}, {",id=1", 0, "t=10"},
		{",at=end", 0, "t=22"}, {",at=2024-03-25 10:01:30", 0, "t=21"}, {",hold=10s", 30 * time.Second, "no sample"},
	} {
		onStdin(t, Config{ID: 2, Specs: []string{trace + c.options}}, func(_ *testing.T, r *rig) {
			r.SetClock(time.Now(), time.Now().Add(-c.uptime))
			r.expect(c.want)
		})
	}
	onStdin(t, Config{ID: 2, Specs: []string{trace}}, func(_ *testing.T, r *rig) {
		r.SetClock(time.Now(), time.Now().Add(-time.Hour))
		r.expect("no sample")
		r.expect("no sample")
		r.expectLog("the trace has ended", 1)
	})
}

func TestATraceAndLiveReadingsMakeOneLog(t *testing.T) {
	trace := "trace:" + put(t, t.TempDir(), "trace.csv", sampleTrace)
	onStdin(t, Config{ID: 1, Specs: []string{trace, "stdin,hold=1h"}}, func(t *testing.T, r *rig) {
		r.SetClock(time.Now(), time.Now())
		r.feed("", 30*time.Second)
		r.feed(`{"u": 1}`, 30*time.Second)
		r.feed(`{"u": 2, "t": 99}`, 30*time.Second)
		r.expect("u=2 t=11")
		if got, want := r.readings(), []string{"t=10", "u=1", "t=11", "u=2"}; !slices.Equal(got, want) {
			t.Errorf("the log is %q, want %q", got, want)
		}
	})
}

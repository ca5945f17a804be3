package fragment_test

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

var rewrite = flag.Bool("rewrite", false, "write the files of the current version")

var leaf = fragment.Place{Place: summary.Place{Mote: 1, Depth: 1, Height: 1, Subtree: 1, Network: 2, MaxHeight: 2}}

// onAir returns the encoding of mixedPlan, and a leaf's payload under it.
func onAir(t testing.TB) (plan, payload []byte) {
	t.Helper()
	mixed := mixedPlan()
	plan, err := mixed.Encode()
	if err != nil {
		t.Fatal(err)
	}
	program, err := fragment.Decode(plan)
	if err != nil {
		t.Fatal(err)
	}
	var task fragment.Task
	task.Reset(fragment.Step{Program: program, Place: leaf, Time: time.Unix(1, 0)})
	task.Sample(numbered(1, 8, 2)[0])
	return plan, task.Emit(nil)
}

func TestTheFormatChangesOnlyWithItsVersion(t *testing.T) {
	plan, payload := onAir(t)
	for name, got := range map[string][]byte{"plan": plan, "payload": payload} {
		path := fmt.Sprintf("testdata/%s.v%d", name, fragment.Version)
		if *rewrite {
			if err := os.WriteFile(path, got, 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if want, err := os.ReadFile(path); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s: %v\ngot  % x\nwant % x", path, err, got, want)
		}
	}
}

func TestAnotherVersionIsRefused(t *testing.T) {
	plan, _ := onAir(t)
	plan[0]++
	if _, err := fragment.Decode(plan); err == nil || types.AsError(err).Code != types.FeatureNotSupported {
		t.Errorf("got %v", err)
	}
}

func TestAPlanCutShortIsRefused(t *testing.T) {
	plan, _ := onAir(t)
	for n := range plan {
		if _, err := fragment.Decode(plan[:n]); err == nil {
			t.Errorf("%d of %d bytes pass for a plan", n, len(plan))
		}
	}
}

// blank is a source with one row, all NULL.
type blank struct{}

func (blank) Read(req *fragment.Request, yield func(types.Row) bool) { yield(req.Row) }

// FuzzMote checks that no plan, parameters or payload can crash a mote.
func FuzzMote(f *testing.F) {
	plan, payload := onAir(f)
	f.Add(plan, []byte{}, payload, false)
	f.Add(plan, []byte{1, 0, 1, 7}, payload, true)
	f.Fuzz(func(_ *testing.T, plan, params, payload []byte, multipath bool) {
		program, err := fragment.Decode(plan)
		if err != nil {
			return
		}
		step := fragment.Step{Program: program, Place: leaf, Params: params, Multipath: multipath, Memory: new(fragment.Memory)}
		var task fragment.Task
		task.Reset(step)
		task.Sample(blank{})
		_ = task.Absorb(fragment.Partial{Origin: 2, Payload: payload})
		task.Emit(nil)
		fragment.Relay(step)
	})
}

// FuzzCollector checks that no payload can crash the base station.
func FuzzCollector(f *testing.F) {
	_, payload := onAir(f)
	f.Add(payload)
	f.Fuzz(func(t *testing.T, payload []byte) {
		plan := mixedPlan()
		collector, err := fragment.NewCollector(&plan)
		if err == nil {
			err = collector.Begin(1, time.Unix(1, 0))
		}
		if err != nil {
			t.Fatal(err)
		}
		if _, err := collector.Absorb([]fragment.Partial{{Payload: payload}}, 1); err == nil {
			_, _ = collector.Rows(context.Background(), nil)
		}
	})
}

package fragment_test

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/aggregate/multipath"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/fragment"
	ft "github.com/rootward/rootward/operators/fragment/fragmenttest"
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

// sparse is a source with one row, in which only floats are not NULL.
type sparse struct{}

func (sparse) Read(req *fragment.Request, yield func(types.Row) bool) {
	for i, column := range req.Columns {
		if column.Type == types.Float8 {
			req.Row[i] = types.NewFloat(18.61)
		}
	}
	yield(req.Row)
}

// FuzzMote checks that no plan, parameters or payload can crash a mote.
func FuzzMote(f *testing.F) {
	plan, payload := onAir(f)
	f.Add(plan, []byte{}, payload, false)
	f.Add(plan, []byte{1, 0, 1, 7}, payload, true)
	for _, kind := range aggregate.Kinds() {
		scan, columns := ft.NewScan(types.Float8)
		spec := summary.Spec{Tree: kind, Multipath: multipath.List, Epsilon: 0.1, RelativeError: 0.1, Confidence: 0.9}
		if !aggregate.ServesTree(kind, &spec) {
			spec.Tree, spec.Multipath = aggregate.ExactKind(kind.Answers[0]), kind
		}
		ft.Summarise(&scan, spec, ft.Call("median", columns[0]))
		if plan, err := (&fragment.Plan{Scans: []fragment.Scan{scan}}).Encode(); err == nil {
			f.Add(plan, []byte{0, 2, 1, 9}, []byte{0, 5, 1, 7}, spec.Multipath == kind)
		}
	}
	f.Fuzz(func(_ *testing.T, plan, params, payload []byte, manyPaths bool) {
		program, err := fragment.Decode(plan)
		if err != nil {
			return
		}
		step := fragment.Step{Program: program, Place: leaf, Params: params, Multipath: manyPaths, Memory: new(fragment.Memory)}
		var task fragment.Task
		task.Reset(step)
		task.Sample(sparse{})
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

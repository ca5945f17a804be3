// Package bench runs the experiments of the papers that Rootward implements, and those that
// measure the method auto against them.
//
// An experiment lays out a simulated network and asks an engine SQL, as any client could. Its
// figures are bytes and errors, which depend on the seeds alone and not on the machine.
//
// It is not a public API.
package bench

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// Options say how experiments run. The zero Options runs them at full size, without real data.
type Options struct {
	// Quick shrinks networks, logs and repetitions. Targets are then not judged.
	Quick bool
	// IntelDir holds the Intel lab's trace, mote_locs.txt and connectivity.txt.
	IntelDir string
	// Terrain is an ESRI ASCII grid of elevations.
	Terrain string
	// Progress, if set, is told of each step as it begins.
	Progress func(step string)
}

// An Experiment measures one claim, or a few that share a set-up.
type Experiment struct {
	Name, Title string
	run         func(*lab)
}

// Experiments returns them all, with the longest last.
func Experiments() []Experiment {
	return []Experiment{
		{"qdigest-error", "q-digest: the median's error against message size", qdigestError},
		{"qdigest-traffic", "q-digest: bytes against the list of all values", qdigestTraffic},
		{"qdigest-histogram", "q-digest: a histogram of terrain", qdigestHistogram},
		{"qdigest-power", "q-digest: the battery that one query leaves", qdigestPower},
		{"sampling-tradeoff", "Sampling: error against bytes", samplingTradeoff},
		{"sampling-1024", "Sampling: bytes at equal error on 1,024 motes", sampling1024},
		{"munro-memory", "Munro-Paterson: error against memory", munroMemory},
		{"munro-scale", "Munro-Paterson: error against network size", munroScale},
		{"sketch-bytes", "Sketches: the bytes and messages of a sum", sketchBytes},
		{"sketch-loss", "Sketches: counts and sums under loss", sketchLoss},
		{"sketch-scale", "Sketches: error against network size", sketchScale},
		{"delta-intel", "Tributary-Delta: the Intel lab's links", deltaIntel},
		{"delta-loss", "Tributary-Delta: global and regional loss", deltaLoss},
		{"delta-adapt", "Tributary-Delta: following changes in loss", deltaAdapt},
		{"frequent-load", "Frequent items: the load on a tree", frequentLoad},
		{"frequent-loss", "Frequent items: false negatives under loss", frequentLoss},
		{"domination", "Frequent items: the tree's domination factor", domination},
		{"median", "auto: a median in 160 and 400 bytes", autoMedian},
		{"sum", "auto: a multipath sum in 48 bytes", autoSum},
		{"standing", "auto: standing queries that send only changes", standing},
		{"silence", "auto: how long silence can hide a death", silence},
		{"planner", "auto: the planner's choices and estimates", planner},
		{"sharing", "auto: identical queries from many clients", sharing},
		{"billion", "Sampling and auto: 10⁹ readings on 16,384 motes", billion},
	}
}

// Select returns the named experiments, each once, or all if there are no names.
func Select(names []string) ([]Experiment, error) {
	all := Experiments()
	if len(names) == 0 {
		return all, nil
	}
	var chosen []Experiment
	for i, name := range names {
		at := slices.IndexFunc(all, func(e Experiment) bool { return e.Name == name })
		if at < 0 {
			return nil, fmt.Errorf("there is no experiment %q", name)
		}
		if !slices.Contains(names[:i], name) {
			chosen = append(chosen, all[at])
		}
	}
	return chosen, nil
}

// ErrNoData is why an experiment that needs real data did not run.
var ErrNoData = errors.New("it needs real data")

// Run measures. An experiment that can do without real data leaves those parts out, and its
// result says so. Any other returns [ErrNoData].
func (e Experiment) Run(ctx context.Context, options Options) (*Result, error) {
	l := &lab{ctx: ctx, options: options, Result: Result{Name: e.Name, Title: e.Title, Quick: options.Quick}}
	e.run(l)
	if l.hangUp(); l.err != nil {
		return nil, l.err
	}
	if len(l.Figures) == 0 {
		return nil, fmt.Errorf("%w: %s", ErrNoData, l.Omitted[0])
	}
	return &l.Result, nil
}

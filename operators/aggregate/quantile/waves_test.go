package quantile_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

func TestWhatWasLearnedInTheFirstEpochIsNotAskedAgain(t *testing.T) {
	network := grid(49)
	for method, want := range map[string][]int{
		"auto": {1, 1}, "qdigest": {1, 1}, "munro_paterson": {2, 1}, "equi_width": {2, 1},
		"sampling_flat": {2, 1}, "sampling": {2, 1}, "sampling_partitioned": {3, 2},
	} {
		q := start(t, specOf(kindNamed(method), types.Float8, 0.05), network, 1)
		for epoch, waves := range want {
			if q.run(inBlocks(uniform(rand.New(rand.NewPCG(uint64(epoch), 0)), 49*200), 49)); q.waves != waves {
				t.Errorf("%s takes %d waves in epoch %d, want %d", method, q.waves, epoch+1, waves)
			}
		}
	}
}

func TestEpsilonHoldsWhenTheNumberOfReadingsJumps(t *testing.T) {
	network := scattered(40)
	for _, kind := range kindsFor(summary.AskQuantile) {
		for _, incremental := range []bool{false, true} {
			spec := specOf(kind, types.Float8, 0.1)
			spec.Incremental = incremental
			q := start(t, spec, network, 1)
			for epoch, n := range []int{8000, 100, 3, 8000, 7000} {
				values := gaussian(rand.New(rand.NewPCG(uint64(epoch), 0)), n)
				v := truthOf(values).judge(t, q.run(inBlocks(values, len(network))))
				if v.brokenBounds > 0 || !kind.Baseline && max(v.worstError, v.certified) > 0.1 {
					t.Errorf("%s, epoch %d: %+v", kind.Method, epoch+1, v)
				}
			}
		}
	}
}

func TestAnAnswerIsOverTheReadingsOfItsLastWave(t *testing.T) {
	const motes, each, cutOff = 30, 300, 20
	values := sorted(nil, motes*each)
	for _, kind := range kindsFor(summary.AskQuantile) {
		for lossyWave := range 3 {
			q := start(t, specOf(kind, types.Float8, 0.05), line(motes), 1)
			q.lost = func(mote, wave int) bool { return mote == cutOff && wave == lossyWave }
			s, arrived := q.run(inBlocks(values, motes)), truth(values)
			if lossyWave == q.waves-1 {
				arrived = arrived[:cutOff*each]
			}
			if v := arrived.judge(t, s); v.brokenBounds > 0 || !kind.Baseline && v.worstError > 0.05 {
				t.Errorf("%s, with a loss in wave %d of %d: %+v", kind.Method, lossyWave+1, q.waves, v)
			}
		}
	}
}

// movement gives the next reading of a mote.
type movement func(rng *rand.Rand, epoch int64, reading float64) float64

func drift(step float64) movement {
	return func(rng *rand.Rand, _ int64, reading float64) float64 {
		return reading + math.Round(step*rng.NormFloat64())
	}
}

// crowd puts readings close together, at a place that changes every few epochs.
func crowd(rng *rand.Rand, epoch int64, _ float64) float64 {
	return float64(epoch/5*5000) + rng.Float64()
}

// standing runs AMP for 30 epochs, in each of which some motes' readings move. It
// checks every answer, and returns the bytes sent and the epochs that took a second wave.
func standing(t *testing.T, spec summary.Spec, movers int, move movement, lost func(epoch int64, mote int) bool) (bytes, repeats int) {
	const motes = 900
	rng := rand.New(rand.NewPCG(1, 0))
	values := uniform(rng, motes)
	q := start(t, spec, grid(motes), 1)
	q.lost = func(mote, wave int) bool { return lost != nil && wave == 0 && lost(q.epoch, mote) }
	for range 30 {
		for _, mote := range rng.Perm(motes)[:movers] {
			values[mote] = types.NewFloat(move(rng, q.epoch, values[mote].Float()))
		}
		s := q.run(inBlocks(values, motes))
		if v := truthOf(values).judgeBounds(t, s); v.brokenBounds > 0 || spec.Deadband == 0 && v.certified > spec.Epsilon {
			t.Fatalf("epoch %d: %+v", q.epoch, v)
		}
		bytes, repeats = bytes+q.bytes, repeats+q.waves-1
	}
	return bytes, repeats
}

func TestMaintainedMunroPaterson(t *testing.T) {
	afresh := specOf(kindNamed("adaptive_munro_paterson"), types.Float8, 0.1)
	maintained := afresh
	maintained.Incremental = true
	full, _ := standing(t, afresh, 0, nil, nil)

	t.Run("sends little when little changes", func(t *testing.T) {
		if bytes, repeats := standing(t, maintained, 3, drift(5000), nil); 2*bytes > full || repeats > 0 {
			t.Errorf("%d bytes and %d recomputations, against %d bytes afresh", bytes, repeats, full)
		}
	})
	t.Run("recomputes when changes have added too much error", func(t *testing.T) {
		coarse := maintained
		coarse.Epsilon = 0.25 // so that the sketch is not exact, as changes would keep it
		if _, repeats := standing(t, coarse, 60, crowd, nil); repeats == 0 || repeats > 10 {
			t.Errorf("%d recomputations in 30 epochs", repeats)
		}
	})
	t.Run("recomputes when a change is lost", func(t *testing.T) {
		lost := func(epoch int64, mote int) bool { return slices.Contains([]int64{10, 20}, epoch) && mote == 5 }
		if _, repeats := standing(t, maintained, 3, drift(5000), lost); repeats != 2 {
			t.Errorf("%d recomputations, want 2", repeats)
		}
	})
	t.Run("does not report changes within the deadband", func(t *testing.T) {
		maintained.Deadband = 200
		if bytes, _ := standing(t, maintained, 900, drift(10), nil); 2*bytes > full {
			t.Errorf("%d bytes, against %d afresh", bytes, full)
		}
	})
}

package quantile_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rootward/rootward/operators/aggregate/quantile"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// leastMaxBytes returns the smallest limit that a kind accepts.
func leastMaxBytes(kind *summary.Kind, input types.Type) int {
	spec := summary.Spec{Tree: kind, Input: input, Confidence: 0.99, MaxBytes: 1}
	for kind.Check(&spec) != nil {
		spec.MaxBytes++
	}
	return spec.MaxBytes
}

func TestNoMoteExceedsMaxBytesInAnEpoch(t *testing.T) {
	anyFloat := generated(func(rng *rand.Rand, _ int) float64 { return rng.NormFloat64() * float64(rng.Uint64()>>rng.IntN(64)) })
	for _, kind := range kindsFor(summary.AskQuantile) {
		for _, limit := range []int{leastMaxBytes(kind, types.Float8), 400} {
			for seed, shape := range shapes {
				network := shape.make(30)
				q := start(t, summary.Spec{Tree: kind, Input: types.Float8, Confidence: 0.99, MaxBytes: limit, Incremental: true}, network, 1)
				for epoch, n := range []int{3000, 300} {
					values := []source{anyFloat, skewed}[(seed+epoch)%2](rand.New(rand.NewPCG(uint64(seed), 0)), n)
					v := truthOf(values).judge(t, q.run(inBlocks(values, len(network))))
					if most := slices.Max(q.sent); most > limit || v.brokenBounds > 0 {
						t.Errorf("%s on a %s: %d bytes of %d; %+v", kind.Method, shape.name, most, limit, v)
					}
				}
			}
		}
	}
}

func TestWhatAMethodCannotServeIsRefusedWithAHint(t *testing.T) {
	for _, kind := range quantile.Kinds() {
		for _, spec := range []summary.Spec{{Input: types.Float8, MaxBytes: 8}, {Input: types.Text, Epsilon: 0.01}} {
			if err := kind.Check(&spec); err == nil || types.AsError(err).Hint == "" {
				t.Errorf("%s, %+v: got %v", kind.Method, spec, err)
			}
		}
	}
}

func TestEpsilonZeroIsExactOrRefused(t *testing.T) {
	values := gaussian(rand.New(rand.NewPCG(1, 0)), 3000)
	for _, kind := range kindsFor(summary.AskQuantile) {
		spec := specOf(kind, types.Float8, 0)
		if refused := kind.Check(&spec) != nil; refused != kind.Baseline {
			t.Errorf("%s: refused is %v", kind.Method, refused)
		} else if !refused {
			if v := truthOf(values).judge(t, start(t, spec, grid(9), 1).run(inBlocks(values, 9))); v != (verdict{}) {
				t.Errorf("%s: %+v", kind.Method, v)
			}
		}
	}
}

func TestEstimatesOfBytesAreWithinAFactorOfTwo(t *testing.T) {
	for _, c := range []struct {
		network tree
		each    int
		epsilon float64
	}{{scattered(1000), 1, 0.01}, {scattered(1000), 1, 0.1}, {scattered(50), 1000, 0.02}, {line(50), 100, 0.05}} {
		values := uniform(rand.New(rand.NewPCG(1, 0)), len(c.network)*c.each)
		for _, kind := range kindsFor(summary.AskQuantile) {
			q := start(t, specOf(kind, types.Int8, c.epsilon), c.network, 1)
			q.run(inBlocks(asIntegers(values), len(c.network)))
			var estimate float64
			for _, place := range q.places[1:] {
				estimate += kind.Bytes(&q.spec, float64(place.Subtree*c.each), place)
			}
			if ratio := estimate / float64(q.bytes); ratio < 0.5 || ratio > 2 {
				t.Errorf("%s, %d motes × %d at %v: estimated %.0f bytes, sent %d", kind.Method, len(c.network), c.each, c.epsilon, estimate, q.bytes)
			}
		}
	}
}

func asIntegers(values []types.Value) []types.Value {
	integers := make([]types.Value, len(values))
	for i, v := range values {
		integers[i] = types.NewInt(int64(v.Float()))
	}
	return integers
}

// FuzzDecode damages what motes send in any wave of any method.
func FuzzDecode(f *testing.F) {
	kinds := quantile.Kinds()
	values := skewed(rand.New(rand.NewPCG(1, 0)), 900)
	var contexts []summary.Context
	for _, kind := range kinds {
		spec := specOf(kind, types.Float8, 0.3)
		spec.Incremental = true
		q := start(f, spec, line(3), 1)
		q.overhear = func(ctx summary.Context, message []byte) {
			f.Add(len(contexts), message)
			ctx.Memory = new(summary.Memory)
			contexts = append(contexts, ctx)
		}
		q.run(inBlocks(values, 3))
		q.run(inBlocks(values[3:], 3))
	}
	f.Fuzz(func(t *testing.T, which int, data []byte) {
		ctx := contexts[uint(which)%uint(len(contexts))]
		kind := ctx.Spec.Tree
		peer, own := kind.New(&ctx), kind.New(&ctx)
		if _, err := peer.Decode(data); err != nil || own.Add(types.NewFloat(1)) != nil || own.Merge(peer) != nil {
			return
		}
		own.Shrink()
		own.Encode(nil)
		if a := ask(t, own, summary.AskQuantile, types.NewFloat(0.5)); types.Compare(a.Lower, a.Value) > 0 || types.Compare(a.Value, a.Upper) > 0 {
			t.Errorf("the median is outside its own bounds: %+v", a)
		}
	})
}

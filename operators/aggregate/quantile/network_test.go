package quantile_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rootward/rootward/operators/aggregate/quantile"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// tree gives the parent of each mote. Mote 0 is the root, and parents come before their children.
type tree []int

func line(motes int) tree {
	t := make(tree, motes)
	for i := range t {
		t[i] = i - 1
	}
	return t
}

func star(motes int) tree { return append(tree{-1}, make(tree, motes-1)...) }

func grid(motes int) tree {
	side := int(math.Ceil(math.Sqrt(float64(motes))))
	points := make([][2]float64, motes)
	for i := range points {
		points[i] = [2]float64{float64((i+side/2)%side) - float64(side/2), float64((i/side+side/2)%side) - float64(side/2)}
	}
	return breadthFirst(points, 1.5)
}

// scattered is the part that the centre reaches of a random network with about ten neighbours a mote.
func scattered(motes int) tree {
	rng := rand.New(rand.NewPCG(1, uint64(motes)))
	points := make([][2]float64, motes)
	for i := 1; i < motes; i++ {
		points[i] = [2]float64{rng.Float64() - 0.5, rng.Float64() - 0.5}
	}
	return breadthFirst(points, math.Sqrt(10/math.Pi/float64(motes)))
}

func breadthFirst(points [][2]float64, reach float64) tree {
	t, reached, left := tree{-1}, points[:1:1], points[1:]
	for i := 0; i < len(reached); i++ {
		at := reached[i]
		left = slices.DeleteFunc(left, func(p [2]float64) bool {
			dx, dy := p[0]-at[0], p[1]-at[1]
			if dx*dx+dy*dy > reach*reach {
				return false
			}
			t, reached = append(t, i), append(reached, p)
			return true
		})
	}
	return t
}

var shapes = []struct {
	name string
	make func(motes int) tree
}{{"line", line}, {"star", star}, {"grid", grid}, {"random", scattered}}

func (t tree) places() []summary.Place {
	places := make([]summary.Place, len(t))
	for i, parent := range t {
		places[i] = summary.Place{Mote: uint32(i), Height: 1, Subtree: 1, Network: len(t)}
		if i > 0 {
			places[i].Depth = places[parent].Depth + 1
		}
	}
	for i := len(t) - 1; i > 0; i-- {
		places[t[i]].Height = max(places[t[i]].Height, places[i].Height+1)
		places[t[i]].Subtree += places[i].Subtree
	}
	for i := range places {
		places[i].MaxHeight = places[0].Height
	}
	return places
}

// query runs one summary on a tree, through its encoding, for one epoch after another.
type query struct {
	t        testing.TB
	spec     summary.Spec
	tree     tree
	places   []summary.Place
	seed     uint64
	epoch    int64
	driver   summary.Driver
	memories []summary.Memory
	// lost tells whose message does not arrive.
	lost func(mote, wave int) bool
	// overhear is shown every message that is sent.
	overhear func(sender summary.Context, message []byte)

	// Of the last epoch:
	waves, bytes int
	sent         []int // by each mote
}

func start(t testing.TB, spec summary.Spec, shape tree, seed uint64) *query {
	t.Helper()
	if err := spec.Tree.Check(&spec); err != nil {
		t.Fatal(err)
	}
	q := &query{t: t, spec: spec, tree: shape, places: shape.places(), seed: seed, memories: make([]summary.Memory, len(shape))}
	if spec.Tree.NewDriver != nil {
		q.driver = spec.Tree.NewDriver(&q.spec)
	}
	return q
}

func (q *query) must(err error) {
	if err != nil {
		q.t.Fatalf("%s, seed %d: %v", q.spec.Tree.Method, q.seed, err)
	}
}

// run returns the summary that answers the next epoch.
func (q *query) run(readings func(mote int) []types.Value) summary.Summary {
	q.epoch++
	q.waves, q.bytes, q.sent = 0, 0, make([]int, len(q.tree))
	for q.waves < 8 {
		answer := q.wave(readings)
		if q.waves++; q.driver != nil {
			var err error
			answer, err = q.driver.Advance(answer)
			q.must(err)
		}
		if answer != nil {
			return answer
		}
	}
	q.t.Fatalf("%s: no answer after %d waves", q.spec.Tree.Method, q.waves)
	return nil
}

func (q *query) wave(readings func(mote int) []types.Value) summary.Summary {
	kind := q.spec.Tree
	base := summary.Context{Spec: &q.spec, Epoch: q.epoch, Wave: q.waves, Seed: q.seed<<16 + uint64(q.epoch)}
	if q.driver != nil {
		base.Params = q.driver.Params()
	}
	contexts := slices.Repeat([]summary.Context{base}, len(q.tree))
	for i, parent := range q.tree {
		contexts[i].Place, contexts[i].Memory = q.places[i], &q.memories[i]
		if i > 0 && kind.Relay != nil {
			contexts[i].Params = kind.Relay(&contexts[parent])
		}
	}
	inboxes := make([][][]byte, len(q.tree))
	var message []byte
	for i, parent := range slices.Backward(q.tree) {
		s := kind.New(&contexts[i])
		for _, v := range readings(i) {
			q.must(s.Add(v))
		}
		q.absorb(s, &contexts[i], inboxes[i]...)
		s.Shrink()
		if message = s.Encode(nil); i == 0 {
			break
		}
		q.bytes, q.sent[i] = q.bytes+len(message), q.sent[i]+len(message)
		if q.overhear != nil {
			q.overhear(contexts[i], message)
		}
		if inboxes[i] = nil; q.lost == nil || !q.lost(i, q.waves) {
			inboxes[parent] = append(inboxes[parent], message)
		}
	}
	merged := kind.New(&base)
	q.absorb(merged, &base, message)
	return merged
}

func (q *query) absorb(into summary.Summary, ctx *summary.Context, messages ...[]byte) {
	for _, message := range messages {
		peer := q.spec.Tree.New(ctx)
		rest, err := peer.Decode(message)
		if q.must(err); len(rest) > 0 {
			q.t.Fatalf("%s left %d of %d bytes unread", q.spec.Tree.Method, len(rest), len(message))
		}
		q.must(into.Merge(peer))
	}
}

// kindsFor returns the kinds that answer a question.
func kindsFor(ask summary.Ask) []*summary.Kind {
	return slices.DeleteFunc(quantile.Kinds(), func(k *summary.Kind) bool { return !slices.Contains(k.Answers, ask) })
}

func kindNamed(method string) *summary.Kind {
	kinds := kindsFor(summary.AskQuantile)
	return kinds[slices.IndexFunc(kinds, func(k *summary.Kind) bool { return k.Method == method })]
}

func specOf(kind *summary.Kind, input types.Type, epsilon float64) summary.Spec {
	return summary.Spec{Tree: kind, Input: input, Epsilon: epsilon, Confidence: 0.99}
}

// inBlocks deals values to motes in runs.
func inBlocks(values []types.Value, motes int) func(int) []types.Value {
	return func(mote int) []types.Value { return values[mote*len(values)/motes : (mote+1)*len(values)/motes] }
}

func floats(numbers ...float64) []types.Value {
	values := make([]types.Value, len(numbers))
	for i, f := range numbers {
		values[i] = types.NewFloat(f)
	}
	return values
}

func ask(t testing.TB, s summary.Summary, what summary.Ask, args ...types.Value) summary.Answer {
	t.Helper()
	answer, err := s.Answer(summary.Question{Ask: what, Args: args})
	if err != nil {
		t.Fatal(err)
	}
	return answer
}

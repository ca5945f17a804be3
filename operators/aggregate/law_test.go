package aggregate_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/aggregate/exact"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/fragment"
	ft "github.com/rootward/rootward/operators/fragment/fragmenttest"
	"github.com/rootward/rootward/types"
)

const lawEpsilon = 0.05

// subject is one kind of the method table, set up to be tested.
type subject struct {
	kind  *summary.Kind
	spec  summary.Spec
	scan  fragment.Scan
	calls []aggregate.Call
}

// callsFor returns a call for each question that a kind answers about the column x.
func callsFor(kind *summary.Kind, x expr.Expr) []aggregate.Call {
	float := func(text string) expr.Expr { return ft.Literal(types.Float8, text) }
	inOrder := ft.Call("array_agg", x)
	inOrder.OrderBy = []aggregate.SortKey{{Expr: x}}
	all := []aggregate.Call{
		ft.Call("quantile", x, ft.Literal(types.Float8Array, "{0,0.01,0.1,0.25,0.5,0.75,0.9,0.99,1}")),
		ft.Call("quantile_rank", x, float("21")), ft.Call("range_count", x, float("18"), float("22.5")),
		ft.Call("histogram", x, float("10"), float("30"), ft.Literal(types.Int4, "4")),
		ft.Call("frequent", x, float("0.15")), ft.Call("approx_count_distinct", x),
		ft.Call("count", x), ft.Call("sum", x), ft.Call("avg", x), ft.Call("stddev", x), ft.Call("min", x), ft.Call("max", x),
		ft.Call("corr", x, x), inOrder,
	}
	calls := slices.DeleteFunc(all, func(c aggregate.Call) bool { return !aggregate.Answers(kind, c.Ask()) })
	if len(calls) == 0 {
		return simpleCalls(kind, x)
	}
	// A kind that answers everything is tested on what one tree summary can hold.
	tree := aggregate.ExactKind(calls[0].Ask())
	return slices.DeleteFunc(calls, func(c aggregate.Call) bool { return tree == exact.List && !aggregate.Answers(tree, c.Ask()) })
}

// simpleCalls returns the first function of one argument that a kind answers.
func simpleCalls(kind *summary.Kind, x expr.Expr) []aggregate.Call {
	for _, f := range aggregate.Functions() {
		if args := f.Signatures[0].Args; len(args) == 1 && aggregate.Answers(kind, f.Ask) {
			if arg, ok := expr.Cast(x, args[0], expr.Explicit); ok {
				return []aggregate.Call{f.NewCall(arg)}
			}
		}
	}
	panic("callsFor has no call that method " + kind.Method + " answers")
}

func forEachKind(t *testing.T, test func(*testing.T, subject)) {
	for _, kind := range aggregate.Kinds() {
		t.Run(fmt.Sprintf("%d_%s", kind.ID, kind.Method), func(t *testing.T) {
			scan, columns := ft.NewScan(types.Float8)
			s := subject{kind: kind, scan: scan, calls: callsFor(kind, columns[0])}
			s.spec = summary.Spec{
				Tree: kind, Input: s.calls[0].Input().Type(), Epsilon: lawEpsilon, RelativeError: 0.1, Confidence: 0.9999,
			}
			if aggregate.IsMultipath(kind, &s.spec) {
				s.spec.Multipath = kind
			}
			if !aggregate.ServesTree(kind, &s.spec) {
				s.spec.Tree = aggregate.ExactKind(s.calls[0].Ask())
			}
			test(t, s)
		})
	}
}

// facetsTested are the columns that run returns for each call.
var facetsTested = []aggregate.Facet{aggregate.Value, aggregate.Lower, aggregate.Upper, aggregate.Truth, aggregate.TrueError}

func (s subject) start(t *testing.T, net *ft.Network) {
	t.Helper()
	var calls []aggregate.Call
	for _, call := range s.calls {
		for _, facet := range facetsTested {
			calls = append(calls, call.WithFacet(facet))
		}
	}
	ft.Summarise(&s.scan, s.spec, calls...)
	if s.spec.Multipath != nil {
		net.DeltaDepth = 1 + int(net.Seed%4)
	}
	if err := net.Start(&fragment.Plan{Scans: []fragment.Scan{s.scan}}); err != nil {
		t.Fatal(err)
	}
}

func epoch(t *testing.T, net *ft.Network, logs []ft.Log) types.Row {
	t.Helper()
	rows, err := net.Epoch(logs)
	if err != nil {
		t.Fatalf("seed %d: %v", net.Seed, err)
	}
	return rows[0][0]
}

// readings deals temperatures to motes: a fifth are 20.5, and the rest differ by mote or not.
func readings(random *rand.Rand, motes, each int) []ft.Log {
	logs, slope := make([]ft.Log, motes), float64(random.IntN(2))*10/float64(motes)
	for i := range logs {
		for range random.IntN(2*each + 1) {
			reading := math.Round(100*(16+slope*float64(i)+3*random.NormFloat64())) / 100
			if random.IntN(5) == 0 {
				reading = 20.5
			}
			logs[i] = append(logs[i], types.Row{types.NewFloat(reading)})
		}
	}
	return logs
}

func lawSeeds() uint64 {
	if testenv.Full() {
		return 120
	}
	return 6
}

func TestAnyTreeKeepsTheBounds(t *testing.T) {
	forEachKind(t, func(t *testing.T, s subject) {
		for seed := range lawSeeds() {
			random := rand.New(rand.NewPCG(seed, 1))
			motes := 2 + random.IntN(40)
			net := &ft.Network{Seed: seed, Shape: []ft.Shape{ft.Line(motes), ft.Star(motes), ft.Bush(motes, random)}[seed%3]}
			s.spec.Incremental = seed%2 == 1
			s.start(t, net)
			for range 2 {
				row := epoch(t, net, readings(random, motes, []int{1, 30, 200}[random.IntN(3)]))
				for i := range s.calls {
					if problem := s.judge(&s.calls[i], row[i*len(facetsTested):]); problem != "" {
						t.Errorf("seed %d, %v: %s", seed, s.calls[i], problem)
					}
				}
			}
		}
	})
}

func (s subject) judge(call *aggregate.Call, facets types.Row) string {
	value, lower, upper, truth, miss := facets[0], facets[1], facets[2], facets[3], facets[4]
	text := func(v types.Value) string { return types.FormatText(call.Type, v, nil) }
	described := fmt.Sprintf("%s in [%s, %s], truth %s", text(value), text(lower), text(upper), text(truth))
	switch {
	case truth.IsNull():
		if !value.IsNull() {
			return "an answer without values: " + described
		}
	case call.Ask() == summary.AskFrequent:
		if !subset(lower, truth) || !subset(truth, upper) || s.spec.Multipath == nil && !subset(truth, value) {
			return "a frequent value is missed: " + described
		}
	case !atMost(lower, truth) || !atMost(truth, upper):
		return "the bounds miss the truth: " + described
	case !atMost(lower, value) || !atMost(value, upper):
		return "the answer is outside its bounds: " + described
	case (call.Ask() == summary.AskQuantile || call.Ask() == summary.AskRank) && !s.kind.Baseline && miss.Float() > lawEpsilon+1e-9:
		return fmt.Sprintf("the rank is off by %g: %s", miss.Float(), described)
	}
	return ""
}

// atMost compares numbers to rounding, and arrays element by element.
func atMost(a, b types.Value) bool {
	switch {
	case a.Kind() != b.Kind():
		return false
	case a.Kind() == types.KindArray:
		return slices.EqualFunc(a.Items(), b.Items(), atMost)
	}
	return summary.Number(a) <= summary.Number(b)+1e-9*math.Abs(summary.Number(b))
}

func subset(a, b types.Value) bool {
	return !slices.ContainsFunc(a.Items(), func(v types.Value) bool {
		return !slices.ContainsFunc(b.Items(), func(w types.Value) bool { return types.Compare(v, w) == 0 })
	})
}

func TestNoValuesGiveWhatSQLGives(t *testing.T) {
	forEachKind(t, func(t *testing.T, s subject) {
		net := &ft.Network{Shape: ft.Line(4)}
		s.start(t, net)
		row := epoch(t, net, []ft.Log{nil, {{types.Null}}, nil, nil})
		for i, call := range s.calls {
			value, truth := row[i*len(facetsTested)], row[i*len(facetsTested)+3]
			if types.Compare(value, truth) != 0 {
				t.Errorf("%v = %s, want %s", call, types.FormatText(call.Type, value, nil), types.FormatText(call.Type, truth, nil))
			}
		}
	})
}

// context returns that of a mote in the middle of a network, in the last wave of an epoch.
func (s subject) context(t *testing.T, mote uint32, values []types.Value) *summary.Context {
	t.Helper()
	ctx := &summary.Context{
		Spec: &s.spec, Epoch: 1, Seed: 7, Memory: new(summary.Memory),
		Place: summary.Place{Mote: mote, Depth: 1, Height: 2, Subtree: 4, Network: 8, MaxHeight: 3},
	}
	if s.kind.NewDriver == nil || s.kind.Relay != nil {
		return ctx
	}
	driver := s.kind.NewDriver(&s.spec)
	for ; ; ctx.Wave++ {
		ctx.Params = driver.Params()
		probe := *ctx
		probe.Memory = new(summary.Memory)
		answering, err := driver.Advance(s.fill(t, &probe, values))
		if err != nil {
			t.Fatal(err)
		}
		if answering != nil || ctx.Wave == 1 {
			return ctx
		}
	}
}

// fill returns a summary of values, ready to send.
func (s subject) fill(t *testing.T, ctx *summary.Context, values []types.Value) summary.Summary {
	t.Helper()
	filled := s.spec.Tree.New(ctx)
	for _, v := range values {
		if err := filled.Add(v); err != nil {
			t.Fatal(err)
		}
	}
	if s.spec.Multipath != nil {
		converted := s.kind.New(ctx).(summary.DuplicateInsensitive)
		if err := converted.Convert(filled, uint64(ctx.Place.Mote)); err != nil {
			t.Fatal(err)
		}
		filled = converted
	}
	filled.Shrink()
	return filled
}

// forEachEncoding runs a test on encoded summaries whose sizes lie about those of common buffers.
func forEachEncoding(t *testing.T, test func(t *testing.T, s subject, decode func(...[]byte) summary.Summary, encoded []byte)) {
	forEachKind(t, func(t *testing.T, s subject) {
		random := rand.New(rand.NewPCG(3, 4))
		for _, n := range []int{0, 1, 2, 19, 20, 21, 63, 64, 65, 1023, 1024, 1025, 5000} {
			values, input := make([]types.Value, n), s.calls[0].Input()
			for i := range values {
				env := &expr.Env{Row: slices.Repeat(types.Row{types.NewFloat(float64(random.IntN(4000)) / 100)}, 11)}
				values[i], _ = input.Eval(env)
			}
			ctx := s.context(t, 5, values)
			decode := func(encodings ...[]byte) summary.Summary { return s.decodeAndMerge(t, *ctx, encodings) }
			test(t, s, decode, s.fill(t, ctx, values).Encode(nil))
		}
	})
}

// decodeAndMerge returns nil if an encoding is refused.
func (s subject) decodeAndMerge(t *testing.T, ctx summary.Context, encodings [][]byte) summary.Summary {
	t.Helper()
	ctx.Memory = new(summary.Memory)
	var whole summary.Summary
	for _, encoded := range encodings {
		peer := s.kind.New(&ctx)
		if encoded != nil {
			if rest, err := peer.Decode(encoded); err != nil || len(rest) > 0 {
				return nil
			}
		}
		if whole == nil {
			whole = peer
		} else if whole.Merge(peer) != nil {
			return nil
		}
	}
	return whole
}

func TestDecodeInvertsEncode(t *testing.T) {
	forEachEncoding(t, func(t *testing.T, _ subject, decode func(...[]byte) summary.Summary, encoded []byte) {
		decoded := decode(encoded)
		if decoded == nil || !bytes.Equal(decoded.Encode([]byte{9})[1:], encoded) {
			t.Fatalf("% x does not survive decoding", encoded)
		}
		if rest, err := decode(nil).Decode(append(slices.Clone(encoded), 0xff, 1)); err != nil || len(rest) != 2 {
			t.Fatalf("% x does not mark its end: %d bytes left, %v", encoded, len(rest), err)
		}
	})
}

// answers returns what a summary says, with its bounds.
func (s subject) answers(of summary.Summary) (text string) {
	for _, call := range s.calls {
		a, err := call.Answer(of, &expr.Env{})
		for _, v := range []types.Value{a.Value, a.Lower, a.Upper} {
			text += fmt.Sprintln(types.FormatText(call.Type, v, nil), err)
		}
	}
	return text
}

func TestEmptyIsTheIdentity(t *testing.T) {
	forEachEncoding(t, func(t *testing.T, s subject, decode func(...[]byte) summary.Summary, encoded []byte) {
		for _, merged := range []summary.Summary{decode(nil, encoded), decode(encoded, nil)} {
			if got, want := s.answers(merged), s.answers(decode(encoded)); got != want {
				t.Fatalf("merging with nothing changes\n%s to\n%s", want, got)
			}
		}
	})
}

func TestMultipathMergeIsIdempotent(t *testing.T) {
	forEachEncoding(t, func(t *testing.T, s subject, decode func(...[]byte) summary.Summary, encoded []byte) {
		if s.spec.Multipath == nil {
			t.SkipNow()
		}
		if merged := decode(encoded, encoded, encoded); merged == nil || !bytes.Equal(merged.Encode(nil), encoded) {
			t.Fatalf("merging with itself changes % x", encoded)
		}
	})
}

// Encodings have no checksum, so changed bits may read as another summary. That must be safe to use.
func TestDamagedBytesAreAnErrorOrHarmless(t *testing.T) {
	forEachEncoding(t, func(t *testing.T, s subject, decode func(...[]byte) summary.Summary, encoded []byte) {
		random := rand.New(rand.NewPCG(uint64(len(encoded)), 5))
		for range 2 * lawSeeds() {
			if cut := random.IntN(len(encoded)); decode(encoded[:cut:cut]) != nil {
				t.Fatalf("the first %d bytes of % x pass for a summary", cut, encoded)
			}
			damaged := slices.Clone(encoded)
			damaged[random.IntN(min(len(damaged), 12))] ^= byte(1 + random.IntN(255))
			if merged := decode(encoded, damaged); merged != nil {
				merged.Shrink()
				merged.Encode(nil)
				for _, call := range s.calls {
					_, _ = call.Answer(merged, &expr.Env{})
				}
			}
		}
	})
}

func TestNoSummaryExceedsMaxBytes(t *testing.T) {
	const maxBytes = 160
	forEachKind(t, func(t *testing.T, s subject) {
		if s.kind.Method == exact.List.Method {
			t.Skip("lists ignore max_bytes")
		}
		random := rand.New(rand.NewPCG(8, 9))
		net := &ft.Network{Seed: 3, Shape: ft.Bush(30, random)}
		if s.spec.MaxBytes = maxBytes; s.spec.Multipath != nil {
			net.Shape = ft.Star(30) // all in the delta, so that no exact list is sent
		}
		s.start(t, net)
		if epoch(t, net, readings(random, 30, 300)); net.MaxSummaryBytes > maxBytes {
			t.Errorf("a mote sent %d bytes", net.MaxSummaryBytes)
		}
	})
}

func TestKindsHaveTheirOwnNumbers(t *testing.T) {
	for _, kind := range aggregate.Kinds() {
		if aggregate.KindByID(kind.ID) != kind {
			t.Errorf("two kinds have the number %d", kind.ID)
		}
	}
}

package expr_test

import (
	"encoding/hex"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

var rewrite = flag.Bool("rewrite", false, "add new functions to testdata/function_ids.txt")

type encoded struct {
	e   expr.Expr
	hex string
}

// everyNode has each kind of node that goes on the air, with its encoding.
func everyNode(t testing.TB) []encoded {
	warm := call(t, ">", temperature, literal(t, types.Float8, "20.5"))
	one, ids := literal(t, types.Int4, "1"), literal(t, types.Int4Array, "{1,NULL,7}")
	equals := expr.Find("=", types.Int4, types.Int4)
	return []encoded{
		{
			warm,
			"0103f67270010002bd051232302e35",
		},
		{
			&expr.And{Args: []expr.Expr{warm, &expr.Or{Args: []expr.Expr{&expr.Not{Arg: warm}, &expr.IsNull{Arg: room, Negate: true}}}}},
			"01070203f67270010002bd051232302e3508020903f67270010002bd051232302e350a010102",
		},
		{
			&expr.Case{Whens: []expr.When{{Cond: warm, Result: one}}, Else: &expr.NullIf{Left: nodeID, Right: one, Op: equals}, Typ: types.Int4},
			"010c0303f67270010002bd051232302e350217063114caadae0e010102170631",
		},
		{
			&expr.Distinct{Left: &expr.Coalesce{Args: []expr.Expr{nodeID, one}, Typ: types.Int4}, Right: one},
			"010b000d0201010217063102170631",
		},
		{
			&expr.Extreme{Args: []expr.Expr{nodeID, &expr.Subscript{Array: ids, Index: nodeID}}, Greatest: true, Typ: types.Int4},
			"010f010201011102ef070f0206310006370101",
		},
		{
			&expr.Quantified{Op: equals, Left: one, Array: &expr.Slice{Array: &expr.Array{Items: []expr.Expr{nodeID}, Typ: types.Int4Array}, Lower: one, Upper: one}},
			"0113caadae00021706311210ef070101010217063102170631",
		},
		{
			expr.WithModifier(cast(t, temperature, types.Numeric), 5<<16|1+4, true),
			"01058580140104a40d0100",
		},
		{
			expr.Fold(call(t, "date_trunc", literal(t, types.Text, "day"), sampleTime), &expr.Env{Zone: time.FixedZone("", -7*3600)}),
			"0106df8903032d950402190d6461790103",
		},
		{
			&expr.Call{Func: expr.Find("concat", types.Any), Args: []expr.Expr{room, nodeID}, Typ: types.Text},
			"01036e3b300201020101",
		},
	}
}

func TestEncodingNeverChanges(t *testing.T) {
	for _, node := range everyNode(t) {
		if got := hex.EncodeToString(roundTrip(t, node.e)); got != node.hex {
			t.Errorf("%s is encoded as %s, not %s", node.e, got, node.hex)
		}
	}
}

// roundTrip checks that e comes back from the air as it was, and returns its bytes.
func roundTrip(t *testing.T, e expr.Expr) []byte {
	t.Helper()
	data, err := expr.Encode(nil, e)
	if err != nil {
		t.Fatal(err)
	}
	decoded, rest, err := expr.Decode(append(slices.Clone(data), "next"...), slotTypes)
	if err != nil || string(rest) != "next" || !expr.Equal(decoded, e) {
		t.Fatalf("%s comes back as %v, with %q left: %v", e, decoded, rest, err)
	}
	return data
}

func TestEveryPortableCallSurvivesTheAir(t *testing.T) {
	c, portable := loadCorpus(t, 1), 0
	for _, f := range expr.Builtins() {
		for range 4 {
			args, result := c.arguments(&f.Signature)
			if e := (&expr.Call{Func: f, Args: args, Typ: result}); expr.Portable(e) {
				roundTrip(t, e)
				portable++
			}
		}
	}
	if calls := 4 * len(expr.Builtins()); portable < calls*9/10 {
		t.Errorf("only %d of %d calls can run on motes", portable, calls)
	}
}

// A mote in the field keeps the identities that it was built with.
func TestFunctionIdentitiesNeverChange(t *testing.T) {
	const path = "testdata/function_ids.txt"
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var current []string
	owners := make(map[uint32]*expr.Func)
	for _, f := range expr.Builtins() {
		id := expr.FuncID(f)
		if other := owners[id]; other != nil || id == 0 {
			t.Errorf("%v has the same identity as %v", f.Signature, other)
		}
		if owners[id] = f; f.Comment == "" || expr.Find(f.Name, f.Args...) != f {
			t.Errorf("%v has no comment or cannot be found", f.Signature)
		}
		line := fmt.Sprintf("%06x %s", id, f.Name)
		for _, typ := range slices.Concat(f.Args, []types.Type{f.Result}) {
			line += " " + typ.Name()
		}
		current = append(current, line)
	}
	pinned := strings.FieldsFunc(string(data), func(r rune) bool { return r == '\n' })
	for _, line := range pinned {
		if !slices.Contains(current, line) {
			t.Errorf("the function %q is gone or has changed", line)
		}
	}
	if *rewrite && !t.Failed() {
		slices.SortFunc(current, func(a, b string) int { return strings.Compare(a[7:], b[7:]) })
		if err := os.WriteFile(path, []byte(strings.Join(current, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if len(current) > len(pinned) {
		t.Error("there are new functions; pin them with -rewrite")
	}
}

func TestWhatMotesCannotRunIsNotEncoded(t *testing.T) {
	deep := expr.Expr(&expr.IsNull{Arg: room})
	for range 500 {
		deep = &expr.Not{Arg: deep}
	}
	handedDown := &expr.Func{Signature: expr.Signature{Name: "version", Result: types.Text}}
	for _, e := range []expr.Expr{
		deep, call(t, "random"), &expr.Call{Func: handedDown, Typ: types.Text}, &expr.Param{Typ: types.Int4},
		call(t, "timezone", room, sampleTime), cast(t, sampleTime, types.Date), cast(t, room, types.RegClass),
		&expr.Row{Fields: []expr.Expr{room}}, &expr.Not{Arg: room},
	} {
		if _, err := expr.Encode(nil, e); code(err) != types.FeatureNotSupported {
			t.Errorf("encoding %.60s: %v", e, err)
		}
	}
}

func TestDecodeSaysWhatItLacks(t *testing.T) {
	for data, want := range map[string]string{"\x02\x01\x00": "format 2", "\x01\x03\xff\xff\xff": "function ffffff", "\x01\x01\x63": "damaged"} {
		if _, _, err := expr.Decode([]byte(data), slotTypes); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("decoding %q: got %v, want %q", data, err, want)
		}
	}
}

// decodeAndRun checks that whatever decodes gives a value of the type that it claims.
func decodeAndRun(t *testing.T, data []byte) {
	e, _, err := expr.Decode(data, slotTypes)
	if err != nil {
		return
	}
	for _, row := range []types.Row{sampleRow, make(types.Row, len(slotTypes))} {
		v, err := e.Eval(&expr.Env{Row: row})
		if err == nil && !v.IsNull() && v.Kind() != e.Type().Kind() {
			t.Errorf("%x: %s of type %s gives a value of kind %d", data, e, e.Type(), v.Kind())
		}
	}
}

func TestDamagedProgramsDoNotPanic(t *testing.T) {
	for _, node := range everyNode(t) {
		data := roundTrip(t, node.e)
		for i := range data {
			if _, _, err := expr.Decode(data[:i], slotTypes); err == nil {
				t.Errorf("the first %d bytes of %s decode", i, node.e)
			}
			damaged := slices.Clone(data)
			for b := range 256 {
				damaged[i] = byte(b)
				decodeAndRun(t, damaged)
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	c := loadCorpus(f, 1)
	var seeds []expr.Expr
	for _, node := range everyNode(f) {
		seeds = append(seeds, node.e)
	}
	for _, fn := range expr.Builtins() {
		if args, result := c.arguments(&fn.Signature); !fn.IsOperator() {
			seeds = append(seeds, &expr.Call{Func: fn, Args: args, Typ: result})
		}
	}
	for _, e := range seeds {
		if data, err := expr.Encode(nil, e); err == nil {
			f.Add(data)
		}
	}
	f.Fuzz(decodeAndRun)
}

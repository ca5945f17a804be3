package expr_test

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// The columns of the row that the tests evaluate on.
var (
	temperature = &expr.Column{Slot: 0, Typ: types.Float8, Name: "temperature"}
	nodeID      = &expr.Column{Slot: 1, Typ: types.Int4, Name: "nodeid"}
	room        = &expr.Column{Slot: 2, Typ: types.Text, Name: "room"}
	sampleTime  = &expr.Column{Slot: 3, Typ: types.Timestamptz, Name: "time"}

	slotTypes = []types.Type{types.Float8, types.Int4, types.Text, types.Timestamptz}
	sampleRow = types.Row{types.NewFloat(18.61), types.NewInt(3), types.NewText("lab"), types.NewTime(time.Date(2004, 2, 28, 3, 30, 0, 0, time.UTC))}
)

func literal(t testing.TB, typ types.Type, text string) *expr.Const {
	t.Helper()
	v, err := types.ParseText(typ, text, nil)
	if err != nil {
		t.Fatal(err)
	}
	return &expr.Const{Value: v, Typ: typ}
}

func call(t testing.TB, name string, args ...expr.Expr) expr.Expr {
	t.Helper()
	var argTypes []types.Type
	for _, arg := range args {
		argTypes = append(argTypes, arg.Type())
	}
	if f := expr.Find(name, argTypes...); f != nil {
		return &expr.Call{Func: f, Args: args, Typ: f.Result}
	}
	t.Fatalf("there is no %s%v", name, argTypes)
	return nil
}

func cast(t testing.TB, e expr.Expr, to types.Type) expr.Expr {
	t.Helper()
	converted, ok := expr.Cast(e, to, expr.Explicit)
	if !ok {
		t.Fatalf("%s cannot become %s", e, to)
	}
	return converted
}

func code(err error) types.Code {
	if err == nil {
		return ""
	}
	return types.AsError(err).Code
}

// show returns the value of e on the sample row, or its SQLSTATE.
func show(e expr.Expr) string {
	v, err := e.Eval(&expr.Env{Row: sampleRow, Now: time.Unix(86400, 0)})
	if err != nil {
		return string(code(err))
	}
	return types.FormatText(e.Type(), v, nil)
}

func list(args ...expr.Expr) []expr.Expr { return args }

func TestNodesFollowTheRulesForNull(t *testing.T) {
	yes, no, unknown := literal(t, types.Bool, "t"), literal(t, types.Bool, "f"), &expr.Const{Typ: types.Bool}
	zero, null, ids := literal(t, types.Int4, "0"), &expr.Const{Typ: types.Int4}, literal(t, types.Int4Array, "{1,NULL,7}")
	fails, equals := call(t, "/", nodeID, zero), expr.Find("=", types.Int4, types.Int4)
	for _, c := range []struct {
		e         expr.Expr
		sql, want string
	}{
		{&expr.And{Args: list(unknown, no)}, "(NULL AND false)", "f"},
		{&expr.And{Args: list(unknown, yes)}, "(NULL AND true)", "NULL"},
		{&expr.Or{Args: list(unknown, yes)}, "(NULL OR true)", "t"},
		{&expr.Or{Args: list(no, &expr.IsNull{Arg: fails})}, "(false OR ((nodeid / 0) IS NULL))", "22012"},
		{&expr.Not{Arg: unknown}, "(NOT NULL)", "NULL"},
		{&expr.IsNull{Arg: &expr.Row{Fields: list(null, zero)}}, "(ROW(NULL, 0) IS NULL)", "f"},
		{&expr.IsNull{Arg: &expr.Row{Fields: list(null, zero)}, Negate: true}, "(ROW(NULL, 0) IS NOT NULL)", "f"},
		{&expr.Distinct{Left: null, Right: null}, "(NULL IS DISTINCT FROM NULL)", "f"},
		{&expr.Distinct{Left: null, Right: zero, Op: equals, Negate: true}, "(NULL IS NOT DISTINCT FROM 0)", "f"},
		{&expr.Case{Whens: []expr.When{{Cond: unknown, Result: fails}}, Else: zero, Typ: types.Int4}, "CASE WHEN NULL THEN (nodeid / 0) ELSE 0 END", "0"},
		{&expr.Coalesce{Args: list(null, nodeID, fails), Typ: types.Int4}, "COALESCE(NULL, nodeid, (nodeid / 0))", "3"},
		{&expr.NullIf{Left: nodeID, Right: nodeID, Op: equals}, "NULLIF(nodeid, nodeid)", "NULL"},
		{&expr.Extreme{Args: list(null, zero, nodeID, null), Greatest: true, Typ: types.Int4}, "GREATEST(NULL, 0, nodeid, NULL)", "3"},
		{&expr.Extreme{Args: list(nodeID, null, zero), Typ: types.Int4}, "LEAST(nodeid, NULL, 0)", "0"},
		{&expr.Subscript{Array: ids, Index: nodeID}, "'{1,NULL,7}'::integer[][nodeid]", "7"},
		{&expr.Subscript{Array: ids, Index: zero}, "'{1,NULL,7}'::integer[][0]", "NULL"},
		{&expr.Slice{Array: &expr.Array{Items: list(zero, null), Typ: types.Int4Array}, Lower: zero, Upper: nodeID}, "ARRAY[0, NULL][0:nodeid]", "{0,NULL}"},
		{&expr.Quantified{Op: equals, Left: nodeID, Array: ids}, "(nodeid = ANY ('{1,NULL,7}'::integer[]))", "NULL"},
		{&expr.Quantified{Op: equals, Left: nodeID, Array: ids, All: true}, "(nodeid = ALL ('{1,NULL,7}'::integer[]))", "f"},
		{&expr.Field{Arg: &expr.Row{Fields: list(nodeID, room)}, Index: 1, Name: "f2", Typ: types.Text}, "(ROW(nodeid, room)).f2", "lab"},
		{expr.WithModifier(cast(t, room, types.Varchar), 2+4, false), "room::character varying(2)", "22001"},
	} {
		if got := show(c.e); got != c.want || c.e.String() != c.sql {
			t.Errorf("%s gives %s, want %s to give %s", c.e, got, c.sql, c.want)
		}
		if copied := expr.Rewrite(c.e, func(e expr.Expr) expr.Expr { return e }); !expr.Equal(copied, c.e) {
			t.Errorf("%s is copied as %s", c.e, copied)
		}
	}
}

func TestConditionsSplitAndJoin(t *testing.T) {
	a, b, c := &expr.IsNull{Arg: room}, &expr.IsNull{Arg: temperature}, &expr.IsNull{Arg: room, Negate: true}
	nested := &expr.And{Args: list(a, &expr.And{Args: list(b, c)})}
	if got := expr.Conjoin(expr.Conjuncts(nested)); !expr.Equal(got, &expr.And{Args: list(a, b, c)}) || expr.Equal(a, c) {
		t.Errorf("got %s", got)
	}
	if got := expr.Slots(nested); !slices.Equal(got, []expr.Slot{0, 2}) {
		t.Errorf("got slots %v", got)
	}
}

func TestFoldComputesWhatIsConstantInAStatement(t *testing.T) {
	two, param := literal(t, types.Int4, "2"), &expr.Param{Typ: types.Int4}
	env := &expr.Env{Params: []types.Value{types.NewInt(0)}}
	for want, e := range map[string]expr.Expr{
		"(nodeid > 2)":                   call(t, ">", nodeID, call(t, "+", param, two)),
		"(2 / 0)":                        call(t, "/", two, param),
		"(room IS NULL)":                 &expr.And{Args: list(call(t, "<", param, two), &expr.IsNull{Arg: room})},
		"(now() - '00:10:00'::interval)": call(t, "-", call(t, "now"), cast(t, literal(t, types.Unknown, "10 min"), types.Interval)),
		"random()":                       call(t, "random"),
	} {
		if got := expr.Fold(e, env).String(); got != want {
			t.Errorf("%s folds to %s, want %s", e, got, want)
		}
	}
}

func TestOnlyAFixedZoneTravelsToMotes(t *testing.T) {
	day := call(t, "date_trunc", literal(t, types.Text, "day"), sampleTime)
	paris, err := types.LoadZone("Europe/Paris")
	if err != nil {
		t.Fatal(err)
	}
	if expr.Portable(day) || expr.Portable(expr.Fold(day, &expr.Env{Zone: paris})) {
		t.Error("a mote cannot know when a day starts in Paris")
	}
	env := &expr.Env{Zone: time.FixedZone("", -7*3600)}
	pinned := expr.Fold(day, env)
	if got := show(pinned); !expr.Portable(pinned) || got != "2004-02-27 07:00:00+00" || !expr.Equal(expr.Fold(pinned, env), pinned) {
		t.Errorf("seven hours west, the day starts at %s", got)
	}
	if window := call(t, "-", sampleTime, literal(t, types.Interval, "10 min")); !expr.Portable(window) {
		t.Error("ten minutes are the same in every zone")
	}
}

func TestClocks(t *testing.T) {
	if got := show(call(t, "now")); got != "1970-01-02 00:00:00+00" {
		t.Errorf("now() is %s, not the epoch's time", got)
	}
	if got := show(call(t, ">", call(t, "clock_timestamp"), sampleTime)); got != "t" {
		t.Error("clock_timestamp() does not read the wall clock")
	}
}

func TestRandom(t *testing.T) {
	for _, name := range []string{"random", "gen_random_uuid"} {
		if first, second := show(call(t, name)), show(call(t, name)); first == second {
			t.Errorf("%s() gives %s twice", name, first)
		}
	}
}

func TestSleepIsCancelled(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	cause := types.Errorf(types.QueryCanceled, "canceling statement due to user request")
	cancel(cause)
	for _, e := range list(call(t, "pg_sleep", literal(t, types.Float8, "Infinity")), call(t, "pg_sleep_for", literal(t, types.Interval, "1 year"))) {
		if _, err := e.Eval(&expr.Env{Context: ctx}); !errors.Is(err, cause) {
			t.Errorf("%s: %v", e, err)
		}
	}
}

func TestHugeResultsAreRefused(t *testing.T) {
	huge, number := literal(t, types.Int4, "2000000000"), func(s string) expr.Expr { return literal(t, types.Numeric, s) }
	megabyte := call(t, "repeat", room, literal(t, types.Int4, "350000"))
	few := call(t, "repeat", room, literal(t, types.Int4, "100"))
	fill := func(v expr.Expr, lengths string) expr.Expr {
		return &expr.Call{Func: expr.Find("array_fill", types.AnyElement, types.Int4Array), Args: list(v, literal(t, types.Int4Array, lengths)), Typ: types.TextArray}
	}
	nested := expr.Expr(literal(t, types.Text, "a b"))
	for range 60 {
		nested = &expr.Row{Fields: list(nested)}
	}
	for want, cases := range map[string][]expr.Expr{
		"54000": {
			nested, call(t, "repeat", room, huge), call(t, "lpad", room, huge, room), call(t, "replace", megabyte, room, megabyte),
			fill(room, "{2000000000}"), fill(megabyte, "{100000}"), call(t, "~", megabyte, literal(t, types.Text, "(a{30}){30}")),
			call(t, "regexp_replace", few, room, megabyte, literal(t, types.Text, "g")),
		},
		"22003": {
			call(t, "^", number("9"), number("999999999")), call(t, "^", number("1e1000"), number("99999.5")), call(t, "exp", number("1e100")),
			call(t, "factorial", literal(t, types.Int8, "1000000")), call(t, "*", number("1e70000"), number("1e70000")),
		},
		"0A000": {
			call(t, "~", room, literal(t, types.Text, `(a)\1`)), call(t, "~", room, literal(t, types.Text, "a(?=b)")), fill(room, "{2,2}"),
			call(t, "to_char", nodeID, literal(t, types.Text, "RN")), call(t, "to_date", room, literal(t, types.Text, "IW")),
		},
	} {
		for _, e := range cases {
			if got := show(e); got != want {
				t.Errorf("%.80s gives %.20s, want %s", e, got, want)
			}
		}
	}
}

// typicalFilter is round(temperature * 1.8 + nodeid, 1) > 20.5 AND nodeid % 2 = 1 AND date_bin(…) IS NOT NULL.
func typicalFilter(t testing.TB) expr.Expr {
	one := literal(t, types.Int4, "1")
	scaled := call(t, "+", call(t, "*", temperature, literal(t, types.Float8, "1.8")), cast(t, nodeID, types.Float8))
	return &expr.And{Args: list(
		call(t, ">", call(t, "round", scaled, one), literal(t, types.Float8, "20.5")),
		call(t, "=", call(t, "%", nodeID, literal(t, types.Int4, "2")), one),
		&expr.IsNull{Negate: true, Arg: call(t, "date_bin", literal(t, types.Interval, "5 min"), sampleTime, literal(t, types.Timestamptz, "epoch"))},
	)}
}

func TestArithmeticDoesNotAllocate(t *testing.T) {
	e, env := typicalFilter(t), &expr.Env{Row: sampleRow}
	if allocations := testing.AllocsPerRun(100, func() {
		if v, err := e.Eval(env); err != nil || !v.Bool() {
			t.Fatalf("got %v, %v", v, err)
		}
	}); allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func BenchmarkEval(b *testing.B) {
	for name, e := range map[string]expr.Expr{
		"comparison": call(b, ">", temperature, literal(b, types.Float8, "20.5")),
		"filter":     typicalFilter(b),
		"logarithm":  call(b, "ln", temperature),
	} {
		b.Run(name, func(b *testing.B) {
			env := &expr.Env{Row: sampleRow}
			b.ReportAllocs()
			for b.Loop() {
				if _, err := e.Eval(env); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

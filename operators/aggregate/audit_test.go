package aggregate_test

import (
	"testing"

	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/expr"
	ft "github.com/rootward/rootward/operators/fragment/fragmenttest"
	"github.com/rootward/rootward/types"
)

// audit returns a facet of an answer, over the values that value gives for 0 to n-1.
func audit(t *testing.T, call aggregate.Call, answer types.Value, n int64, value func(int64) int64) (types.Value, int) {
	t.Helper()
	var a aggregate.Audit
	a.Watch(&call, &answer)
	err, passes := a.Start(&expr.Env{}), 0
	for again := true; again && err == nil; passes++ {
		for i := int64(0); i < n && err == nil; i++ {
			err = a.Add(types.NewInt(value(i)))
		}
		if err == nil {
			again, err = a.EndPass()
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return answer, passes
}

func TestTrueError(t *testing.T) {
	x := &expr.Column{Typ: types.Int4}
	// The values are 1 to 80, and twenty times 100.
	value := func(i int64) int64 { return max(i+1, i/80*100) }
	for _, c := range []struct {
		call   aggregate.Call
		answer string
		want   float64
	}{
		{ft.Call("median", x), "50", 0},
		{ft.Call("median", x), "47", 0.03},
		{ft.Call("median", x), "90", 0.31},
		{ft.Call("median", x), "NULL", 1},
		{ft.Call("quantile", x, ft.Literal(types.Float8Array, "{0.1,NULL,0.9}")), "{12,NULL,100}", 0.02},
		{ft.Call("count", x), "75", 0.25},
		{ft.Call("frequent", x, ft.Literal(types.Float8, "0.125")), "{100}", 0},
		{ft.Call("frequent", x, ft.Literal(types.Float8, "0.125")), "{}", 0.075},
		{ft.Call("frequent", x, ft.Literal(types.Float8, "0.125")), "{100,3}", 0.115},
	} {
		got, _ := audit(t, c.call.WithFacet(aggregate.TrueError), ft.Literal(c.call.Type, c.answer).Value, 100, value)
		if miss := got.Float() - c.want; max(miss, -miss) > 1e-12 {
			t.Errorf("%v = %s is off by %v, want %v", c.call, c.answer, got.Float(), c.want)
		}
	}
}

func TestTheTruthOfManyValuesIsFoundWithoutKeepingThem(t *testing.T) {
	const n = 1_500_000
	call := ft.Call("median", &expr.Column{Typ: types.Int8}).WithFacet(aggregate.Truth)
	got, passes := audit(t, call, types.Null, n, func(i int64) int64 { return 7 * (i + 1) })
	if got.Int() != 7*n/2 || passes < 2 {
		t.Errorf("got %d in %d passes", got.Int(), passes)
	}
}

package fragmenttest

import (
	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

// NewScan returns a scan of a [Log] whose columns have the given types, and those columns.
func NewScan(columnTypes ...types.Type) (fragment.Scan, []expr.Expr) {
	scan := fragment.Scan{Log: true}
	var columns []expr.Expr
	for i, t := range columnTypes {
		column := &expr.Column{Slot: expr.Slot(10 + i), Typ: t, Name: string(rune('a' + i))}
		scan.Columns = append(scan.Columns, types.Column{Name: column.Name, Type: t})
		scan.Slots, columns = append(scan.Slots, column.Slot), append(columns, column)
	}
	return scan, columns
}

// Summarise adds to a scan one summary, and calls that read it.
func Summarise(scan *fragment.Scan, spec summary.Spec, calls ...aggregate.Call) {
	scan.Grouped, spec.Input = true, calls[0].Input().Type()
	for _, call := range calls {
		scan.Calls, scan.Uses = append(scan.Calls, call), append(scan.Uses, len(scan.Summaries))
	}
	scan.Summaries = append(scan.Summaries, fragment.Summary{Input: calls[0].Input(), Filter: calls[0].Filter, Spec: spec})
}

// Call returns a call of an aggregate. The arguments must have the types of one of its signatures.
func Call(name string, args ...expr.Expr) aggregate.Call {
	return aggregate.Lookup(name).NewCall(args...)
}

// Literal returns the constant that a text stands for. It panics if there is none.
func Literal(t types.Type, text string) *expr.Const {
	if text == "NULL" {
		return &expr.Const{Typ: t}
	}
	v, err := types.ParseText(t, text, nil)
	if err != nil {
		panic(err)
	}
	return &expr.Const{Value: v, Typ: t}
}

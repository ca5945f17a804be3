package bind

import (
	"slices"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// setCall is a call of a set-returning function.
type setCall struct {
	relational.TableCall
	columns []*expr.Column
	// stage is 0, or one more than that of the calls in its arguments.
	stage int
	// early calls are grouped by, so they run before grouping.
	early bool
}

func (b *binder) returnsSet(c *parse.Call) bool {
	return len(b.catalog.TableFuncs(c.Func.Schema, c.Func.Name)) > 0
}

// tableCall resolves a call, and returns the columns that it needs slots for.
func (b *binder) tableCall(s *scope, c *parse.Call) (*setCall, []types.Column) {
	args := b.arguments(s, c)
	funcs := b.catalog.TableFuncs(c.Func.Schema, c.Func.Name)
	signatures := make([]*expr.Signature, len(funcs))
	for i, f := range funcs {
		signatures[i] = &f.Signature
	}
	chosen := b.choose(c, args, signatures, resolve(signatures, typesOf(args), argumentNames(c)))
	b.checkPlain(c)
	f, a := funcs[chosen.index], b.apply(chosen, args, c.Pos)
	columns := slices.Clone(f.Columns)
	for i := range columns {
		columns[i].Type = b.actual(a.instance, columns[i].Type, c.Pos)
	}
	if len(columns) == 0 {
		columns = []types.Column{{Name: f.Name, Type: a.result}}
	}
	return &setCall{TableCall: relational.TableCall{Func: f, Args: a.args}}, columns
}

// setFunction binds a set-returning function in a select list.
func (b *binder) setFunction(s *scope, c *parse.Call) expr.Expr {
	call, columns := b.tableCall(s, c)
	if call.Func.WithColumns != nil {
		b.fail(c.Pos, types.Errorf(types.FeatureNotSupported, "could not determine row type for result of %s", call.Func.Name).
			WithHint("Call it in FROM, with a column definition list."))
	}
	if !s.clause.sets {
		place := s.clause.name
		if s.clause.lazyConstruct != "" {
			place = s.clause.lazyConstruct
		}
		b.failf(c.Pos, types.FeatureNotSupported, "set-returning functions are not allowed in %s", place)
	}
	b.spend(callSteps * len(s.sets))
	same := func(other *setCall) bool {
		return other.Func == call.Func && slices.EqualFunc(other.Args, call.Args, expr.Equal)
	}
	if i := slices.IndexFunc(s.sets, same); i >= 0 {
		call = s.sets[i]
	} else {
		call.columns, call.Slots = b.newColumns(s.level, fromSet, columns)
		for _, inner := range s.setsIn(call.Args...) {
			call.stage = max(call.stage, inner.stage+1)
		}
		s.sets = append(s.sets, call)
		b.checkCount(len(s.sets), "a query's list of set-returning functions")
	}
	return b.wholeRow(&relation{columns: call.columns, scalar: len(columns) == 1}, c.Pos)
}

// setsIn returns the calls whose results the expressions read.
func (l *level) setsIn(list ...expr.Expr) []*setCall {
	var calls []*setCall
	for _, e := range list {
		for _, slot := range expr.Slots(e) {
			if i := slices.IndexFunc(l.sets, func(call *setCall) bool { return slices.Contains(call.Slots, slot) }); i >= 0 {
				calls = append(calls, l.sets[i])
			}
		}
	}
	return calls
}

// expandEarly makes the calls in a grouping key part of the query's input.
func (b *binder) expandEarly(l *level, key ...expr.Expr) {
	for _, call := range l.setsIn(key...) {
		if call.early {
			continue
		}
		call.early = true
		for _, arg := range call.Args {
			b.refuseNested(arg, l, fromAggregate, types.GroupingError, "aggregate functions are not allowed in GROUP BY")
			b.refuseNested(arg, l, fromWindow, types.WindowingError, "window functions are not allowed in GROUP BY")
		}
		for _, slot := range call.Slots {
			b.origins[slot].role = fromInput
		}
		b.expandEarly(l, call.Args...)
	}
}

// expandSets joins each row with the rows of its set-returning functions.
// Those of one stage run side by side.
func (l *level) expandSets(node relational.Node, early bool, m relational.Mapper) relational.Node {
	var stages []relational.FunctionScan
	for _, call := range l.sets {
		for len(stages) <= call.stage {
			stages = append(stages, relational.FunctionScan{})
		}
		if call.early == early {
			stages[call.stage].Calls = append(stages[call.stage].Calls, call.TableCall)
		}
	}
	for _, scan := range stages {
		if len(scan.Calls) > 0 {
			node = &relational.Join{Left: node, Right: scan.Map(m)}
		}
	}
	return node
}

// fromFunctions binds functions in FROM, which always see the items before them.
func (b *binder) fromFunctions(s *scope, f *parse.FromFunctions) (relational.Node, *relation) {
	defer s.enter(clause{name: "functions in FROM"})()
	r := &relation{name: b.columnName(f.Calls[0].Call)}
	calls := splitUnnest(f.Calls)
	scan := &relational.FunctionScan{WithOrdinality: f.Ordinality}
	named := false
	for _, written := range calls {
		var call *setCall
		var columns []types.Column
		if c, ok := written.Call.(*parse.Call); ok && b.returnsSet(c) {
			call, columns = b.tableCall(s, c)
		} else {
			call, columns = singleRow(b.columnName(written.Call), b.typed(b.expr(s, written.Call)).Expr)
		}
		if call.Func.WithColumns != nil || written.Columns != nil {
			call.Func = b.defineColumns(call.Func, written)
			columns = call.Func.Columns
		}
		named = len(call.Func.Columns) > 0
		call.columns, call.Slots = b.newColumns(s.level, fromInput, columns)
		scan.Calls, r.columns = append(scan.Calls, call.TableCall), append(r.columns, call.columns...)
	}
	if len(calls) == 1 && !named && f.Alias.Name != "" {
		r.columns[0].Name = f.Alias.Name
	}
	if f.Ordinality {
		ordinality := b.newColumn(s.level, fromInput, "ordinality", types.Int8)
		scan.Ordinality, r.columns = ordinality.Slot, append(r.columns, ordinality)
	}
	r.scalar = len(r.columns) == 1
	return scan, r
}

// defineColumns gives a function that returns records the columns written for it.
func (b *binder) defineColumns(f *expr.TableFunc, written parse.FromCall) *expr.TableFunc {
	switch {
	case written.Columns == nil:
		b.fail(start(written.Call), types.Errorf(types.SyntaxError, `a column definition list is required for functions returning "record"`).
			WithHint("Write %s(...) AS t(name type, ...).", f.Name))
	case f.WithColumns == nil:
		b.failf(written.Columns[0].Pos, types.SyntaxError, `a column definition list is only allowed for functions returning "record"`)
	}
	b.checkCount(len(written.Columns), "column definition lists")
	var columns []expr.DefinedColumn
	for _, c := range written.Columns {
		b.spend(len(columns))
		if slices.ContainsFunc(columns, func(other expr.DefinedColumn) bool { return other.Name == c.Name }) {
			b.failf(-1, types.DuplicateColumn, `column name "%s" specified more than once`, c.Name)
		}
		t := b.typeOf(c.Type)
		if t.Category() == types.CategoryPseudo || t == types.Unknown {
			b.failf(c.Type.Pos, types.FeatureNotSupported, "a column of type %s is not supported", t)
		}
		columns = append(columns, expr.DefinedColumn{Name: c.Name, Type: t, Modifier: b.modifier(t, c.Type)})
	}
	return f.WithColumns(columns)
}

// splitUnnest reads unnest(a, b) as ROWS FROM (unnest(a), unnest(b)).
func splitUnnest(calls []parse.FromCall) []parse.FromCall {
	var split []parse.FromCall
	for _, e := range calls {
		c, ok := e.Call.(*parse.Call)
		if !ok || e.Columns != nil || c.Func.Name != "unnest" || len(c.Args) < 2 {
			split = append(split, e)
			continue
		}
		for _, arg := range c.Args {
			single := *c
			single.Args = []parse.Expr{arg}
			split = append(split, parse.FromCall{Call: &single})
		}
	}
	return split
}

// valueAsRow returns its argument as one row. It lets a scalar function stand in FROM.
var valueAsRow = &expr.TableFunc{
	Signature: expr.Signature{Name: "row", Args: []types.Type{types.AnyElement}, Result: types.AnyElement},
	Rows: func(_ *expr.Env, args []types.Value) (expr.NextRow, error) {
		return func() (row types.Row, _ error) {
			row, args = args, nil
			return row, nil
		}, nil
	},
}

func singleRow(name string, e expr.Expr) (*setCall, []types.Column) {
	call := &setCall{TableCall: relational.TableCall{Func: valueAsRow, Args: []expr.Expr{e}}}
	return call, []types.Column{{Name: name, Type: e.Type()}}
}

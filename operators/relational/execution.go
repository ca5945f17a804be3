package relational

import (
	"context"
	"errors"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// Execution is one run of a plan. One goroutine uses it at a time.
type Execution struct {
	ctx    context.Context
	env    expr.Env
	epochs EpochSource
	// epochIndex counts from 0 the epoch that the running [Sample] is in. It is 0 outside one.
	epochIndex int64

	budgetBytes, usedBytes int64
	steps                  uint32

	// These are made on first use, so that a small statement does not pay for them.
	ctes       map[*CTE]*cteState
	lists      map[*ListTable]*cachedList
	lookups    map[*Lookup]*lookupIndex
	subqueries map[*Subquery]*subqueryState
	reruns     map[*Join]bool
}

// NewExecution prepares to run a plan whose layout is as long as env.Row. The
// plan may keep budgetBytes of rows in memory. Epochs may be nil if it has no
// [Gather], [Sample] or [EpochValue].
func NewExecution(env expr.Env, epochs EpochSource, budgetBytes int64) *Execution {
	x := &Execution{ctx: env.Context, env: env, epochs: epochs, budgetBytes: budgetBytes}
	x.env.Context = context.WithValue(env.Context, executionKey{}, x)
	return x
}

// Env returns the environment whose row the iterators fill.
func (x *Execution) Env() *expr.Env { return &x.env }

// Open starts a node. No row is read before the first call of Next.
func (x *Execution) Open(n Node) (Iterator, error) { return n.open(x) }

type executionKey struct{}

// executionOf finds the execution for expressions that need more than a row.
func executionOf(env *expr.Env) (*Execution, error) {
	if env.Context != nil {
		if x, ok := env.Context.Value(executionKey{}).(*Execution); ok {
			return x, nil
		}
	}
	return nil, types.Errorf(types.FeatureNotSupported, "subqueries and facts about an epoch cannot be used here")
}

// step is called once in each turn of every loop, and now and then checks for cancellation.
func (x *Execution) step() error {
	if x.steps++; x.steps%16 != 0 {
		return nil
	}
	return Cancellation(x.ctx)
}

// Cancellation returns the error that ends a statement whose context is done, or nil.
// A cause that has a SQLSTATE is returned as it is.
func Cancellation(ctx context.Context) error {
	if ctx.Err() == nil {
		return nil
	}
	if cause, ok := errors.AsType[*types.Error](context.Cause(ctx)); ok {
		return cause
	}
	return types.Errorf(types.QueryCanceled, "canceling statement due to user request")
}

// holds evaluates a condition. A nil one is true.
func (x *Execution) holds(condition expr.Expr) (bool, error) {
	if condition == nil {
		return true, nil
	}
	v, err := condition.Eval(&x.env)
	return err == nil && v.Bool(), err
}

// assign computes expressions into their slots.
func (x *Execution) assign(list []Assignment) error {
	for _, a := range list {
		v, err := a.Expr.Eval(&x.env)
		if err != nil {
			return err
		}
		x.env.Row[a.Slot] = v
	}
	return nil
}

// appendValues evaluates expressions onto the end of a row.
func (x *Execution) appendValues(row types.Row, list []expr.Expr) (types.Row, error) {
	for _, e := range list {
		v, err := e.Eval(&x.env)
		if err != nil {
			return row, err
		}
		row = append(row, v)
	}
	return row, nil
}

// appendSlots copies slots onto the end of a row.
func (x *Execution) appendSlots(row types.Row, slots []expr.Slot) types.Row {
	for _, slot := range slots {
		row = append(row, x.env.Row[slot])
	}
	return row
}

// load copies the start of a row into slots.
func (x *Execution) load(slots []expr.Slot, row types.Row) {
	for i, slot := range slots {
		x.env.Row[slot] = row[i]
	}
}

func (x *Execution) setNull(slots []expr.Slot) {
	for _, slot := range slots {
		x.env.Row[slot] = types.Null
	}
}

// each runs a node, and calls visit for each row until that returns false.
func (x *Execution) each(n Node, visit func() (bool, error)) error {
	rows, err := n.open(x)
	if err != nil {
		return err
	}
	defer rows.Close()
	for {
		more, err := rows.Next()
		if more && err == nil {
			more, err = visit()
		}
		if !more || err != nil {
			return err
		}
	}
}

// remember stores a value in a map that may not exist yet.
func remember[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}

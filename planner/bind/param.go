package bind

import (
	"math"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// maxParams is the most that the protocol can bind.
const maxParams = math.MaxUint16

func (b *binder) declareParams(declared []types.Type) {
	for i, t := range declared {
		if t == 0 {
			t = types.Unknown
		}
		b.params = append(b.params, &expr.Param{Index: i, Typ: t})
	}
}

// param returns the one node that all mentions of a parameter share, so that
// the first context to give it a type gives it to all.
func (b *binder) param(p *parse.Param) expr.Expr {
	if b.noParams || p.Number < 1 || p.Number > maxParams {
		b.failf(p.Pos, types.UndefinedParameter, "there is no parameter $%d", p.Number)
	}
	for len(b.params) < p.Number {
		b.params = append(b.params, &expr.Param{Index: len(b.params), Typ: types.Unknown})
	}
	return b.params[p.Number-1]
}

func (b *binder) paramTypes() []types.Type {
	list := make([]types.Type, len(b.params))
	for i, p := range b.params {
		if list[i] = p.Typ; p.Typ == types.Unknown {
			b.failf(-1, types.IndeterminateDatatype, "could not determine data type of parameter $%d", i+1)
		}
	}
	return list
}

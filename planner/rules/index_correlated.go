package rules

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
)

// indexCorrelated replaces the scan that a correlated subquery or a lateral join
// would make for each outer row with a look-up in a hash table.
func indexCorrelated(_ *planning, root relational.Node) relational.Node {
	return rewriteEach(root, func(filter *relational.Filter) relational.Node {
		outputs := filter.Child.Outputs()
		local, correlated := split(expr.Conjuncts(filter.Condition), func(e expr.Expr) bool {
			return readsOnly(e, outputs) && !isVolatile(e)
		})
		keys, rest := equalityKeys(correlated, outputs)
		if len(keys) == 0 {
			return filter
		}
		if outside := relational.ReadsOf(filter.Child); len(outside.Slots) > 0 || outside.Volatile {
			return filter
		}
		return filtered(&relational.Lookup{Child: filtered(filter.Child, local), Keys: keys}, rest)
	})
}

package bind

import (
	"slices"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// keySet is one grouping set, as rising indexes of keys.
type keySet []int

func (set keySet) with(other keySet) keySet {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(set, other))))
}

// expandAll lists the grouping sets of a query. bindKey returns a key's index.
func (g *grouping) expandAll(written *parse.Select, bindKey func(parse.Expr) int) []keySet {
	sets := []keySet{nil}
	for _, item := range written.GroupBy {
		sets = g.cross(sets, g.expandItem(item, bindKey), item.Pos)
	}
	if !written.GroupDistinct {
		return sets
	}
	slices.SortFunc(sets, slices.Compare)
	return slices.CompactFunc(sets, slices.Equal)
}

func (g *grouping) expandItem(item parse.Grouping, bindKey func(parse.Expr) int) []keySet {
	if item.Kind == parse.OneSet {
		var set keySet
		for _, key := range item.Keys {
			set = append(set, bindKey(key))
		}
		return []keySet{set.with(nil)}
	}
	sets := []keySet{nil}
	if item.Kind == parse.Sets {
		sets = nil
	}
	for _, inner := range item.Items {
		switch more := g.expandItem(inner, bindKey); item.Kind {
		case parse.Rollup:
			sets = slices.Insert(sets, 0, sets[0].with(more[0]))
		case parse.Cube:
			sets = g.cross(sets, append(more, nil), item.Pos)
		default:
			sets = append(sets, more...)
		}
		g.checkSets(len(sets), item.Pos)
	}
	return sets
}

// cross unites each of some sets with each of the others.
func (g *grouping) cross(some, others []keySet, at parse.Pos) []keySet {
	g.checkSets(len(some)*len(others), at)
	var sets []keySet
	for _, one := range some {
		for _, other := range others {
			g.spend(visitSteps * (1 + len(one) + len(other)))
			sets = append(sets, one.with(other))
		}
	}
	return sets
}

func (g *grouping) checkSets(n int, at parse.Pos) {
	if n > maxGroupingSets {
		g.failf(at, types.StatementTooComplex, "too many grouping sets present (maximum %d)", maxGroupingSets)
	}
}

// unionOfSets repeats an aggregate over all keys for each set. The repeats share
// their input as a WITH query, which the rules hand to the motes if they can.
func (g *grouping) unionOfSets(whole *relational.Aggregate) relational.Node {
	with := &relational.With{CTE: &relational.CTE{Name: "grouping sets"}}
	with.Query = relational.Input{Node: whole.Child, Slots: g.inputOf(whole)}
	slots := whole.Outputs()
	for _, test := range g.level.tests {
		slots = append(slots, test.result.Slot)
	}
	var unite func(sets []keySet, slots []expr.Slot) relational.Input
	unite = func(sets []keySet, slots []expr.Slot) relational.Input {
		if len(sets) == 1 {
			return g.aggregateSet(whole, with, sets[0], slots)
		}
		left, right := unite(sets[:len(sets)/2], g.twins(slots)), unite(sets[len(sets)/2:], g.twins(slots))
		return relational.Input{Node: &relational.SetOp{Kind: relational.Union, All: true, Left: left, Right: right, Slots: slots}, Slots: slots}
	}
	with.Body = unite(g.sets, slots).Node
	return with
}

// inputOf returns the columns of its child that an aggregate reads.
func (g *grouping) inputOf(n *relational.Aggregate) []expr.Slot {
	read := map[expr.Slot]bool{}
	for _, e := range relational.Exprs(n) {
		g.walkDeep(e, func(e expr.Expr) {
			if c, ok := e.(*expr.Column); ok {
				read[c.Slot] = true
			}
		})
	}
	return slices.DeleteFunc(slices.Clone(n.Child.Outputs()), func(slot expr.Slot) bool { return !read[slot] })
}

// aggregateSet forms the groups of one set. Into slots it puts all keys, the calls and the tests.
func (g *grouping) aggregateSet(whole *relational.Aggregate, with *relational.With, set keySet, slots []expr.Slot) relational.Input {
	scan := &relational.CTEScan{CTE: with.CTE, Slots: g.twins(with.Query.Slots)}
	own := map[expr.Slot]expr.Expr{}
	for i, slot := range with.Query.Slots {
		own[slot] = g.layout.Column(scan.Slots[i])
	}
	rename := func(e expr.Expr) expr.Expr {
		return relational.RewriteExpr(e, func(e expr.Expr) expr.Expr {
			g.countNode(-1)
			if c, ok := e.(*expr.Column); ok && own[c.Slot] != nil {
				return own[c.Slot]
			}
			return e
		})
	}
	n := &relational.Aggregate{Child: scan, Slots: g.twins(whole.Slots)}
	var values []expr.Expr
	for i, key := range whole.Keys {
		own[key.Slot] = &expr.Const{Typ: g.columns[i].Typ}
		if slices.Contains(set, i) {
			column := g.twin(key.Slot)
			own[key.Slot], n.Keys = column, append(n.Keys, relational.Assignment{Slot: column.Slot, Expr: rename(key.Expr)})
		}
		values = append(values, own[key.Slot])
	}
	for i, call := range whole.Calls {
		n.Calls, values = append(n.Calls, call.Rewrite(rename)), append(values, g.layout.Column(n.Slots[i]))
	}
	for _, test := range g.level.tests {
		values = append(values, g.omitted(test, set))
	}
	row := &relational.Project{Child: n}
	for i, value := range values {
		row.Columns = append(row.Columns, relational.Assignment{Slot: slots[i], Expr: value})
	}
	return relational.Input{Node: row, Slots: slots}
}

// twin returns a new column like that of a slot. It belongs to no query, so no name can reach it.
func (b *binder) twin(slot expr.Slot) *expr.Column {
	return b.newColumn(nil, fromProjection, b.layout[slot].Name, b.layout[slot].Type)
}

func (b *binder) twins(slots []expr.Slot) []expr.Slot {
	twins := make([]expr.Slot, len(slots))
	for i, slot := range slots {
		twins[i] = b.twin(slot).Slot
	}
	return twins
}

// groupingTest is a call of GROUPING, and the column for its result.
type groupingTest struct {
	keys   []operand
	result *expr.Column
}

func (b *binder) groupingTest(s *scope, written *parse.GroupingTest) expr.Expr {
	const maxKeys = 31 // the bits of an integer
	if len(written.Keys) > maxKeys {
		b.failf(written.Pos, tooManyArguments, "GROUPING must have fewer than %d arguments", maxKeys+1)
	}
	keys := b.exprs(s, written.Keys)
	owner := b.ownerOf(s, exprsOf(keys))
	if !owner.clause.aggregates {
		b.failf(written.Pos, types.GroupingError, "grouping operations are not allowed in %s", owner.clause.name)
	}
	b.spend(callSteps * len(owner.tests))
	i := slices.IndexFunc(owner.tests, func(other groupingTest) bool {
		return slices.EqualFunc(exprsOf(other.keys), exprsOf(keys), expr.Equal)
	})
	if i < 0 {
		i = len(owner.tests)
		b.checkCount(i+1, "a query's list of GROUPING calls")
		owner.tests = append(owner.tests, groupingTest{keys, b.newColumn(owner, fromAggregate, "grouping", types.Int4)})
	}
	return b.mentionAt(owner.tests[i].result, reference{at: written.Pos})
}

// omitted returns a bit for each key of a test that is not in the set. The last key's is the lowest.
func (g *grouping) omitted(test groupingTest, set keySet) expr.Expr {
	var bits int64
	for _, key := range test.keys {
		i := g.index(key.Expr)
		if i < 0 {
			g.failf(key.at, types.GroupingError, "arguments to GROUPING must be grouping expressions of the associated query level")
		}
		if bits <<= 1; !slices.Contains(set, i) {
			bits++
		}
	}
	return &expr.Const{Value: types.NewInt(bits), Typ: types.Int4}
}

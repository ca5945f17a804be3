package rules

import (
	"slices"

	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/types"
)

// aggregateOnMotes has the motes group their rows and merge summaries on the way
// to the base station. A condition that they cannot evaluate is no obstacle if it
// picks whole groups, or equates something to a value of an enclosing query: the
// motes then group by that too, and the base station looks the group up.
func aggregateOnMotes(p *planning, root relational.Node) relational.Node {
	return rewriteEach(root, func(agg *relational.Aggregate) relational.Node {
		base, columns := unprojected(agg.Child)
		base, conditions := unfiltered(base)
		if scan, ok := base.(*relational.SensorScan); ok {
			direct := agg.Map(relational.Mapper{Expr: func(e expr.Expr) expr.Expr { return substitute(e, columns) }})
			if pushed := p.pushAggregate(direct.(*relational.Aggregate), scan, conditions); pushed != nil {
				return pushed
			}
		}
		return agg
	})
}

// pushAggregate plans an aggregate over the rows of a scan that meet the
// conditions. It returns nil if the motes cannot do the work.
func (p *planning) pushAggregate(agg *relational.Aggregate, scan *relational.SensorScan, conditions []expr.Expr) relational.Node {
	onGroups, conditions := p.liftToGroups(conditions, agg.Keys, scan)
	lookups, conditions := equalityKeys(conditions, scan.Slots)
	keys := slices.Clone(agg.Keys)
	for i, lookup := range lookups {
		slot := p.layout.New(lookup.Right.String(), lookup.Right.Type())
		keys = append(keys, relational.Assignment{Slot: slot, Expr: lookup.Right})
		lookups[i].Right = p.layout.Column(slot)
	}
	sent, known := splitKeys(scan, keys)
	if len(conditions) > 0 || len(unrepeatableSlots(known)) > 0 || !keysRunOnMotes(sent, scan) || !callsRunOnMotes(agg.Calls, scan) {
		return nil
	}
	if len(lookups) == 0 {
		return filtered(p.groups(scan, sent, known, agg.Calls, agg.Slots), onGroups)
	}
	results := agg.Slots
	if len(agg.Keys) == 0 {
		results = p.twins(agg.Slots)
	}
	groups := p.groups(scan, sent, known, agg.Calls, results)
	if len(relational.FreeSlots(groups)) > 0 {
		return nil
	}
	found := &relational.Lookup{Child: groups, Keys: lookups}
	if len(agg.Keys) == 0 {
		return p.orEmptyGroup(relational.Input{Node: found, Slots: results}, agg, scan)
	}
	return filtered(found, onGroups)
}

// liftToGroups separates the conditions that depend on a row only through the
// keys, rewritten to read those, from the rest.
func (p *planning) liftToGroups(conditions []expr.Expr, keys []relational.Assignment, scan *relational.SensorScan) (lifted, rest []expr.Expr) {
	if len(keys) == 0 {
		return nil, conditions
	}
	var keySlots []expr.Slot
	for _, key := range keys {
		keySlots = append(keySlots, key.Slot)
	}
	for _, condition := range conditions {
		onKeys := expr.Replace(condition, func(e expr.Expr) expr.Expr {
			if i := slices.IndexFunc(keys, func(key relational.Assignment) bool { return expr.Equal(key.Expr, e) }); i >= 0 {
				return p.layout.Column(keys[i].Slot)
			}
			return nil
		})
		if isVolatile(condition) || reads(onKeys, without(scan.Slots, keySlots)) {
			rest = append(rest, condition)
		} else {
			lifted = append(lifted, onKeys)
		}
	}
	return lifted, rest
}

func callsRunOnMotes(calls []aggregate.Call, scan *relational.SensorScan) bool {
	for _, call := range calls {
		if slices.ContainsFunc(call.Exprs(), func(e expr.Expr) bool { return !runsOnMotes(e, scan.Slots) }) ||
			slices.ContainsFunc(call.DirectArgs(), func(e expr.Expr) bool { return reads(e, scan.Slots) }) {
			return false
		}
	}
	return true
}

// groups gathers the calls for each value of the sent keys, and adds the known keys.
func (p *planning) groups(scan *relational.SensorScan, sent, known []relational.Assignment, calls []aggregate.Call, slots []expr.Slot) relational.Node {
	if len(sent) > 0 || len(known) == 0 {
		return projected(gather(scan, true, sent, calls, slots), known)
	}
	// The motes see no keys, and so answer even when there is no row and hence no group.
	countRows := aggregate.Lookup("count").NewCall()
	i := slices.IndexFunc(calls, func(call aggregate.Call) bool { return call.Equal(&countRows) })
	if i < 0 {
		i = len(calls)
		calls, slots = append(slices.Clip(calls), countRows), append(slices.Clip(slots), p.layout.New("count(*)", types.Int8))
	}
	anyRows := &expr.Call{
		Func: expr.Find(">", types.Int8, types.Int8),
		Args: []expr.Expr{p.layout.Column(slots[i]), bigint(0)},
		Typ:  types.Bool,
	}
	return projected(&relational.Filter{Child: gather(scan, true, nil, calls, slots), Condition: anyRows}, known)
}

// orEmptyGroup yields the group's row or, if it has none, the aggregate of no rows.
func (p *planning) orEmptyGroup(group relational.Input, agg *relational.Aggregate, scan *relational.SensorScan) relational.Node {
	none := &relational.Aggregate{Child: &relational.Values{Slots: scan.Slots}, Calls: slices.Clone(agg.Calls), Slots: p.twins(agg.Slots)}
	// Without rows the answer is the truth, which the base station can tell alone.
	for i, call := range none.Calls {
		switch call.Facet {
		case aggregate.Truth:
			none.Calls[i].Facet = aggregate.Value
		case aggregate.TrueError:
			none.Calls[i].Facet = aggregate.RankError
		}
	}
	either := &relational.SetOp{All: true, Left: group, Right: relational.Input{Node: none, Slots: none.Slots}, Slots: agg.Slots}
	return &relational.Limit{Child: either, Count: bigint(1)}
}

func bigint(n int64) expr.Expr { return &expr.Const{Value: types.NewInt(n), Typ: types.Int8} }

package relational

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// memberSet holds the rows of an uncorrelated ANY or ALL subquery. If the test
// is one of equality, as for IN, it is a hash table.
type memberSet struct {
	*hashIndex
	subquery *Subquery
	joinKeys []JoinKey // nil unless they amount to the whole test
}

func newMemberSet(x *Execution, s *Subquery) *memberSet {
	set := &memberSet{hashIndex: newHashIndex(x, "a subquery"), subquery: s}
	if s.Kind != AnySubquery {
		return set
	}
	operands, outputs := assignedSlots(s.Operands), s.Plan.Outputs()
	for _, condition := range expr.Conjuncts(s.Test) {
		left, right, ok := Equality(condition)
		if !ok || ReadsOfExpr(left).Any(outputs) || ReadsOfExpr(right).Any(operands) {
			set.joinKeys = nil
			break
		}
		set.joinKeys = append(set.joinKeys, JoinKey{Left: left, Right: right})
	}
	return set
}

func (m *memberSet) fill() error {
	m.clear()
	return m.build(m.subquery.Plan, m.joinKeys)
}

// test compares the operands with the rows.
func (m *memberSet) test() (types.Value, error) {
	if m.joinKeys == nil {
		return m.compare(len(m.rows), func(i int) int { return i })
	}
	complete, err := m.evaluate(m.joinKeys, func(k JoinKey) expr.Expr { return k.Left })
	if err != nil {
		return types.Null, err
	}
	if complete {
		if _, found := m.keys.find(m.values); found {
			return types.NewBool(true), nil
		}
	}
	// Nothing is equal. Whether that is false or unknown depends on the NULLs.
	rows, pick := len(m.rows), func(i int) int { return i }
	if complete {
		rows, pick = len(m.unfiled), func(i int) int { return m.unfiled[i] }
	}
	if len(m.joinKeys) == 1 {
		rows = min(rows, 1)
	}
	return m.compare(rows, pick)
}

// compare makes the test for rows pick(0) to pick(rows-1).
func (m *memberSet) compare(rows int, pick func(int) int) (types.Value, error) {
	verdict := m.subquery.newVerdict()
	for i := range rows {
		if err := m.x.step(); err != nil {
			return types.Null, err
		}
		m.loadRow(pick(i))
		if more, err := verdict.weigh(m.x, m.subquery.Test); !more {
			return verdict.value, err
		}
	}
	return verdict.value, nil
}

package cost

import (
	"slices"

	"github.com/rootward/rootward/operators/aggregate/exact"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

// typicalGroups is how many values a grouping key is supposed to have.
const typicalGroups = 8

// load is how much a scan reads.
type load struct {
	rowsPerMote float64
	// perMote and perRow say that the keys tell motes apart, and a mote's rows.
	perMote, perRow bool
	otherKeys       float64 // how many groups the other keys make
	keyBytes        float64
}

func (p *planner) loadOf(scan *fragment.Scan) load {
	l := load{rowsPerMote: 1, otherKeys: 1}
	if scan.Log {
		l.rowsPerMote = p.logRows(scan)
	}
	for _, key := range scan.Keys {
		l.keyBytes += exact.ValueBytes(key.Type())
		switch name := columnName(scan, key); {
		case name == "nodeid" || name == "name":
			l.perMote = true
		case name == "time":
			l.perRow = true
		case name != "epoch" && len(expr.Slots(key)) > 0:
			l.otherKeys *= typicalGroups
		}
	}
	return l
}

func columnName(scan *fragment.Scan, e expr.Expr) string {
	if column, ok := e.(*expr.Column); ok {
		if i := slices.Index(scan.Slots, column.Slot); i >= 0 {
			return scan.Columns[i].Name
		}
	}
	return ""
}

// logRows returns how many of a mote's logged readings lie within a scan's bounds on time.
func (p *planner) logRows(scan *fragment.Scan) float64 {
	info, env := p.radio.info, &expr.Env{Now: p.schedule.Start}
	instant := func(e expr.Expr) (float64, bool) {
		if e == nil {
			return 0, false
		}
		v, err := e.Eval(env)
		return float64(v.Int()), err == nil && v.Kind() == types.KindInt
	}
	from, bounded := instant(scan.From)
	if !bounded || info.ReadingSpacing <= 0 {
		return max(info.ReadingsPerMote, 1)
	}
	to := float64(env.Now.UnixMicro())
	if end, ok := instant(scan.To); ok {
		to = min(to, end)
	}
	window := (to - from) / float64(max(info.ReadingSpacing.Microseconds(), 1))
	if !p.schedule.standing() {
		window = min(window, info.ReadingsPerMote) // a standing query sees the log fill
	}
	return max(window, 1)
}

// groups returns how many groups the rows of so many motes make.
func (l load) groups(motes float64) float64 {
	groups := l.otherKeys
	if l.perMote {
		groups *= motes
	}
	if l.perRow {
		groups *= l.rowsPerMote
	}
	return min(groups, motes*l.rowsPerMote)
}

package fragment

import (
	"context"
	"iter"

	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// audits computes a scan's truth and true_error, from the readings of every mote.
type audits struct {
	result *groupResult
	// byGroup[key][i] checks the calls on Summaries[i], or is nil.
	byGroup map[string][]*aggregate.Audit
	all     []*aggregate.Audit

	only []*aggregate.Audit // those of a scan without keys
	keys types.Row
	key  []byte
}

func newAudits(result *groupResult) *audits { return &audits{result: result} }

// watch has a call's facet replace its value, once run has returned.
func (a *audits) watch(key string, number int, call *aggregate.Call, value *types.Value) {
	if a.byGroup == nil {
		a.byGroup = map[string][]*aggregate.Audit{}
	}
	if a.byGroup[key] == nil {
		a.byGroup[key] = make([]*aggregate.Audit, len(a.result.planned.Summaries))
	}
	audit := &a.byGroup[key][number]
	if *audit == nil {
		*audit = new(aggregate.Audit)
		a.all = append(a.all, *audit)
	}
	(*audit).Watch(call, value)
}

func (a *audits) run(ctx context.Context, oracle iter.Seq2[Place, Source]) error {
	if len(a.all) == 0 {
		return nil
	}
	if oracle == nil {
		return aggregate.ErrNoOracle
	}
	collector := a.result.collector
	for _, audit := range a.all {
		if err := audit.Start(&collector.env); err != nil {
			return err
		}
	}
	a.only = a.byGroup[""]
	reader := newReader(a.result.groups.scan, a.add)
	for again := true; again; {
		for place, source := range oracle {
			if err := reader.read(source, place, collector.epoch, collector.env.Now); err != nil {
				return err
			}
			if ctx.Err() != nil {
				return context.Cause(ctx)
			}
		}
		again = false
		for _, audit := range a.all {
			more, err := audit.EndPass()
			if err != nil {
				return err
			}
			again = again || more
		}
	}
	return nil
}

func (a *audits) add(env *expr.Env) (more bool, err error) {
	scan, group := a.result.groups.scan, a.only
	if len(scan.Keys) > 0 {
		if a.keys, err = evalAll(a.keys[:0], scan.Keys, env); err != nil {
			return false, err
		}
		a.key = appendKeys(a.key[:0], a.keys)
		group = a.byGroup[string(a.key)]
	}
	for number, audit := range group {
		if audit == nil {
			continue
		}
		v, err := aggregate.Contribution(scan.Summaries[number].Input, scan.Summaries[number].Filter, env)
		if err == nil && !v.IsNull() {
			err = audit.Add(v)
		}
		if err != nil {
			return false, err
		}
	}
	return true, nil
}

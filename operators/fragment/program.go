package fragment

import (
	"slices"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// Program is a plan as a mote runs it. It is immutable, so motes may share one.
type Program struct {
	scans              []*stage
	fractional, steady bool
}

// stage is a packed scan, with what a task would otherwise work out in every wave.
type stage struct {
	Scan
	number int
	// The slots of the columns that come from a mote's place, or -1.
	epoch, nodeID, parent, depth int
	// whole[i] says that Summaries[i] cannot be divided between parents.
	whole []bool
	// driven says that a summary on the tree takes parameters or remembers, so
	// that a mote has a part in it even with no rows.
	driven bool
}

func newProgram(scans []Scan, fractional, steady bool) *Program {
	p := &Program{fractional: fractional, steady: steady}
	for i, scan := range scans {
		slot := func(name string) int {
			return slices.IndexFunc(scan.Columns, func(c types.Column) bool { return c.Name == name })
		}
		s := &stage{Scan: scan, number: i, epoch: slot("epoch"), nodeID: slot("nodeid"), parent: slot("parent"), depth: slot("depth")}
		for j := range s.Summaries {
			spec := &s.Summaries[j].Spec
			s.whole = append(s.whole, fractional && !Divisible(spec))
			s.driven = s.driven || spec.Tree.NewDriver != nil || spec.Tree.Remembers
		}
		p.scans = append(p.scans, s)
	}
	return p
}

// Divisible reports whether parents can split a summary's tree form between them.
func Divisible(spec *summary.Spec) bool {
	_, ok := spec.Tree.New(&summary.Context{Spec: spec, Memory: new(summary.Memory)}).(summary.Scalable)
	return ok
}

// Remembers reports whether each mote needs a [Memory] for the program.
func (p *Program) Remembers() bool {
	return p.hasSummary(func(s *Summary) bool { return s.Spec.Tree.Remembers || s.Deadband > 0 })
}

// Relays reports whether motes change the parameters as they pass them down. See [Relay].
func (p *Program) Relays() bool {
	return p.hasSummary(func(s *Summary) bool { return s.Spec.Tree.Relay != nil })
}

func (p *Program) hasSummary(match func(*Summary) bool) bool {
	for _, scan := range p.scans {
		for i := range scan.Summaries {
			if match(&scan.Summaries[i]) {
				return true
			}
		}
	}
	return false
}

// evalAll appends the values of some expressions to dst.
func evalAll(dst types.Row, list []expr.Expr, env *expr.Env) (types.Row, error) {
	for _, e := range list {
		v, err := e.Eval(env)
		if err != nil {
			return dst, err
		}
		dst = append(dst, v)
	}
	return dst, nil
}

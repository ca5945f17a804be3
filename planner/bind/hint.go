package bind

import (
	"strings"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/internal/spelling"
	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/types"
)

func withColumnHint(err *types.Error, written string, searched []*relation) *types.Error {
	var names, qualified []string
	for _, r := range searched {
		for _, c := range r.columns {
			names, qualified = append(names, c.Name), append(qualified, strings.TrimPrefix(r.name+"."+c.Name, "."))
		}
	}
	if i := spelling.Nearest(written, names); i >= 0 {
		return err.WithHint(`Perhaps you meant to reference the column "%s".`, qualified[i])
	}
	return err
}

func (b *binder) withTableHint(err *types.Error, s *scope, written string) *types.Error {
	var names, qualified []string
	for ; s != nil && s.level != nil; s = s.outer {
		for _, c := range s.ctes {
			names, qualified = append(names, c.Name), append(qualified, c.Name)
		}
	}
	for _, r := range b.catalog.Relations() {
		name := r.Name
		if r.Schema == catalog.InformationSchema {
			name = r.Schema + "." + name
		}
		names, qualified = append(names, r.Name), append(qualified, name)
	}
	if i := spelling.Nearest(written, names); i >= 0 {
		return err.WithHint(`Perhaps you meant the table "%s".`, qualified[i])
	}
	return err
}

func (b *binder) withFunctionHint(err *types.Error, written string) *types.Error {
	var names []string
	for _, f := range aggregate.Functions() {
		names = append(names, f.Name)
	}
	for _, signature := range aggregate.FacetSignatures() {
		names = append(names, signature.Name)
	}
	for _, meter := range relational.Meters() {
		names = append(names, meter.Signature().Name)
	}
	for _, f := range relational.WindowFuncs() {
		names = append(names, f.Name)
	}
	names = append(names, b.catalog.FunctionNames(catalog.System)...)
	if i := spelling.Nearest(written, names); i >= 0 {
		return err.WithHint(`Perhaps you meant the function "%s".`, names[i])
	}
	return err
}

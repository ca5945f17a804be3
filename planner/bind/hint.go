package bind

import (
	"strings"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/types"
)

// nearest returns the index of the name that was most likely meant, or -1.
func nearest(written string, names []string) int {
	const maxEdits, shortestPrefix = 3, 3
	written = strings.ToLower(written)
	best, fewest := -1, min(maxEdits, len(written)/2)+1
	for i, name := range names {
		if edits := editDistance(written, strings.ToLower(name)); edits < fewest {
			best, fewest = i, edits
		}
	}
	if best >= 0 && fewest <= 1 || len(written) < shortestPrefix {
		return best
	}
	for i, name := range names {
		if strings.HasPrefix(name, written) {
			return i
		}
	}
	return best
}

// editDistance counts the bytes to insert, delete or replace to turn a into b.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

func withColumnHint(err *types.Error, written string, searched []*relation) *types.Error {
	var names, qualified []string
	for _, r := range searched {
		for _, c := range r.columns {
			names, qualified = append(names, c.Name), append(qualified, strings.TrimPrefix(r.name+"."+c.Name, "."))
		}
	}
	if i := nearest(written, names); i >= 0 {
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
	if i := nearest(written, names); i >= 0 {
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
	if i := nearest(written, names); i >= 0 {
		return err.WithHint(`Perhaps you meant the function "%s".`, names[i])
	}
	return err
}

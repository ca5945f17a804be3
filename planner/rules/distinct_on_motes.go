package rules

import (
	"slices"

	"github.com/rootward/rootward/operators/relational"
)

// distinctOnMotes has the motes drop repeated rows on the way to a DISTINCT.
func distinctOnMotes(p *planning, root relational.Node) relational.Node {
	return rewriteEach(root, func(distinct *relational.Distinct) relational.Node {
		narrow, ok := distinct.Child.(*relational.Narrow)
		if !ok || slices.ContainsFunc(distinct.Keys, isVolatile) {
			return distinct
		}
		scan, sent, known := p.wantedColumns(narrow)
		if scan == nil || len(sent) == 0 || !keysRunOnMotes(sent, scan) {
			return distinct
		}
		return &relational.Distinct{Child: projected(gather(scan, true, sent, nil, nil), known), Keys: distinct.Keys}
	})
}

package rules

import "github.com/rootward/rootward/operators/relational"

// narrowRows hides the columns that nothing reads wherever rows are kept in
// memory or cross the radio.
func narrowRows(p *planning, root relational.Node) relational.Node {
	r := newPruner(p)
	r.narrows = func(parent, child relational.Node) bool {
		switch parent := parent.(type) {
		case nil, *relational.Sort, *relational.Window, *relational.Lookup:
			return true
		case *relational.Join:
			if _, function := child.(*relational.FunctionScan); child == parent.Right && !function {
				return true
			}
		}
		scan, _ := projectedScan(child)
		return scan != nil
	}
	return r.child(nil, root)
}

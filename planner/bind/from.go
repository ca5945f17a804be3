package bind

import (
	"slices"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// from binds a FROM clause, and makes its items visible in s.
func (b *binder) from(s *scope, items []parse.From) relational.Node {
	defer s.enter(clause{name: "FROM"})()
	var node relational.Node
	for _, item := range items {
		next, relations := b.fromItem(s, item)
		s.visible = b.beside(s.visible, relations)
		if node != nil {
			next = &relational.Join{Left: node, Right: next}
		}
		node = next
	}
	if node == nil {
		return &relational.Values{Rows: [][]expr.Expr{{}}}
	}
	return node
}

// beside joins two lists of relations, whose names must differ.
func (b *binder) beside(left, right []*relation) []*relation {
	for _, r := range right {
		if r.name != "" && slices.ContainsFunc(left, func(l *relation) bool {
			return l.name == r.name && (l.schema == r.schema || l.schema == "" || r.schema == "")
		}) {
			b.failf(-1, types.DuplicateAlias, `table name "%s" specified more than once`, r.name)
		}
	}
	return slices.Concat(left, right)
}

// fromItem binds one item. What s sees is what a lateral item may read. The last
// of the relations has all of the item's columns.
func (b *binder) fromItem(s *scope, item parse.From) (relational.Node, []*relation) {
	var node relational.Node
	var r *relation
	var alias parse.Alias
	switch item := item.(type) {
	case *parse.Join:
		return b.join(s, item)
	case *parse.FromTable:
		node, r = b.table(s, item.Table)
		alias = item.Alias
	case *parse.FromFunctions:
		node, r = b.fromFunctions(s, item)
		alias = item.Alias
	case *parse.FromSelect:
		around := s
		if !item.Lateral {
			around = s.seeing(nil)
		}
		node, r = b.adopt(s, b.query(around, item.Query))
		alias = item.Alias
	}
	b.rename(r, alias)
	if s.entries = append(s.entries, r); len(s.entries) > maxFromItems {
		b.failf(-1, types.StatementTooComplex, "FROM has more than %d items", maxFromItems)
	}
	return node, []*relation{r}
}

func (b *binder) rename(r *relation, alias parse.Alias) {
	if alias.Name == "" {
		return
	}
	r.name, r.table, r.schema = alias.Name, r.name, ""
	if len(alias.Columns) > len(r.columns) {
		b.failf(-1, types.InvalidColumnReference, `table "%s" has %d columns available but %d columns specified`, r.name, len(r.columns), len(alias.Columns))
	}
	for i, name := range alias.Columns {
		r.columns[i] = renamed(r.columns[i], name)
	}
}

func renamed(c *expr.Column, name string) *expr.Column {
	return &expr.Column{Slot: c.Slot, Typ: c.Typ, Name: name}
}

// adopt makes a subquery's columns part of the input of the query around it.
func (b *binder) adopt(s *scope, sub result) (relational.Node, *relation) {
	r := &relation{}
	for _, t := range sub.columns {
		c := renamed(t.Expr.(*expr.Column), t.name)
		b.origins[c.Slot].level, b.origins[c.Slot].role = s.level, fromInput
		r.columns = append(r.columns, c)
	}
	return sub.node, r
}

func (b *binder) newColumns(l *level, r role, described []types.Column) ([]*expr.Column, []expr.Slot) {
	columns, slots := make([]*expr.Column, len(described)), make([]expr.Slot, len(described))
	for i, c := range described {
		columns[i] = b.newColumn(l, r, c.Name, c.Type)
		slots[i] = columns[i].Slot
	}
	return columns, slots
}

func (b *binder) table(s *scope, name parse.Name) (relational.Node, *relation) {
	if c := s.findCTE(name.Name); c != nil && name.Schema == "" {
		return b.scanCTE(s, c, name.Pos)
	}
	table := b.catalog.Relation(name.Schema, name.Name)
	if table == nil {
		b.fail(name.Pos, b.withTableHint(types.Errorf(types.UndefinedTable, `relation "%s" does not exist`, name), s, name.Name))
	}
	described := table.Columns()
	columns, slots := b.newColumns(s.level, fromInput, described)
	r := &relation{name: table.Name, schema: table.Schema, oid: table.OID, columns: columns}
	if table.Kind != catalog.Sensors && table.Kind != catalog.Readings {
		return &relational.TableScan{Table: table.Table, Slots: slots}, r
	}
	for _, c := range columns {
		if c.Name == "epoch" {
			b.origins[c.Slot].perEpoch = relational.EpochNumber
		} else if c.Name == "time" && table.Kind == catalog.Sensors {
			b.origins[c.Slot].perEpoch = relational.EpochTime
		}
	}
	return &relational.SensorScan{Log: table.Kind == catalog.Readings, Columns: described, Slots: slots, Position: name.Offset()}, r
}

package catalog

import (
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/types"
)

// RelationKind says where a relation's rows come from.
type RelationKind uint8

// The kinds of relation.
const (
	Virtual      RelationKind = iota // Table computes them at the base station
	Sensors                          // the motes sample them
	Readings                         // the motes' logs hold them
	Materialized                     // SQL runs in the background, and Table reads what it stored
)

// Relation is a table or a view. It does not change once it is in a catalog.
type Relation struct {
	OID     uint32
	Schema  string
	Name    string
	Kind    RelationKind
	Comment string
	Owner   string // empty for what is built in
	// Table gives the columns and the rows.
	Table relational.Table
	SQL   string
	// Options are a materialized view's WITH list, as name=value.
	Options []string

	network network.Network // of Sensors and Readings, which have no Table
}

// NewVirtual returns a relation whose rows a table computes.
func NewVirtual(schema, comment string, table relational.Table) *Relation {
	return &Relation{Schema: schema, Name: table.Name(), Kind: Virtual, Comment: comment, Table: table}
}

// Columns returns the relation's columns. Those of the sensor tables grow as
// real motes announce their attributes.
func (r *Relation) Columns() []types.Column {
	if r.network != nil {
		return r.network.Info().Columns
	}
	return r.Table.Columns()
}

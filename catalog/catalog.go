// Package catalog says what exists: the tables and functions that a statement
// can name. The binder resolves names in it, and pg_catalog is generated from it.
//
// One Catalog serves all connections. What differs between them reaches a
// table or a function through its [expr.Env]'s context.
//
// It is not a public API.
package catalog

import (
	"slices"
	"sync"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// The schemas.
const (
	Public            = "public"
	System            = "pg_catalog"
	InformationSchema = "information_schema"
)

// Catalog is safe for concurrent use.
type Catalog struct {
	mu         sync.RWMutex
	relations  map[name]*Relation
	funcs      map[name][]*expr.Func
	tableFuncs map[name][]*expr.TableFunc
	nextOID    map[bool]uint32 // by whether the schema is public
	version    uint64
}

type name struct{ schema, name string }

// Where PostgreSQL starts to number its system views, and users' objects.
const (
	FirstSystemViewOID = 12000
	firstUserOID       = 16384
)

// New returns a catalog of the built-in functions and a network's tables.
func New(net network.Network) *Catalog {
	c := &Catalog{
		relations:  map[name]*Relation{},
		funcs:      map[name][]*expr.Func{},
		tableFuncs: map[name][]*expr.TableFunc{},
		nextOID:    map[bool]uint32{false: FirstSystemViewOID, true: firstUserOID},
	}
	c.AddFuncs(System, expr.Builtins()...)
	c.AddTableFuncs(System, expr.TableFuncs()...)
	for _, r := range networkRelations(net) {
		c.put(r)
	}
	return c
}

// Version changes whenever a relation is added or dropped.
func (c *Catalog) Version() uint64 {
	c.mu.RLock()
	defer c.mu.RUnlock()
	return c.version
}

// searchPath returns the schemas in which to look for a name, which has no
// schema of its own if schema is empty.
func searchPath(schema string) []string {
	if schema == "" {
		return []string{System, Public}
	}
	return []string{schema}
}

// HasSchema reports whether a schema exists.
func HasSchema(schema string) bool {
	return schema == Public || schema == System || schema == InformationSchema
}

// Add makes a relation visible, and gives it an OID unless it has one.
func (c *Catalog) Add(r *Relation) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.relations[name{r.Schema, r.Name}] != nil {
		return types.Errorf(types.DuplicateTable, "relation %q already exists", r.Name)
	}
	c.put(r)
	return nil
}

func (c *Catalog) put(r *Relation) {
	if r.OID == 0 {
		r.OID = c.nextOID[r.Schema == Public]
		c.nextOID[r.Schema == Public]++
	}
	c.relations[name{r.Schema, r.Name}] = r
	c.version++
}

// Drop removes a relation.
func (c *Catalog) Drop(r *Relation) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.relations, name{r.Schema, r.Name})
	c.version++
}

// Relation finds a relation, or returns nil. The schema may be empty.
func (c *Catalog) Relation(schema, relation string) *Relation {
	c.mu.RLock()
	defer c.mu.RUnlock()
	for _, s := range searchPath(schema) {
		if r := c.relations[name{s, relation}]; r != nil {
			return r
		}
	}
	return nil
}

// Relations returns all relations, in order of OID.
func (c *Catalog) Relations() []*Relation {
	c.mu.RLock()
	defer c.mu.RUnlock()
	all := make([]*Relation, 0, len(c.relations))
	for _, r := range c.relations {
		all = append(all, r)
	}
	slices.SortFunc(all, func(a, b *Relation) int { return int(a.OID) - int(b.OID) })
	return all
}

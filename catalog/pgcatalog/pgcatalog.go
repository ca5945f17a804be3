// Package pgcatalog describes a catalog in the shape of PostgreSQL's
// pg_catalog and information_schema, for the tools that read them.
//
// Every row is generated from the definitions that the binder uses. The tables
// of what Rootward does not have, such as indexes, exist and are empty.
//
// It is not a public API.
package pgcatalog

import (
	"context"
	"slices"
	"sync"

	"github.com/rootward/rootward/catalog"
)

// Session is what the tables and functions need to know of a connection.
type Session interface {
	User() string
	Database() string
	// Roles lists the roles. The first owns what is built in.
	Roles() []Role
}

// Role is a role as anyone may see it.
type Role struct {
	Name             string
	Superuser, Login bool
}

// System is the installed system schemas of one catalog.
type System struct {
	catalog   *catalog.Catalog
	sessionOf func(context.Context) Session
	// routines is computed at first use, when all functions have been handed down.
	routines func() []routine
}

// Install adds the system tables and their functions to a catalog. sessionOf
// finds the connection that a statement's context belongs to.
func Install(c *catalog.Catalog, sessionOf func(context.Context) Session) (*System, error) {
	s := &System{catalog: c, sessionOf: sessionOf}
	s.routines = sync.OnceValue(s.listRoutines)
	for _, t := range slices.Concat(s.relationTables(), s.typeTables(), s.routineTables(), s.serverTables(), s.informationSchema(), emptyTables) {
		if err := c.Add(t.relation(s)); err != nil {
			return nil, err
		}
	}
	c.AddFuncs(catalog.System, slices.Concat(s.describingFuncs(), s.serverFuncs(), s.privilegeFuncs(), absentFuncs())...)
	c.AddTableFuncs(catalog.System, partitionAncestors, partitionTree, optionsToTable, zonesFunc)
	c.AddTableFuncs(catalog.InformationSchema, expandArray)
	return s, nil
}

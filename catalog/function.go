package catalog

import (
	"slices"

	"github.com/rootward/rootward/operators/expr"
)

// AddFuncs hands down scalar functions and operators that a higher layer implements.
func (c *Catalog) AddFuncs(schema string, funcs ...*expr.Func) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, f := range funcs {
		key := name{schema, f.Name}
		c.funcs[key] = append(c.funcs[key], f)
	}
}

// AddTableFuncs hands down set-returning functions.
func (c *Catalog) AddTableFuncs(schema string, funcs ...*expr.TableFunc) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, f := range funcs {
		key := name{schema, f.Name}
		c.tableFuncs[key] = append(c.tableFuncs[key], f)
	}
}

// Funcs returns the overloads of a scalar function or an operator. The schema may be empty.
func (c *Catalog) Funcs(schema, function string) []*expr.Func {
	c.mu.RLock()
	defer c.mu.RUnlock()
	return overloads(c.funcs, schema, function)
}

// TableFuncs returns the overloads of a set-returning function. The schema may be empty.
func (c *Catalog) TableFuncs(schema, function string) []*expr.TableFunc {
	c.mu.RLock()
	defer c.mu.RUnlock()
	return overloads(c.tableFuncs, schema, function)
}

func overloads[F expr.Func | expr.TableFunc](byName map[name][]*F, schema, function string) []*F {
	for _, s := range searchPath(schema) {
		if found := byName[name{s, function}]; found != nil {
			return slices.Clip(found)
		}
	}
	return nil
}

// FunctionNames returns the sorted names of a schema's scalar functions,
// operators and set-returning functions.
func (c *Catalog) FunctionNames(schema string) []string {
	c.mu.RLock()
	defer c.mu.RUnlock()
	var names []string
	for key := range c.funcs {
		if key.schema == schema {
			names = append(names, key.name)
		}
	}
	for key := range c.tableFuncs {
		if key.schema == schema {
			names = append(names, key.name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

package pgcatalog

import (
	"slices"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

type evaluator func(session Session, args []types.Value) (types.Value, error)

// define returns a strict function that reads the catalog.
func (s *System) define(name string, result types.Type, comment string, eval evaluator, args ...types.Type) *expr.Func {
	return &expr.Func{
		Signature: expr.Signature{Name: name, Args: args, Result: result, Comment: comment}, Strict: true, Volatility: expr.Stable,
		Eval: func(env *expr.Env, args []types.Value) (types.Value, error) {
			return eval(s.sessionOf(env.Context), args)
		},
	}
}

// constant returns a function whose answer is the same for everything that Rootward has.
func constant(name string, result types.Type, value types.Value, comment string, args ...types.Type) *expr.Func {
	return &expr.Func{
		Signature: expr.Signature{Name: name, Args: args, Result: result, Comment: comment}, Strict: true, Volatility: expr.Stable,
		Eval: func(*expr.Env, []types.Value) (types.Value, error) { return value, nil },
	}
}

func oidOf(v types.Value) uint32 { return uint32(v.Int()) }

// ofRelation evaluates to NULL unless the first argument is a relation's OID.
func (s *System) ofRelation(describe func(r *catalog.Relation, args []types.Value) types.Value) evaluator {
	return func(_ Session, args []types.Value) (types.Value, error) {
		if r := s.relation(oidOf(args[0])); r != nil {
			return describe(r, args), nil
		}
		return types.Null, nil
	}
}

// ofRoutine evaluates to NULL unless the argument is a function's or an operator's OID.
func (s *System) ofRoutine(describe func(r *routine) types.Value) evaluator {
	return func(_ Session, args []types.Value) (types.Value, error) {
		if r := s.routine(oidOf(args[0])); r != nil {
			return describe(r), nil
		}
		return types.Null, nil
	}
}

func (s *System) describingFuncs() []*expr.Func {
	const visible = "Whether its name alone, without a schema, finds it."
	routineVisible := s.ofRoutine(func(r *routine) types.Value { return types.NewBool(r.schema != catalog.InformationSchema) })
	arguments := s.ofRoutine(func(r *routine) types.Value { return text(r.arguments()) })
	query := s.ofRelation(func(r *catalog.Relation, _ []types.Value) types.Value { return optional(r.SQL) })
	funcs := []*expr.Func{
		s.define("pg_table_is_visible", types.Bool, visible, s.ofRelation(func(r *catalog.Relation, _ []types.Value) types.Value {
			return types.NewBool(s.catalog.Relation("", r.Name) == r)
		}), types.OID),
		s.define("pg_function_is_visible", types.Bool, visible, routineVisible, types.OID),
		s.define("pg_operator_is_visible", types.Bool, visible, routineVisible, types.OID),
		constant("pg_type_is_visible", types.Bool, types.NewBool(true), visible, types.OID),
		constant("pg_collation_is_visible", types.Bool, types.NewBool(true), visible, types.OID),
		s.define("pg_get_function_arguments", types.Text, "A function's argument types.", arguments, types.OID),
		s.define("pg_get_function_identity_arguments", types.Text, "A function's argument types.", arguments, types.OID),
		s.define("pg_get_function_result", types.Text, "A function's result type.", s.ofRoutine(func(r *routine) types.Value { return text(r.result()) }), types.OID),
		s.define("pg_get_viewdef", types.Text, "A materialized view's query.", query, types.OID),
		s.define("pg_get_viewdef", types.Text, "A materialized view's query.", query, types.OID, types.Bool),
		s.define("obj_description", types.Text, "The comment on an object.", s.description, types.OID),
		s.define("obj_description", types.Text, "The comment on an object of the named system table.", s.description, types.OID, types.Name),
		s.define("shobj_description", types.Text, "The comment on the database.", s.description, types.OID, types.Name),
		s.define("col_description", types.Text, "The comment on a table's column.", s.ofRelation(columnComment), types.OID, types.Int4),
	}
	for _, t := range []types.Type{types.RegClass, types.RegType, types.RegProc, types.RegNamespace, types.RegRole} {
		funcs = append(funcs, s.define("to_"+t.Name(), t, "The object with a name, or NULL if there is none.",
			func(session Session, args []types.Value) (types.Value, error) {
				v, err := types.ParseText(t, args[0].Text(), &types.Format{Names: s.Names(session)})
				if err != nil {
					return types.Null, nil
				}
				return v, nil
			}, types.Text))
	}
	return funcs
}

func (s *System) description(_ Session, args []types.Value) (types.Value, error) {
	oid := oidOf(args[0])
	in := func(tables ...string) bool { return len(args) == 1 || slices.Contains(tables, args[1].Text()) }
	if r := s.routine(oid); r != nil && in("pg_proc", "pg_operator") {
		return optional(r.Comment), nil
	}
	if r := s.relation(oid); r != nil && in("pg_class") {
		return optional(r.Comment), nil
	}
	if i := slices.IndexFunc(namespaces, func(n namespace) bool { return n.oid == oid }); i >= 0 && in("pg_namespace") {
		return text(namespaces[i].comment), nil
	}
	if oid == databaseOID && in("pg_database") {
		return text(databaseComment), nil
	}
	return types.Null, nil
}

func columnComment(r *catalog.Relation, args []types.Value) types.Value {
	if columns, i := r.Columns(), args[1].Int()-1; i >= 0 && i < int64(len(columns)) {
		return optional(columns[i].Comment)
	}
	return types.Null
}

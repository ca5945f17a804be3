package pgcatalog

import (
	"slices"
	"strings"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// privilegeFuncs returns has_table_privilege and its kin. Every role can read
// everything, nobody can write to a table, and superusers can create views.
func (s *System) privilegeFuncs() []*expr.Func {
	var funcs []*expr.Func
	for _, f := range []struct {
		name   string
		object types.Type
	}{
		{"has_table_privilege", types.RegClass}, {"has_any_column_privilege", types.RegClass}, {"has_schema_privilege", types.RegNamespace},
		{"has_database_privilege", 0}, {"has_tablespace_privilege", 0}, {"has_function_privilege", 0}, {"has_type_privilege", types.RegType},
	} {
		for _, args := range withRoleAndObject(types.Text) {
			funcs = append(funcs, s.define(f.name, types.Bool, "Whether a role may use an object in one of the listed ways.", s.hasPrivilege(f.object, 2), args...))
		}
	}
	for _, args := range slices.Concat(withRoleAndObject(types.Text, types.Text), withRoleAndObject(types.Int2, types.Text)) {
		funcs = append(funcs, s.define("has_column_privilege", types.Bool, "Whether a role may use a column in one of the listed ways.", s.hasPrivilege(types.RegClass, 3), args...))
	}
	for _, args := range withRoleAndObject(types.Text) {
		funcs = append(funcs, s.define("pg_has_role", types.Bool, "Whether a role is another, or is a superuser.", hasRole, args...))
	}
	return funcs
}

// withRoleAndObject lists the ways of giving an optional role and an object, by name or OID, before the rest.
func withRoleAndObject(rest ...types.Type) [][]types.Type {
	var lists [][]types.Type
	for _, role := range [][]types.Type{nil, {types.Name}, {types.OID}} {
		for _, object := range []types.Type{types.Text, types.OID} {
			lists = append(lists, slices.Concat(role, []types.Type{object}, rest))
		}
	}
	return lists
}

// hasPrivilege takes so many arguments after the optional role.
func (s *System) hasPrivilege(object types.Type, arguments int) evaluator {
	return func(session Session, args []types.Value) (types.Value, error) {
		role, args, err := leadingRole(session, args, arguments)
		if err == nil && object != 0 && args[0].Kind() == types.KindText {
			_, err = types.ParseText(object, args[0].Text(), &types.Format{Names: s.Names(session)})
		}
		if err != nil {
			return types.Null, err
		}
		for privilege := range strings.SplitSeq(strings.ToUpper(args[len(args)-1].Text()), ",") {
			privilege = strings.TrimSpace(privilege)
			if slices.Contains([]string{"SELECT", "USAGE", "EXECUTE", "CONNECT"}, privilege) || (privilege == "CREATE" && role.Superuser) {
				return types.NewBool(true), nil
			}
		}
		return types.NewBool(false), nil
	}
}

func hasRole(session Session, args []types.Value) (types.Value, error) {
	member, args, err := leadingRole(session, args, 2)
	if err != nil {
		return types.Null, err
	}
	role, err := findRole(session, args[0])
	return types.NewBool(member.Superuser || member == role), err
}

// leadingRole takes the role off arguments that have one, and otherwise returns the session's.
func leadingRole(session Session, args []types.Value, others int) (Role, []types.Value, error) {
	who := text(session.User())
	if len(args) > others {
		who, args = args[0], args[1:]
	}
	role, err := findRole(session, who)
	return role, args, err
}

func findRole(session Session, who types.Value) (Role, error) {
	var name string
	if who.Kind() == types.KindText {
		name = who.Text()
	} else {
		name, _ = roleName(session, oidOf(who))
	}
	for _, role := range session.Roles() {
		if role.Name == name {
			return role, nil
		}
	}
	return Role{}, types.Errorf(types.UndefinedObject, "role %q does not exist", name)
}

package pgcatalog

import (
	"slices"
	"strings"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// Names returns what gives regclass and its kin their text, for one connection.
func (s *System) Names(session Session) types.Names { return names{s, session} }

type names struct {
	*System
	session Session
}

func (n names) NameOf(t types.Type, oid uint32) (string, bool) {
	switch t {
	case types.RegClass:
		if r := n.relation(oid); r != nil && n.catalog.Relation("", r.Name) == r {
			return expr.QuoteIdent(r.Name), true
		} else if r != nil {
			return r.Schema + "." + expr.QuoteIdent(r.Name), true
		}
	case types.RegType:
		return types.Type(oid).String(), types.Type(oid).Known()
	case types.RegNamespace:
		if i := slices.IndexFunc(namespaces, func(n namespace) bool { return n.oid == oid }); i >= 0 {
			return namespaces[i].name, true
		}
	case types.RegRole:
		name, ok := roleName(n.session, oid)
		return expr.QuoteIdent(name), ok
	case types.RegOperator:
		if r := n.routine(oid); r != nil && r.IsOperator() {
			return r.operation(), true
		}
	case types.RegProc, types.RegProcedure:
		if r := n.routine(oid); r != nil && t == types.RegProc {
			return expr.QuoteIdent(r.Name), true
		} else if r != nil {
			return r.call(), true
		}
		name, ok := arrayFuncNames[oid]
		return name, ok
	}
	return "", false
}

// call spells a routine as regprocedure does.
func (r *routine) call() string {
	return expr.QuoteIdent(r.Name) + "(" + strings.Join(typeNames(r.Args), ",") + ")"
}

// operation spells an operator as regoperator does.
func (r *routine) operation() string {
	sides := append([]string{"NONE"}, typeNames(r.Args)...)
	return r.Name + "(" + strings.Join(sides[len(sides)-2:], ",") + ")"
}

func typeNames(list []types.Type) []string {
	names := make([]string, len(list))
	for i, t := range list {
		names[i] = t.String()
	}
	return names
}

func (n names) OIDOf(t types.Type, written string) (uint32, error) {
	if t == types.RegType {
		found, err := lookupType(written)
		return uint32(found), err
	}
	qualified, arguments := written, ""
	typed := t == types.RegProcedure || t == types.RegOperator
	if typed {
		qualified, arguments, _ = strings.Cut(written, "(")
	}
	schema, name, err := splitName(qualified)
	if err != nil {
		return 0, err
	}
	switch t {
	case types.RegClass:
		if r := n.catalog.Relation(schema, name); r != nil {
			return r.OID, nil
		}
		return 0, types.Errorf(types.UndefinedTable, "relation %q does not exist", strings.TrimPrefix(schema+"."+name, "."))
	case types.RegNamespace:
		if !catalog.HasSchema(name) {
			return 0, types.Errorf(types.InvalidSchemaName, "schema %q does not exist", name)
		}
		return namespaceOID(name), nil
	case types.RegRole:
		_, err := findRole(n.session, text(name))
		return roleOID(n.session, name), err
	}
	return n.routineOID(name, written, typed, arguments)
}

func (n names) routineOID(name, written string, typed bool, arguments string) (uint32, error) {
	var args []types.Type
	for word := range strings.FieldsFuncSeq(strings.TrimSuffix(strings.TrimSpace(arguments), ")"), func(r rune) bool { return r == ',' }) {
		if strings.EqualFold(strings.TrimSpace(word), "none") { // the left side of a prefix operator
			continue
		}
		t, err := lookupType(word)
		if err != nil {
			return 0, err
		}
		args = append(args, t)
	}
	var found []uint32
	for oid, known := range arrayFuncNames {
		if known == name {
			found = append(found, oid)
		}
	}
	for _, r := range n.routines() {
		if r.Name == name && (!typed || slices.Equal(r.Args, args)) {
			found = append(found, r.oid)
		}
	}
	switch len(found) {
	case 0:
		return 0, types.Errorf(types.UndefinedFunction, "function %q does not exist", written)
	case 1:
		return found[0], nil
	}
	return 0, types.Errorf(types.AmbiguousFunction, "more than one function named %q", written)
}

// lookupType leaves a type's many spellings to regtype's own reader.
func lookupType(written string) (types.Type, error) {
	oid, err := types.ParseText(types.RegType, written, nil)
	return types.Type(oid.Int()), err
}

// splitName reads a name that may have a schema, and may be in double quotes.
func splitName(written string) (schema, name string, err error) {
	var parts []string
	var part strings.Builder
	quoted, previous := false, rune(0)
	for _, r := range strings.TrimSpace(written) + "." {
		switch {
		case r == '"':
			if quoted = !quoted; quoted && previous == '"' {
				part.WriteRune(r)
			}
		case quoted:
			part.WriteRune(r)
		case r == '.':
			parts = append(parts, part.String())
			part.Reset()
		default:
			part.WriteString(strings.ToLower(string(r)))
		}
		previous = r
	}
	if quoted || len(parts) > 3 || slices.Contains(parts, "") {
		return "", "", types.Errorf("42602", "invalid name syntax")
	}
	parts = append([]string{""}, parts...)
	return parts[len(parts)-2], parts[len(parts)-1], nil
}

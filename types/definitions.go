package types

import (
	"maps"
	"slices"
	"strings"
)

// definition is what pg_type says about a type.
type definition struct {
	oid           Type
	name, sqlName string
	kind          Kind
	size          int16
	category      Category
	array, elem   Type
}

var undefined = definition{name: "???", sqlName: "???", size: -1, category: CategoryPseudo}

// baseTypes lists every type but the arrays, which are derived from it.
var baseTypes = []definition{
	{Bool, "bool", "boolean", KindBool, 1, CategoryBool, 1000, 0},
	{Bytea, "bytea", "bytea", KindText, -1, CategoryUser, 1001, 0},
	{Char, "char", `"char"`, KindText, 1, CategoryInternal, 1002, 0},
	{Name, "name", "name", KindText, 64, CategoryString, NameArray, 0},
	{Int8, "int8", "bigint", KindInt, 8, CategoryNumeric, Int8Array, 0},
	{Int2, "int2", "smallint", KindInt, 2, CategoryNumeric, Int2Array, 0},
	{Int2Vector, "int2vector", "int2vector", KindArray, -1, CategoryArray, 1006, Int2},
	{Int4, "int4", "integer", KindInt, 4, CategoryNumeric, Int4Array, 0},
	{RegProc, "regproc", "regproc", KindInt, 4, CategoryNumeric, 1008, 0},
	{Text, "text", "text", KindText, -1, CategoryString, TextArray, 0},
	{OID, "oid", "oid", KindInt, 4, CategoryNumeric, OIDArray, 0},
	{XID, "xid", "xid", KindInt, 4, CategoryUser, 1011, 0},
	{OIDVector, "oidvector", "oidvector", KindArray, -1, CategoryArray, 1013, OID},
	{JSON, "json", "json", KindText, -1, CategoryUser, 199, 0},
	{NodeTree, "pg_node_tree", "pg_node_tree", KindText, -1, CategoryInternal, 0, 0},
	{Float4, "float4", "real", KindFloat, 4, CategoryNumeric, 1021, 0},
	{Float8, "float8", "double precision", KindFloat, 8, CategoryNumeric, Float8Array, 0},
	{Unknown, "unknown", "unknown", KindText, -2, CategoryUnknown, 0, 0},
	{ACLItem, "aclitem", "aclitem", KindText, 12, CategoryUser, 1034, 0},
	{Bpchar, "bpchar", "character", KindText, -1, CategoryString, 1014, 0},
	{Varchar, "varchar", "character varying", KindText, -1, CategoryString, 1015, 0},
	{Date, "date", "date", KindInt, 4, CategoryDateTime, 1182, 0},
	{Time, "time", "time without time zone", KindInt, 8, CategoryDateTime, 1183, 0},
	{Timestamp, "timestamp", "timestamp without time zone", KindInt, 8, CategoryDateTime, 1115, 0},
	{Timestamptz, "timestamptz", "timestamp with time zone", KindInt, 8, CategoryDateTime, 1185, 0},
	{Interval, "interval", "interval", KindInterval, 16, CategoryTimespan, 1187, 0},
	{Numeric, "numeric", "numeric", KindNumeric, -1, CategoryNumeric, 1231, 0},
	{RegProcedure, "regprocedure", "regprocedure", KindInt, 4, CategoryNumeric, 2207, 0},
	{RegOperator, "regoperator", "regoperator", KindInt, 4, CategoryNumeric, 2209, 0},
	{RegClass, "regclass", "regclass", KindInt, 4, CategoryNumeric, 2210, 0},
	{RegType, "regtype", "regtype", KindInt, 4, CategoryNumeric, 2211, 0},
	{Record, "record", "record", KindRecord, -1, CategoryPseudo, 2287, 0},
	{Any, "any", `"any"`, KindNull, 4, CategoryPseudo, 0, 0},
	{AnyArray, "anyarray", "anyarray", KindNull, -1, CategoryPseudo, 0, 0},
	{Void, "void", "void", KindText, 4, CategoryPseudo, 0, 0},
	{Trigger, "trigger", "trigger", KindNull, 4, CategoryPseudo, 0, 0},
	{AnyElement, "anyelement", "anyelement", KindNull, 4, CategoryPseudo, 0, 0},
	{AnyNonArray, "anynonarray", "anynonarray", KindNull, 4, CategoryPseudo, 0, 0},
	{UUID, "uuid", "uuid", KindText, 16, CategoryUser, 2951, 0},
	{JSONB, "jsonb", "jsonb", KindText, -1, CategoryUser, 3807, 0},
	{RegNamespace, "regnamespace", "regnamespace", KindInt, 4, CategoryNumeric, 4090, 0},
	{RegRole, "regrole", "regrole", KindInt, 4, CategoryNumeric, 4097, 0},
	{AnyCompatible, "anycompatible", "anycompatible", KindNull, 4, CategoryPseudo, 0, 0},
	{AnyCompatibleArray, "anycompatiblearray", "anycompatiblearray", KindNull, -1, CategoryPseudo, 0, 0},
}

// byOID is a slice rather than a map because every value that is printed looks in it.
var byOID, byName = indexDefinitions()

func indexDefinitions() ([]*definition, map[string]Type) {
	oids := make([]*definition, AnyCompatibleArray+1)
	names := make(map[string]Type)
	for _, base := range baseTypes {
		oids[base.oid], names[base.name] = &base, base.oid
		if base.array != 0 {
			array := definition{base.array, "_" + base.name, base.sqlName + "[]", KindArray, -1, CategoryArray, 0, base.oid}
			oids[array.oid], names[array.name] = &array, array.oid
		}
	}
	return oids, names
}

func (t Type) definition() *definition {
	if t < Type(len(byOID)) && byOID[t] != nil {
		return byOID[t]
	}
	return &undefined
}

// All returns every type, in the order of their OIDs.
func All() []Type { return slices.Sorted(maps.Values(byName)) }

// Lookup finds a type by its name in pg_type ("int4", "_int4") or in SQL
// ("integer", "int[]"). The name "char" is pg_type's one-byte type.
func Lookup(name string) (Type, bool) {
	if elemName, ok := strings.CutSuffix(name, "[]"); ok {
		elem, _ := Lookup(strings.TrimRight(elemName, "[] "))
		return elem.Array(), elem.Array() != 0
	}
	if t, ok := byName[name]; ok {
		return t, true
	}
	switch name {
	case "int":
		return Int4, true
	case "float":
		return Float8, true
	case "decimal", "dec":
		return Numeric, true
	}
	for _, base := range baseTypes {
		if base.sqlName == name {
			return base.oid, true
		}
	}
	return 0, false
}

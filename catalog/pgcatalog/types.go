package pgcatalog

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// Drivers tell an array type by these names for its input functions.
const (
	arrayIn      = 750
	arrayReceive = 2400
)

var arrayFuncNames = map[uint32]string{arrayIn: "array_in", arrayReceive: "array_recv"}

func (s *System) typeTables() []table {
	return []table{{
		name: "pg_type", oid: pgTypeOID, comment: "Data types.", rows: typeRows,
		columns: `oid oid, typname name, typnamespace oid=11, typowner oid=10, typlen int2, typbyval bool, typtype char=b,
			typcategory char, typispreferred bool, typisdefined bool=t, typdelim char, typrelid oid, typsubscript regproc,
			typelem oid, typarray oid, typinput regproc, typoutput regproc, typreceive regproc, typsend regproc,
			typmodin regproc, typmodout regproc, typanalyze regproc, typalign char, typstorage char, typnotnull bool,
			typbasetype oid, typtypmod int4=-1, typndims int4=0, typcollation oid, typdefaultbin pg_node_tree,
			typdefault text, typacl _aclitem`,
	}, {
		name: "pg_cast", oid: 2605, comment: "Conversions between types.", rows: castRows,
		columns: "oid oid, castsource oid, casttarget oid, castfunc oid, castcontext char, castmethod char=i",
	}, {
		name: "pg_collation", oid: 3456, comment: "Collations. All of them order text by its bytes.",
		columns: `oid oid, collname name, collnamespace oid=11, collowner oid=10, collprovider char=c, collisdeterministic bool=t,
			collencoding int4=-1, collcollate text=C, collctype text=C, colliculocale text, collversion text`,
		rows: func(_ Session, add func(record)) {
			add(record{"oid": number(defaultCollation), "collname": text("default"), "collprovider": text("d")})
			add(record{"oid": number(cCollation), "collname": text("C")})
			add(record{"oid": number(951), "collname": text("POSIX")})
		},
	}}
}

func typeRows(_ Session, add func(record)) {
	for _, t := range types.All() {
		row := record{
			"oid": number(t), "typname": text(t.Name()), "typlen": number(t.Size()), "typbyval": byValue(t),
			"typcategory": text(string(rune(t.Category()))), "typispreferred": types.NewBool(t.Preferred()), "typdelim": text(","),
			"typelem": number(t.Elem()), "typarray": number(t.Array()), "typalign": alignment(t), "typstorage": storage(t), "typcollation": collation(t),
		}
		if t.Category() == types.CategoryPseudo || t == types.Unknown {
			row["typtype"] = text("p")
		}
		if t.Elem() != 0 && t.Elem().Array() == t {
			row["typinput"], row["typreceive"] = number(arrayIn), number(arrayReceive)
		}
		add(row)
	}
}

func castRows(_ Session, add func(record)) {
	oid := uint32(firstCastOID)
	for _, from := range types.All() {
		for _, to := range types.All() {
			// As in PostgreSQL, casts between arrays and through text are implied.
			viaText := (from.Category() == types.CategoryString) != (to.Category() == types.CategoryString)
			if from == to || viaText || !isScalar(from) || !isScalar(to) || !expr.CanCast(from, to, expr.Explicit) {
				continue
			}
			context := "e"
			if expr.CanCast(from, to, expr.Implicit) {
				context = "i"
			} else if expr.CanCast(from, to, expr.Assignment) {
				context = "a"
			}
			oid++
			add(record{"oid": number(oid), "castsource": number(from), "casttarget": number(to), "castcontext": text(context)})
		}
	}
}

func isScalar(t types.Type) bool {
	return t.Elem() == 0 && t.Category() != types.CategoryPseudo && t != types.Unknown
}

func byValue(t types.Type) types.Value { return types.NewBool(t.Size() > 0 && t.Size() <= 8) }

func alignment(t types.Type) types.Value {
	switch size := t.Size(); {
	case size == 1 || t == types.Name || t == types.UUID:
		return text("c")
	case size == 2:
		return text("s")
	case size >= 8:
		return text("d")
	}
	return text("i")
}

func storage(t types.Type) types.Value {
	switch {
	case t == types.Numeric:
		return text("m")
	case t.Size() == -1:
		return text("x")
	}
	return text("p")
}

func collation(t types.Type) types.Value {
	switch {
	case t == types.Name || t.Elem() == types.Name:
		return number(cCollation)
	case t.Category() == types.CategoryString || (t.Elem() != 0 && t.Elem().Category() == types.CategoryString):
		return number(defaultCollation)
	}
	return number(0)
}

package pgcatalog

import (
	"cmp"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/types"
)

// The values of relkind.
const (
	kindTable        = "r"
	kindView         = "v"
	kindMaterialized = "m"
)

func relationKind(r *catalog.Relation) string {
	switch {
	case r.Kind == catalog.Materialized:
		return kindMaterialized
	case r.Schema != catalog.Public && r.OID >= catalog.FirstSystemViewOID:
		return kindView
	}
	return kindTable
}

func ownerName(session Session, r *catalog.Relation) types.Value {
	return text(cmp.Or(r.Owner, session.Roles()[0].Name))
}

// eachOfKind lists the relations of one kind.
func (s *System) eachOfKind(kind string, describe func(Session, *catalog.Relation) record) func(Session, func(record)) {
	return func(session Session, add func(record)) {
		for _, r := range s.catalog.Relations() {
			if relationKind(r) == kind {
				add(describe(session, r))
			}
		}
	}
}

func (s *System) relationTables() []table {
	return []table{{
		name: "pg_class", oid: pgClassOID, comment: "Tables and views.", rows: s.classRows,
		columns: `oid oid, relname name, relnamespace oid, reltype oid, reloftype oid, relowner oid, relam oid, relfilenode oid,
			reltablespace oid, relpages int4=0, reltuples float4=-1, relallvisible int4=0, reltoastrelid oid, relhasindex bool,
			relisshared bool, relpersistence char=p, relkind char, relnatts int2, relchecks int2=0, relhasrules bool,
			relhastriggers bool, relhassubclass bool, relrowsecurity bool, relforcerowsecurity bool, relispopulated bool=t,
			relreplident char=d, relispartition bool, relrewrite oid, relfrozenxid xid, relminmxid xid, relacl _aclitem,
			reloptions _text, relpartbound pg_node_tree`,
	}, {
		name: "pg_attribute", oid: 1249, comment: "The columns of tables and views.", rows: s.attributeRows,
		columns: `attrelid oid, attname name, atttypid oid, attstattarget int4=-1, attlen int2, attnum int2, attndims int4,
			attcacheoff int4=-1, atttypmod int4=-1, attbyval bool, attalign char, attstorage char, attcompression char,
			attnotnull bool, atthasdef bool, atthasmissing bool, attidentity char, attgenerated char, attisdropped bool,
			attislocal bool=t, attinhcount int4=0, attcollation oid, attacl _aclitem, attoptions _text, attfdwoptions _text,
			attmissingval _text`,
	}, {
		name: "pg_namespace", oid: pgNamespaceOID, comment: "Schemas.",
		columns: "oid oid, nspname name, nspowner oid=10, nspacl _aclitem",
		rows: func(_ Session, add func(record)) {
			for _, n := range namespaces {
				add(record{"oid": number(n.oid), "nspname": text(n.name)})
			}
		},
	}, {
		name: "pg_description", oid: 2609, comment: "Comments on schemas, tables, columns, functions and operators.", rows: s.descriptionRows,
		columns: "objoid oid, classoid oid, objsubid int4, description text",
	}, {
		name: "pg_tables", comment: "Tables, by name.",
		columns: "schemaname name, tablename name, tableowner name, tablespace name, hasindexes bool, hasrules bool, hastriggers bool, rowsecurity bool",
		rows: s.eachOfKind(kindTable, func(session Session, r *catalog.Relation) record {
			return record{"schemaname": text(r.Schema), "tablename": text(r.Name), "tableowner": ownerName(session, r)}
		}),
	}, {
		name: "pg_views", comment: "System views, by name.",
		columns: "schemaname name, viewname name, viewowner name, definition text",
		rows: s.eachOfKind(kindView, func(session Session, r *catalog.Relation) record {
			return record{"schemaname": text(r.Schema), "viewname": text(r.Name), "viewowner": ownerName(session, r)}
		}),
	}, {
		name: "pg_matviews", comment: "Materialized views, with their queries.",
		columns: "schemaname name, matviewname name, matviewowner name, tablespace name, hasindexes bool, ispopulated bool=t, definition text",
		rows: s.eachOfKind(kindMaterialized, func(session Session, r *catalog.Relation) record {
			return record{"schemaname": text(r.Schema), "matviewname": text(r.Name), "matviewowner": ownerName(session, r), "definition": text(r.SQL)}
		}),
	}}
}

func (s *System) classRows(session Session, add func(record)) {
	for _, r := range s.catalog.Relations() {
		row := record{
			"oid": number(r.OID), "relname": text(r.Name), "relnamespace": number(namespaceOID(r.Schema)),
			"relowner": number(roleOID(session, r.Owner)), "relkind": text(relationKind(r)), "relnatts": number(len(r.Columns())),
		}
		if len(r.Options) > 0 {
			row["reloptions"] = array(r.Options, text)
		}
		add(row)
	}
}

func (s *System) attributeRows(_ Session, add func(record)) {
	for _, r := range s.catalog.Relations() {
		for i, c := range r.Columns() {
			dimensions := 0
			if c.Type.Category() == types.CategoryArray {
				dimensions = 1
			}
			add(record{
				"attrelid": number(r.OID), "attname": text(c.Name), "atttypid": number(c.Type), "attlen": number(c.Type.Size()),
				"attnum": number(i + 1), "attndims": number(dimensions), "attbyval": byValue(c.Type), "attalign": alignment(c.Type),
				"attstorage": storage(c.Type), "attcollation": collation(c.Type),
			})
		}
	}
}

func (s *System) descriptionRows(_ Session, add func(record)) {
	describe := func(class, oid uint32, column int, comment string) {
		if comment != "" {
			add(record{"objoid": number(oid), "classoid": number(class), "objsubid": number(column), "description": text(comment)})
		}
	}
	for _, n := range namespaces {
		describe(pgNamespaceOID, n.oid, 0, n.comment)
	}
	for _, r := range s.catalog.Relations() {
		describe(pgClassOID, r.OID, 0, r.Comment)
		for i, c := range r.Columns() {
			describe(pgClassOID, r.OID, i+1, c.Comment)
		}
	}
	for _, r := range s.routines() {
		if r.IsOperator() {
			describe(pgOperatorOID, r.oid, 0, r.Comment)
		} else {
			describe(pgProcOID, r.oid, 0, r.Comment)
		}
	}
}

package pgcatalog

import (
	"fmt"
	"runtime"
	"strings"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// ServerVersion is the release of PostgreSQL that Rootward behaves like.
const ServerVersion = "15.0"

const databaseComment = "The sensor network. Every database name leads here."

var encodings = map[int64]string{0: "SQL_ASCII", utf8Encoding: "UTF8"}

func (s *System) serverTables() []table {
	return []table{zonesTable, {
		name: "pg_database", oid: pgDatabaseOID, comment: "The one database, under the name that this connection asked for.",
		columns: `oid oid=5, datname name, datdba oid=10, encoding int4=6, datlocprovider char=c, datistemplate bool, datallowconn bool=t,
			datconnlimit int4=-1, datfrozenxid xid, datminmxid xid, dattablespace oid=1663, datcollate text=C, datctype text=C,
			daticulocale text, datcollversion text, datacl _aclitem`,
		rows: func(session Session, add func(record)) { add(record{"datname": text(session.Database())}) },
	}, {
		name: "pg_shdescription", oid: 2396, comment: "The comment on the database.",
		columns: "objoid oid, classoid oid, description text",
		rows: func(_ Session, add func(record)) {
			add(record{"objoid": number(databaseOID), "classoid": number(pgDatabaseOID), "description": text(databaseComment)})
		},
	}, {
		name: "pg_tablespace", oid: 1213, comment: "The one tablespace.",
		columns: "oid oid, spcname name, spcowner oid=10, spcacl _aclitem, spcoptions _text",
		rows: func(_ Session, add func(record)) {
			add(record{"oid": number(tablespaceOID), "spcname": text("pg_default")})
		},
	}, {
		name: "pg_roles", comment: "Roles.", rows: roleRows,
		columns: `rolname name, rolsuper bool, rolinherit bool=t, rolcreaterole bool, rolcreatedb bool, rolcanlogin bool,
			rolreplication bool, rolconnlimit int4=-1, rolpassword text=********, rolvaliduntil timestamptz, rolbypassrls bool,
			rolconfig _text, oid oid`,
	}, {
		name: "pg_user", comment: "The roles that can log in.", rows: userRows,
		columns: `usename name, usesysid oid, usecreatedb bool, usesuper bool, userepl bool, usebypassrls bool,
			passwd text=********, valuntil timestamptz, useconfig _text`,
	}}
}

func roleRows(session Session, add func(record)) {
	for _, r := range session.Roles() {
		super := types.NewBool(r.Superuser)
		add(record{"rolname": text(r.Name), "rolsuper": super, "rolcreaterole": super, "rolcanlogin": types.NewBool(r.Login), "oid": number(roleOID(session, r.Name))})
	}
}

func userRows(session Session, add func(record)) {
	for _, r := range session.Roles() {
		if r.Login {
			add(record{"usename": text(r.Name), "usesysid": number(roleOID(session, r.Name)), "usesuper": types.NewBool(r.Superuser)})
		}
	}
}

func (s *System) serverFuncs() []*expr.Func {
	version := fmt.Sprintf("PostgreSQL %s (Rootward) on %s-%s", ServerVersion, runtime.GOARCH, runtime.GOOS)
	return []*expr.Func{
		constant("version", types.Text, text(version), "The release of PostgreSQL that Rootward behaves like."),
		constant("current_schema", types.Name, text(catalog.Public), "The schema that new views go into."),
		constant("pg_client_encoding", types.Name, text("UTF8"), "The encoding of this connection."),
		constant("getdatabaseencoding", types.Name, text("UTF8"), "The encoding of the database."),
		constant("pg_is_in_recovery", types.Bool, types.NewBool(false), "False: Rootward has no standby mode."),
		constant("pg_my_temp_schema", types.OID, number(0), "0: Rootward has no temporary schemas."),
		constant("pg_is_other_temp_schema", types.Bool, types.NewBool(false), "False: Rootward has no temporary schemas.", types.OID),
		constant("pg_tablespace_location", types.Text, text(""), "Empty, as for PostgreSQL's default tablespace.", types.OID),
		s.define("current_schemas", types.NameArray, "The schemas that are searched, with pg_catalog if the argument is true.",
			func(_ Session, args []types.Value) (types.Value, error) {
				if args[0].Bool() {
					return array([]string{catalog.System, catalog.Public}, text), nil
				}
				return array([]string{catalog.Public}, text), nil
			}, types.Bool),
		s.define("pg_encoding_to_char", types.Name, "The name of an encoding, given its number.",
			func(_ Session, args []types.Value) (types.Value, error) {
				return text(encodings[args[0].Int()]), nil
			}, types.Int4),
		s.define("pg_char_to_encoding", types.Int4, "The number of an encoding, or -1, given its name.",
			func(_ Session, args []types.Value) (types.Value, error) {
				for code, name := range encodings {
					if strings.EqualFold(name, strings.ReplaceAll(args[0].Text(), "-", "")) {
						return types.NewInt(code), nil
					}
				}
				return number(-1), nil
			}, types.Name),
		s.define("pg_get_userbyid", types.Name, "The name of a role, given its OID.",
			func(session Session, args []types.Value) (types.Value, error) {
				if name, ok := roleName(session, oidOf(args[0])); ok {
					return text(name), nil
				}
				return text(fmt.Sprintf("unknown (OID=%d)", args[0].Int())), nil
			}, types.OID),
	}
}

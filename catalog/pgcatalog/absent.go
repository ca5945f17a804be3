package pgcatalog

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// empty defines the table of something that Rootward does not have. Tools join
// these to every table that they describe.
func empty(name string, oid uint32, what, columns string) table {
	return table{name: name, oid: oid, comment: "Empty: Rootward has no " + what + ".", columns: columns}
}

var emptyTables = []table{
	empty("pg_am", 2601, "access methods", "oid oid, amname name, amhandler regproc, amtype char"),
	empty("pg_amop", 2602, "indexes",
		`oid oid, amopfamily oid, amoplefttype oid, amoprighttype oid, amopstrategy int2, amoppurpose char, amopopr oid,
		amopmethod oid, amopsortfamily oid`),
	empty("pg_amproc", 2603, "indexes", "oid oid, amprocfamily oid, amproclefttype oid, amprocrighttype oid, amprocnum int2, amproc regproc"),
	empty("pg_attrdef", 2604, "column defaults", "oid oid, adrelid oid, adnum int2, adbin pg_node_tree"),
	empty("pg_auth_members", 1261, "role memberships", "roleid oid, member oid, grantor oid, admin_option bool"),
	empty("pg_available_extensions", 0, "extensions", "name name, default_version text, installed_version text, comment text"),
	empty("pg_constraint", 2606, "constraints", `oid oid, conname name, connamespace oid, contype char, condeferrable bool,
		condeferred bool, convalidated bool, conrelid oid, contypid oid, conindid oid, conparentid oid, confrelid oid,
		confupdtype char, confdeltype char, confmatchtype char, conislocal bool, coninhcount int4, connoinherit bool,
		conkey _int2, confkey _int2, conpfeqop _oid, conppeqop _oid, conffeqop _oid, confdelsetcols _int2, conexclop _oid,
		conbin pg_node_tree`),
	empty("pg_conversion", 2607, "conversions that can be defined",
		`oid oid, conname name, connamespace oid, conowner oid, conforencoding int4, contoencoding int4, conproc regproc,
		condefault bool`),
	empty("pg_db_role_setting", 2964, "settings for one role", "setdatabase oid, setrole oid, setconfig _text"),
	empty("pg_default_acl", 826, "grants", "oid oid, defaclrole oid, defaclnamespace oid, defaclobjtype char, defaclacl _aclitem"),
	empty("pg_depend", 2608, "dependencies", "classid oid, objid oid, objsubid int4, refclassid oid, refobjid oid, refobjsubid int4, deptype char"),
	empty("pg_enum", 3501, "enums", "oid oid, enumtypid oid, enumsortorder float4, enumlabel name"),
	empty("pg_event_trigger", 3466, "triggers", "oid oid, evtname name, evtevent name, evtowner oid, evtfoid oid, evtenabled char, evttags _text"),
	empty("pg_extension", 3079, "extensions", `oid oid, extname name, extowner oid, extnamespace oid, extrelocatable bool,
		extversion text, extconfig _oid, extcondition _text`),
	empty("pg_foreign_data_wrapper", 2328, "foreign tables", `oid oid, fdwname name, fdwowner oid, fdwhandler oid, fdwvalidator oid,
		fdwacl _aclitem, fdwoptions _text`),
	empty("pg_foreign_server", 1417, "foreign tables", `oid oid, srvname name, srvowner oid, srvfdw oid, srvtype text, srvversion text,
		srvacl _aclitem, srvoptions _text`),
	empty("pg_foreign_table", 3118, "foreign tables", "ftrelid oid, ftserver oid, ftoptions _text"),
	empty("pg_index", 2610, "indexes", `indexrelid oid, indrelid oid, indnatts int2, indnkeyatts int2, indisunique bool,
		indnullsnotdistinct bool, indisprimary bool, indisexclusion bool, indimmediate bool, indisclustered bool, indisvalid bool,
		indcheckxmin bool, indisready bool, indislive bool, indisreplident bool, indkey int2vector, indcollation oidvector,
		indclass oidvector, indoption int2vector, indexprs pg_node_tree, indpred pg_node_tree`),
	empty("pg_indexes", 0, "indexes", "schemaname name, tablename name, indexname name, tablespace name, indexdef text"),
	empty("pg_inherits", 2611, "inheritance", "inhrelid oid, inhparent oid, inhseqno int4, inhdetachpending bool"),
	empty("pg_largeobject_metadata", 2995, "large objects", "oid oid, lomowner oid, lomacl _aclitem"),
	empty("pg_locks", 0, "locks",
		`locktype text, database oid, relation oid, page int4, tuple int2, virtualxid text, transactionid xid, classid oid,
		objid oid, objsubid int2, virtualtransaction text, pid int4, mode text, granted bool, fastpath bool,
		waitstart timestamptz`),
	empty("pg_opclass", 2616, "indexes", `oid oid, opcmethod oid, opcname name, opcnamespace oid, opcowner oid, opcfamily oid,
		opcintype oid, opcdefault bool, opckeytype oid`),
	empty("pg_opfamily", 2753, "indexes", "oid oid, opfmethod oid, opfname name, opfnamespace oid, opfowner oid"),
	empty("pg_parameter_acl", 6243, "grants", "oid oid, parname text, paracl _aclitem"),
	empty("pg_partitioned_table", 3350, "partitions", `partrelid oid, partstrat char, partnatts int2, partdefid oid,
		partattrs int2vector, partclass oidvector, partcollation oidvector, partexprs pg_node_tree`),
	empty("pg_policy", 3256, "row security", `oid oid, polname name, polrelid oid, polcmd char, polpermissive bool, polroles _oid,
		polqual pg_node_tree, polwithcheck pg_node_tree`),
	empty("pg_publication", 6104, "replication", `oid oid, pubname name, pubowner oid, puballtables bool, pubinsert bool,
		pubupdate bool, pubdelete bool, pubtruncate bool, pubviaroot bool`),
	empty("pg_publication_namespace", 6237, "replication", "oid oid, pnpubid oid, pnnspid oid"),
	empty("pg_publication_rel", 6106, "replication", "oid oid, prpubid oid, prrelid oid, prqual pg_node_tree, prattrs int2vector"),
	empty("pg_range", 3541, "range types", `rngtypid oid, rngsubtype oid, rngmultitypid oid, rngcollation oid, rngsubopc oid,
		rngcanonical regproc, rngsubdiff regproc`),
	empty("pg_rewrite", 2618, "rules", `oid oid, rulename name, ev_class oid, ev_type char, ev_enabled char, is_instead bool,
		ev_qual pg_node_tree, ev_action pg_node_tree`),
	empty("pg_sequence", 2224, "sequences", `seqrelid oid, seqtypid oid, seqstart int8, seqincrement int8, seqmax int8, seqmin int8,
		seqcache int8, seqcycle bool`),
	empty("pg_sequences", 0, "sequences",
		`schemaname name, sequencename name, sequenceowner name, data_type regtype, start_value int8, min_value int8,
		max_value int8, increment_by int8, cycle bool, cache_size int8, last_value int8`),
	empty("pg_statistic_ext", 3381, "extended statistics", `oid oid, stxrelid oid, stxname name, stxnamespace oid, stxowner oid,
		stxstattarget int4, stxkeys int2vector, stxkind _char, stxexprs pg_node_tree`),
	empty("pg_subscription", 6100, "replication",
		`oid oid, subdbid oid, subskiplsn text, subname name, subowner oid, subenabled bool, subbinary bool, substream bool,
		subtwophasestate char, subdisableonerr bool, subconninfo text, subslotname name, subsynccommit text,
		subpublications _text`),
	empty("pg_trigger", 2620, "triggers", `oid oid, tgrelid oid, tgparentid oid, tgname name, tgfoid oid, tgtype int2, tgenabled char,
		tgisinternal bool, tgconstrrelid oid, tgconstrindid oid, tgconstraint oid, tgdeferrable bool, tginitdeferred bool,
		tgnargs int2, tgattr int2vector, tgargs bytea, tgqual pg_node_tree, tgoldtable name, tgnewtable name`),
	empty("pg_ts_config", 3602, "text search", "oid oid, cfgname name, cfgnamespace oid, cfgowner oid, cfgparser oid"),
	empty("pg_ts_dict", 3600, "text search", "oid oid, dictname name, dictnamespace oid, dictowner oid, dicttemplate oid, dictinitoption text"),
	empty("pg_ts_parser", 3601, "text search",
		`oid oid, prsname name, prsnamespace oid, prsstart regproc, prstoken regproc, prsend regproc, prsheadline regproc,
		prslextype regproc`),
	empty("pg_ts_template", 3764, "text search", "oid oid, tmplname name, tmplnamespace oid, tmplinit regproc, tmpllexize regproc"),
	empty("pg_user_mappings", 0, "foreign tables", "umid oid, srvid oid, srvname name, umuser oid, usename name, umoptions _text"),
}

// absentFuncs returns the functions that describe what Rootward does not have.
// As in PostgreSQL, they give NULL for an object that does not exist.
func absentFuncs() []*expr.Func {
	absent := func(name, what string, args ...types.Type) *expr.Func {
		return constant(name, types.Text, types.Null, "NULL: Rootward has no "+what+".", args...)
	}
	funcs := []*expr.Func{
		absent("pg_get_expr", "stored expressions", types.NodeTree, types.OID),
		absent("pg_get_expr", "stored expressions", types.NodeTree, types.OID, types.Bool),
		absent("pg_get_indexdef", "indexes", types.OID),
		absent("pg_get_indexdef", "indexes", types.OID, types.Int4, types.Bool),
		absent("pg_get_partkeydef", "partitions", types.OID),
		absent("pg_get_serial_sequence", "sequences", types.Text, types.Text),
		absent("pg_get_statisticsobjdef_columns", "extended statistics", types.OID),
		absent("pg_get_function_sqlbody", "functions written in SQL", types.OID),
		absent("pg_get_functiondef", "functions written in SQL", types.OID),
		constant("pg_relation_is_publishable", types.Bool, types.NewBool(false), "False: Rootward has no replication.", types.RegClass),
	}
	for _, f := range [][2]string{{"pg_get_constraintdef", "constraints"}, {"pg_get_triggerdef", "triggers"}, {"pg_get_ruledef", "rules"}} {
		funcs = append(funcs, absent(f[0], f[1], types.OID), absent(f[0], f[1], types.OID, types.Bool))
	}
	for _, f := range [][2]string{
		{"opclass", "indexes"}, {"opfamily", "indexes"}, {"conversion", "conversions that can be defined"}, {"statistics_obj", "extended statistics"},
		{"ts_config", "text search"}, {"ts_dict", "text search"}, {"ts_parser", "text search"}, {"ts_template", "text search"},
	} {
		funcs = append(funcs, constant("pg_"+f[0]+"_is_visible", types.Bool, types.Null, "NULL: Rootward has no "+f[1]+".", types.OID))
	}
	for _, name := range []string{"pg_database_size", "pg_tablespace_size"} {
		for _, t := range []types.Type{types.Name, types.OID} {
			funcs = append(funcs, constant(name, types.Int8, types.Null, "NULL: the readings are on the motes.", t))
		}
	}
	for _, name := range []string{"pg_table_size", "pg_relation_size", "pg_total_relation_size", "pg_indexes_size"} {
		funcs = append(funcs, constant(name, types.Int8, types.Null, "NULL: the readings are on the motes.", types.RegClass))
	}
	return funcs
}

package pgcatalog

import (
	"fmt"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/types"
)

// informationSchema returns the SQL standard's views. Unlike PostgreSQL's, they
// list materialized views too, so that the table pickers of dashboards offer them.
func (s *System) informationSchema() []table {
	const constraint = "constraint_catalog name, constraint_schema name, constraint_name name"
	const relation = "table_catalog name, table_schema name, table_name name"
	tables := []table{{
		name: "schemata", comment: "Schemas.", rows: schemaRows,
		columns: `catalog_name name, schema_name name, schema_owner name, default_character_set_catalog name,
			default_character_set_schema name, default_character_set_name name, sql_path varchar`,
	}, {
		name: "tables", comment: "Tables and views.", rows: s.standardTableRows,
		columns: relation + `, table_type varchar, self_referencing_column_name name, reference_generation varchar,
			user_defined_type_catalog name, user_defined_type_schema name, user_defined_type_name name,
			is_insertable_into varchar=NO, is_typed varchar=NO, commit_action varchar`,
	}, {
		name: "views", comment: "Views.", rows: s.standardViewRows,
		columns: relation + `, view_definition varchar, check_option varchar=NONE, is_updatable varchar=NO, is_insertable_into varchar=NO,
			is_trigger_updatable varchar=NO, is_trigger_deletable varchar=NO, is_trigger_insertable_into varchar=NO`,
	}, {
		name: "columns", comment: "The columns of tables and views.", rows: s.standardColumnRows,
		columns: relation + `, column_name name, ordinal_position int4, column_default varchar, is_nullable varchar=YES,
			data_type varchar, character_maximum_length int4, character_octet_length int4, numeric_precision int4,
			numeric_precision_radix int4, numeric_scale int4, datetime_precision int4, interval_type varchar,
			interval_precision int4, character_set_catalog name, character_set_schema name, character_set_name name,
			collation_catalog name, collation_schema name, collation_name name, domain_catalog name, domain_schema name,
			domain_name name, udt_catalog name, udt_schema name=pg_catalog, udt_name name, scope_catalog name,
			scope_schema name, scope_name name, maximum_cardinality int4, dtd_identifier name, is_self_referencing varchar=NO,
			is_identity varchar=NO, identity_generation varchar, identity_start varchar, identity_increment varchar,
			identity_maximum varchar, identity_minimum varchar, identity_cycle varchar=NO, is_generated varchar=NEVER,
			generation_expression varchar, is_updatable varchar=NO`,
	}, {
		name: "routines", comment: "Functions and aggregates.", rows: s.standardRoutineRows,
		columns: `specific_catalog name, specific_schema name, specific_name name, routine_catalog name, routine_schema name,
			routine_name name, routine_type varchar=FUNCTION, module_catalog name, module_schema name, module_name name,
			udt_catalog name, udt_schema name, udt_name name, data_type varchar, character_maximum_length int4,
			character_octet_length int4, character_set_catalog name, character_set_schema name, character_set_name name,
			collation_catalog name, collation_schema name, collation_name name, numeric_precision int4,
			numeric_precision_radix int4, numeric_scale int4, datetime_precision int4, interval_type varchar,
			interval_precision int4, type_udt_catalog name, type_udt_schema name=pg_catalog, type_udt_name name,
			scope_catalog name, scope_schema name, scope_name name, maximum_cardinality int4, dtd_identifier name,
			routine_body varchar=EXTERNAL, routine_definition varchar, external_name varchar, external_language varchar=INTERNAL,
			parameter_style varchar=GENERAL, is_deterministic varchar, sql_data_access varchar, is_null_call varchar,
			sql_path varchar, schema_level_routine varchar=YES, max_dynamic_result_sets int4, is_user_defined_cast varchar,
			is_implicitly_invocable varchar, security_type varchar=INVOKER, to_sql_specific_catalog name,
			to_sql_specific_schema name, to_sql_specific_name name, as_locator varchar=NO, created timestamptz,
			last_altered timestamptz, new_savepoint_level varchar, is_udt_dependent varchar=NO,
			result_cast_from_data_type varchar, result_cast_as_locator varchar, result_cast_char_max_length int4,
			result_cast_char_octet_length int4, result_cast_char_set_catalog name, result_cast_char_set_schema name,
			result_cast_char_set_name name, result_cast_collation_catalog name, result_cast_collation_schema name,
			result_cast_collation_name name, result_cast_numeric_precision int4, result_cast_numeric_precision_radix int4,
			result_cast_numeric_scale int4, result_cast_datetime_precision int4, result_cast_interval_type varchar,
			result_cast_interval_precision int4, result_cast_type_udt_catalog name, result_cast_type_udt_schema name,
			result_cast_type_udt_name name, result_cast_scope_catalog name, result_cast_scope_schema name,
			result_cast_scope_name name, result_cast_maximum_cardinality int4, result_cast_dtd_identifier name`,
	},
		empty("table_constraints", 0, "constraints", constraint+", "+relation+
			", constraint_type varchar, is_deferrable varchar, initially_deferred varchar, enforced varchar, nulls_distinct varchar"),
		empty("key_column_usage", 0, "constraints", constraint+", "+relation+", column_name name, ordinal_position int4, position_in_unique_constraint int4"),
		empty("constraint_column_usage", 0, "constraints", relation+", column_name name, "+constraint),
		empty("referential_constraints", 0, "constraints", constraint+`, unique_constraint_catalog name, unique_constraint_schema name,
			unique_constraint_name name, match_option varchar, update_rule varchar, delete_rule varchar`),
		empty("sequences", 0, "sequences", `sequence_catalog name, sequence_schema name, sequence_name name, data_type varchar,
			numeric_precision int4, numeric_precision_radix int4, numeric_scale int4, start_value varchar, minimum_value varchar,
			maximum_value varchar, increment varchar, cycle_option varchar`),
	}
	for i := range tables {
		tables[i].schema = catalog.InformationSchema
	}
	return tables
}

func schemaRows(session Session, add func(record)) {
	for _, n := range namespaces {
		add(record{"catalog_name": text(session.Database()), "schema_name": text(n.name), "schema_owner": text(session.Roles()[0].Name)})
	}
}

func standardName(session Session, r *catalog.Relation) record {
	return record{"table_catalog": text(session.Database()), "table_schema": text(r.Schema), "table_name": text(r.Name)}
}

func (s *System) standardTableRows(session Session, add func(record)) {
	for _, r := range s.catalog.Relations() {
		row := standardName(session, r)
		if row["table_type"] = text("VIEW"); relationKind(r) == kindTable {
			row["table_type"] = text("BASE TABLE")
		}
		add(row)
	}
}

func (s *System) standardViewRows(session Session, add func(record)) {
	for _, r := range s.catalog.Relations() {
		if row := standardName(session, r); relationKind(r) != kindTable {
			row["view_definition"] = optional(r.SQL)
			add(row)
		}
	}
}

func (s *System) standardColumnRows(session Session, add func(record)) {
	for _, r := range s.catalog.Relations() {
		for i, c := range r.Columns() {
			row := standardName(session, r)
			row["column_name"], row["ordinal_position"], row["data_type"] = text(c.Name), number(i+1), standardType(c.Type)
			row["udt_catalog"], row["udt_name"] = text(session.Database()), text(c.Type.Name())
			addPrecision(row, c.Type)
			add(row)
		}
	}
}

func addPrecision(row record, t types.Type) {
	switch t {
	case types.Int2, types.Int4, types.Int8:
		row["numeric_precision"], row["numeric_precision_radix"], row["numeric_scale"] = number(8*t.Size()), number(2), number(0)
	case types.Float4:
		row["numeric_precision"], row["numeric_precision_radix"] = number(24), number(2)
	case types.Float8:
		row["numeric_precision"], row["numeric_precision_radix"] = number(53), number(2)
	case types.Numeric:
		row["numeric_precision_radix"] = number(10)
	case types.Date:
		row["datetime_precision"] = number(0)
	case types.Time, types.Timestamp, types.Timestamptz, types.Interval:
		row["datetime_precision"] = number(6)
	}
}

func standardType(t types.Type) types.Value {
	if t.Category() == types.CategoryArray {
		return text("ARRAY")
	}
	return text(t.String())
}

func (s *System) standardRoutineRows(session Session, add func(record)) {
	database := text(session.Database())
	for _, r := range s.routines() {
		if !r.IsOperator() {
			add(record{
				"specific_catalog": database, "specific_schema": text(r.schema), "specific_name": text(fmt.Sprint(r.Name, "_", r.oid)),
				"routine_catalog": database, "routine_schema": text(r.schema), "routine_name": text(r.Name), "data_type": standardType(r.Result),
				"type_udt_catalog": database, "type_udt_name": text(r.Result.Name()),
			})
		}
	}
}

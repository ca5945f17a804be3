package pgcatalog

import (
	"strings"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/types"
)

// routine is one overload of a function, an aggregate or an operator.
type routine struct {
	expr.Signature
	oid        uint32
	schema     string
	kind       string // as in prokind
	volatility expr.Volatility
	strict     bool
	returnsSet bool
	ordered    bool // called with WITHIN GROUP
}

// listRoutines puts what Rootward adds to SQL in the schema public, so that
// tools show it without being asked for the system's functions.
func (s *System) listRoutines() []routine {
	var all []routine
	for _, schema := range []string{catalog.System, catalog.InformationSchema} {
		for _, name := range s.catalog.FunctionNames(schema) {
			for _, f := range s.catalog.Funcs(schema, name) {
				all = append(all, routine{Signature: f.Signature, schema: schema, kind: "f", volatility: f.Volatility, strict: f.Strict})
			}
			for _, f := range s.catalog.TableFuncs(schema, name) {
				all = append(all, routine{Signature: f.Signature, schema: schema, kind: "f", returnsSet: true})
			}
		}
	}
	for _, f := range relational.WindowFuncs() {
		all = append(all, routine{Signature: f.Signature, schema: catalog.System, kind: "w"})
	}
	for _, f := range aggregate.Functions() {
		schema := catalog.System
		if f.Ask >= summary.AskQuantile && !f.AlwaysExact {
			schema = catalog.Public
		}
		for _, signature := range f.Signatures {
			signature.Name, signature.Comment = f.Name, f.Comment
			all = append(all, routine{Signature: signature, schema: schema, kind: "a", ordered: f.WithinGroup})
		}
	}
	for _, signature := range aggregate.FacetSignatures() {
		all = append(all, routine{Signature: signature, schema: catalog.Public, kind: "f", volatility: expr.Stable})
	}
	for _, meter := range relational.Meters() {
		all = append(all, routine{Signature: meter.Signature(), schema: catalog.Public, kind: "f", volatility: expr.Stable})
	}
	for i := range all {
		all[i].oid = firstRoutineOID + uint32(i)
	}
	return all
}

func (s *System) routine(oid uint32) *routine {
	if all := s.routines(); oid >= firstRoutineOID && int(oid-firstRoutineOID) < len(all) {
		return &all[oid-firstRoutineOID]
	}
	return nil
}

// arguments lists the argument types as pg_get_function_arguments does.
func (r *routine) arguments() string {
	names := typeNames(r.Args)
	switch last := len(names) - 1; {
	case r.ordered:
		return strings.TrimSpace(strings.Join(names[:last], ", ") + " ORDER BY " + names[last])
	case r.Variadic:
		names[last] = "VARIADIC " + names[last]
	}
	return strings.Join(names, ", ")
}

func (r *routine) result() string {
	if r.returnsSet {
		return "SETOF " + r.Result.String()
	}
	return r.Result.String()
}

// eachRoutine lists the routines that describe gives a row for.
func (s *System) eachRoutine(describe func(r *routine) record) func(Session, func(record)) {
	return func(_ Session, add func(record)) {
		all := s.routines()
		for i := range all {
			if row := describe(&all[i]); row != nil {
				add(row)
			}
		}
	}
}

func (s *System) routineTables() []table {
	return []table{{
		name: "pg_proc", oid: pgProcOID, comment: "Functions and aggregates.", rows: s.eachRoutine(procRow),
		columns: `oid oid, proname name, pronamespace oid, proowner oid=10, prolang oid=12, procost float4=1, prorows float4=0,
			provariadic oid, prosupport regproc, prokind char, prosecdef bool, proleakproof bool, proisstrict bool,
			proretset bool, provolatile char, proparallel char=s, pronargs int2, pronargdefaults int2=0, prorettype oid,
			proargtypes oidvector, proallargtypes _oid, proargmodes _char, proargnames _text, proargdefaults pg_node_tree,
			protrftypes _oid, prosrc text, probin text, prosqlbody pg_node_tree, proconfig _text, proacl _aclitem`,
	}, {
		name: "pg_aggregate", oid: 2600, comment: "The functions that are aggregates.", rows: s.eachRoutine(aggregateRow),
		columns: `aggfnoid regproc, aggkind char=n, aggnumdirectargs int2=0, aggtransfn regproc, aggfinalfn regproc,
			aggcombinefn regproc, aggserialfn regproc, aggdeserialfn regproc, aggmtransfn regproc, aggminvtransfn regproc,
			aggmfinalfn regproc, aggfinalextra bool, aggmfinalextra bool, aggfinalmodify char=r, aggmfinalmodify char=r,
			aggsortop oid, aggtranstype oid, aggtransspace int4=0, aggmtranstype oid, aggmtransspace int4=0,
			agginitval text, aggminitval text`,
	}, {
		name: "pg_operator", oid: pgOperatorOID, comment: "Operators.", rows: s.eachRoutine(operatorRow),
		columns: `oid oid, oprname name, oprnamespace oid=11, oprowner oid=10, oprkind char=l, oprcanmerge bool, oprcanhash bool,
			oprleft oid, oprright oid, oprresult oid, oprcom oid, oprnegate oid, oprcode regproc, oprrest regproc, oprjoin regproc`,
	}, {
		name: "pg_language", oid: 2612, comment: "The languages of functions.",
		columns: `oid oid, lanname name, lanowner oid=10, lanispl bool, lanpltrusted bool, lanplcallfoid oid, laninline oid,
			lanvalidator oid, lanacl _aclitem`,
		rows: func(_ Session, add func(record)) {
			add(record{"oid": number(internalLanguage), "lanname": text("internal")})
		},
	}}
}

func procRow(r *routine) record {
	if r.IsOperator() {
		return nil
	}
	row := record{
		"oid": number(r.oid), "proname": text(r.Name), "pronamespace": number(namespaceOID(r.schema)), "prokind": text(r.kind),
		"proisstrict": types.NewBool(r.strict), "proretset": types.NewBool(r.returnsSet), "provolatile": text("isv"[r.volatility:][:1]),
		"pronargs": number(len(r.Args)), "prorettype": number(r.Result), "proargtypes": array(r.Args, number), "prosrc": text(r.Name),
	}
	if r.Variadic {
		row["provariadic"] = number(r.Args[len(r.Args)-1])
	}
	return row
}

func aggregateRow(r *routine) record {
	switch {
	case r.kind != "a":
		return nil
	case r.ordered:
		return record{"aggfnoid": number(r.oid), "aggkind": text("o"), "aggnumdirectargs": number(len(r.Args) - 1)}
	}
	return record{"aggfnoid": number(r.oid)}
}

func operatorRow(r *routine) record {
	if !r.IsOperator() {
		return nil
	}
	row := record{"oid": number(r.oid), "oprname": text(r.Name), "oprright": number(r.Args[len(r.Args)-1]), "oprresult": number(r.Result)}
	if len(r.Args) == 2 {
		row["oprkind"], row["oprleft"] = text("b"), number(r.Args[0])
	}
	return row
}

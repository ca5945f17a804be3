package expr_test

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testpg"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// oracle puts the same question to Rootward and to PostgreSQL.
type oracle struct {
	*corpus
	conn              *pgconn.PgConn
	env               *expr.Env
	compared, excused int
}

// outcome is a SQLSTATE, or else the types, texts and binary forms of some rows.
type outcome struct {
	code, message string
	typ           types.Type
	text, binary  string
}

func (o outcome) String() string {
	if o.code != "" {
		return o.code + " " + o.message
	}
	return fmt.Sprintf("%s %.300q %.40x", o.typ, o.text, o.binary)
}

func (o *outcome) add(text, binary []byte) {
	if text == nil {
		text = []byte("<null>")
	}
	o.text, o.binary = o.text+string(text)+";", o.binary+string(binary)
}

func TestAgreesWithPostgreSQL(t *testing.T) {
	conn := testpg.Start(t).Connect(t)
	draws := 8
	if testenv.Full() {
		draws = 60
	}
	for seed, zoneName := range []string{"UTC", "Europe/Paris", "America/St_Johns"} {
		zone, err := types.LoadZone(zoneName)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := conn.Exec(t.Context(), "SET TimeZone = '"+zoneName+"'").ReadAll(); err != nil {
			t.Fatal(err)
		}
		o := &oracle{corpus: loadCorpus(t, uint64(seed)), conn: conn, env: &expr.Env{Zone: zone, Now: time.Now()}}
		o.format.Zone = zone
		t.Run(path.Base(zoneName), func(t *testing.T) {
			t.Run("input", o.input)
			t.Run("casts", func(t *testing.T) { o.casts(t, draws) })
			t.Run("modifiers", func(t *testing.T) { o.modifiers(t, draws) })
			t.Run("functions", func(t *testing.T) { o.functions(t, draws) })
			t.Run("sets", func(t *testing.T) { o.sets(t, draws) })
			t.Logf("seed %d: %d comparisons, of which %d met a known difference", seed, o.compared, o.excused)
		})
	}
	t.Run("types", func(t *testing.T) { checkTypes(t, conn) })
}

// input reads every literal, valid or not, and reads back the binary form of the valid ones.
func (o *oracle) input(t *testing.T) {
	for _, section := range slices.Sorted(maps.Keys(o.sections)) {
		typ, ok := types.Lookup(section)
		if !ok {
			continue
		}
		for _, literal := range o.sections[section] {
			v, err := types.ParseText(typ, literal, o.format)
			o.compare(t, expr.QuoteLiteral(literal)+"::"+typeSQL(typ), o.outcome(typ, err, v))
			if err == nil {
				back, err := types.ParseBinary(typ, types.AppendBinary(nil, typ, v))
				if err != nil || !types.Identical(v, back) && o.outcome(typ, nil, v) != o.outcome(typ, nil, back) {
					t.Errorf("%s %q comes back from binary as %v", typ, literal, o.outcome(typ, err, back))
				}
			}
		}
	}
}

func (o *oracle) casts(t *testing.T, draws int) {
	for _, from := range types.All() {
		for _, to := range types.All() {
			if o.sections[from.Name()] == nil || o.sections[to.Name()] == nil || !expr.CanCast(from, to, expr.Explicit) || to.NamesObject() && from.Kind() == types.KindText {
				continue
			}
			for range draws {
				arg := o.draw(from, from.Name())
				if to.NamesObject() || from.NamesObject() { // only the catalog can name the others
					arg.Value, _ = types.ParseText(from, "0", nil)
				}
				e, _ := expr.Cast(arg, to, expr.Explicit)
				o.compare(t, o.sql(arg)+"::"+typeSQL(to), o.eval(e))
			}
		}
	}
}

func (o *oracle) modifiers(t *testing.T, draws int) {
	const hour, dayToMinute, everyField = 1 << 10, 1<<3 | 1<<10 | 1<<11, 0x7FFF
	for typ, lists := range map[types.Type][][]int{
		types.Numeric: {{5}, {5, 2}, {3, -2}, {2, 4}}, types.Varchar: {{2}}, types.Bpchar: {{1}, {4}}, types.Numeric.Array(): {{2, 1}},
		types.Time: {{0}}, types.Timestamp: {{0}}, types.Timestamptz: {{3}}, types.Interval: {{hour}, {dayToMinute}, {everyField, 1}},
	} {
		for _, list := range lists {
			modifier, err := types.Modifier(typ, list)
			if err != nil {
				t.Fatal(err)
			}
			for range 3 * draws {
				arg := o.draw(typ, typ.Name())
				o.compare(t, o.sql(arg)+"::"+types.FormatType(typ, modifier), o.eval(expr.WithModifier(arg, modifier, true)))
			}
		}
	}
}

// drawsFor gives more draws to the functions with more to get wrong.
func drawsFor(s *expr.Signature, draws int) int {
	if s.Result == types.Bool && s.IsOperator() && strings.Trim(s.Name, "<=>") == "" {
		return draws / 2
	}
	return draws * max(len(s.Args), 1)
}

func (o *oracle) functions(t *testing.T, draws int) {
	for _, f := range expr.Builtins() {
		if f.Volatility == expr.Volatile || len(f.Args) == 0 && f.Result == types.Timestamptz {
			continue // see TestClocks, TestRandom and TestSleepIsCancelled
		}
		for range drawsFor(&f.Signature, draws) {
			args, result := o.arguments(&f.Signature)
			sql := o.callSQL(&f.Signature, args)
			o.compare(t, sql, o.eval(&expr.Call{Func: f, Args: args, Typ: result}))
		}
	}
}

func (o *oracle) sets(t *testing.T, draws int) {
	const mostRows = 20
	for _, f := range expr.TableFuncs() {
		if f.WithColumns != nil { // the SQL scripts compare these
			continue
		}
		for range 2 * drawsFor(&f.Signature, draws) {
			args, result := o.arguments(&f.Signature)
			sql := o.callSQL(&f.Signature, args)
			values := make([]types.Value, len(args))
			for i, arg := range args {
				values[i], _ = arg.Eval(o.env)
			}
			rows, err := firstRows(f, o.env, values, mostRows)
			o.compare(t, fmt.Sprintf("%s LIMIT %d", sql, mostRows), o.outcome(result, err, rows...))
		}
	}
}

// firstRows returns a value for each row, which is a record if there are several columns.
func firstRows(f *expr.TableFunc, env *expr.Env, args []types.Value, limit int) (values []types.Value, err error) {
	next, err := f.Rows(env, args)
	for err == nil && len(values) < limit {
		var row types.Row
		if row, err = next(); row == nil {
			break
		} else if len(row) > 1 {
			row = types.Row{types.NewRecord(f.Columns, slices.Clone(row))}
		}
		values = append(values, row[0])
	}
	return values, err
}

func typeSQL(t types.Type) string { return `"` + t.Name() + `"` }

func (o *oracle) sql(e expr.Expr) string {
	k, ok := e.(*expr.Const)
	switch {
	case !ok:
		return "ROW(" + o.sql(e.Children()[0]) + ", " + o.sql(e.Children()[1]) + ")::record"
	case k.Value.IsNull():
		return "NULL::" + typeSQL(k.Typ)
	}
	return expr.QuoteLiteral(types.FormatText(k.Typ, k.Value, o.format)) + "::" + typeSQL(k.Typ)
}

// callSQL writes a call. Now and then it leaves the defaults out, and puts them into args.
func (o *oracle) callSQL(s *expr.Signature, args []expr.Expr) string {
	given := len(args) - len(s.Defaults)*o.random.IntN(2)
	var parts []string
	for i, arg := range args {
		if i < given {
			parts = append(parts, o.sql(arg))
		} else {
			args[i] = &expr.Const{Value: s.Defaults[i-given], Typ: arg.Type()}
		}
	}
	switch {
	case s.Name == "round" && slices.Equal(s.Args, []types.Type{types.Float8, types.Int4}): // Rootward's own
		return fmt.Sprintf("round(%s::text::numeric, %s)::float8", parts[0], parts[1])
	case !s.IsOperator():
		return `"` + s.Name + `"(` + strings.Join(parts, ", ") + ")"
	case len(parts) == 1:
		return s.Name + " (" + parts[0] + ")"
	case s.Args[0] == types.Record: // two ROWs side by side would compare field by field
		return fmt.Sprintf("(SELECT %s) %s (SELECT %s)", parts[0], s.Name, parts[1])
	}
	return parts[0] + " " + s.Name + " " + parts[1]
}

func (o *oracle) eval(e expr.Expr) outcome {
	v, err := e.Eval(o.env)
	return o.outcome(e.Type(), err, v)
}

func (o *oracle) outcome(t types.Type, err error, values ...types.Value) outcome {
	if err != nil {
		return outcome{code: string(types.AsError(err).Code), message: err.Error()}
	}
	result := outcome{typ: t}
	for _, v := range values {
		if v.IsNull() {
			result.add(nil, nil)
		} else {
			result.add(types.AppendText([]byte{}, t, v, o.format), types.AppendBinary(nil, t, v))
		}
	}
	return result
}

func (o *oracle) ask(t *testing.T, sql string) outcome {
	result := o.conn.ExecParams(t.Context(), "SELECT v, v FROM (SELECT "+sql+" OFFSET 0) AS q(v)", nil, nil, nil, []int16{0, 1})
	var answer outcome
	if fields := result.FieldDescriptions(); len(fields) > 0 {
		answer.typ = types.Type(fields[0].DataTypeOID)
	}
	for result.NextRow() {
		answer.add(result.Values()[0], result.Values()[1])
	}
	if _, err := result.Close(); err != nil {
		refusal, ok := errors.AsType[*pgconn.PgError](err)
		if !ok {
			t.Fatalf("%s: %v", sql, err)
		}
		return outcome{code: refusal.Code, message: refusal.Message}
	}
	return answer
}

func (o *oracle) compare(t *testing.T, sql string, got outcome) {
	t.Helper()
	o.compared++
	if exceedsOurLimits(got) { // PostgreSQL would build up to a gigabyte
		o.excused++
		return
	}
	want := o.ask(t, sql)
	switch {
	case got.code == want.code && got.typ == want.typ && got.text == want.text && (got.binary == want.binary || strings.Contains(got.text, "NaN")):
	case knownDifference(sql, got, want):
		o.excused++
	default:
		t.Errorf("%s\n\t got %v\n\twant %v", sql, got, want)
	}
}

// checkTypes compares the table of types, and every pair's cast, with PostgreSQL's catalog.
func checkTypes(t *testing.T, conn *pgconn.PgConn) {
	query := func(sql string) (rows [][][]byte) {
		result := conn.ExecParams(t.Context(), sql, nil, nil, nil, nil).Read()
		if result.Err != nil {
			t.Fatal(result.Err)
		}
		return result.Rows
	}
	for _, typ := range types.All() {
		want := query(fmt.Sprintf("SELECT concat_ws(' ', typname, oid::regtype, typlen, typcategory, typispreferred::text, typarray) FROM pg_type WHERE oid = %d", typ))
		category := cmp.Or(map[string]types.Category{"_record": types.CategoryPseudo}[typ.Name()], typ.Category())
		if got := fmt.Sprintf("%s %s %d %c %t %d", typ.Name(), typ, typ.Size(), category, typ.Preferred(), typ.Array()); got != string(want[0][0]) {
			t.Errorf("got %s, want %s", got, want[0][0])
		}
	}
	for _, row := range query("SELECT s.typname, t.typname, castcontext FROM pg_cast, pg_type s, pg_type t WHERE castsource = s.oid AND casttarget = t.oid") {
		from, knowsFrom := types.Lookup(string(row[0]))
		to, knowsTo := types.Lookup(string(row[1]))
		want := expr.Context(strings.Index("iae", string(row[2])))
		if knowsFrom && knowsTo && (!expr.CanCast(from, to, want) || want > expr.Implicit && expr.CanCast(from, to, want-1)) {
			t.Errorf("the cast from %s to %s should have context %s", from, to, row[2])
		}
	}
}

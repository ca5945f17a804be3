package parse

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rootward/rootward/types"
)

func text(s string) Expr   { return &Literal{Kind: StringLiteral, Text: s} }
func number(s string) Expr { return &Literal{Kind: NumberLiteral, Text: s} }

func asInterval(e Expr) Expr {
	return &Cast{Arg: e, To: TypeName{Name: Name{Schema: "pg_catalog", Name: "interval"}}}
}

var clauses = map[string]Sampling{
	"ONCE":                                   {},
	"SAMPLE PERIOD 500ms":                    {Period: text("500 ms")},
	"sample /* it */ period 10 MIN":          {Period: text("10 min")},
	"SAMPLE PERIOD 1h30m FOR 1 day 2.5 h":    {Period: text("1 h 30 m"), Duration: text("1 day 2.5 h")},
	"SAMPLE PERIOD '1 hour' FOR 3":           {Period: text("1 hour"), Epochs: number("3")},
	"SAMPLE PERIOD -1s FOR -3 EPOCHS":        {Period: text("-1 s"), Epochs: number("-3")},
	"SAMPLE PERIOD 1024":                     {Period: text("1024 milliseconds"), BarePeriod: "1024"},
	"EPOCH DURATION 1s FOR '5'":              {Period: text("1 s"), Epochs: text("5")},
	"SAMPLE PERIOD $1 FOR $2":                {Period: &Param{Number: 1}, Epochs: &Param{Number: 2}},
	"SAMPLE PERIOD 1s FOR $1::interval":      {Period: text("1 s"), Duration: asInterval(&Param{Number: 1})},
	"SAMPLE PERIOD interval '2 s' FOR '1 h'": {Period: asInterval(text("2 s")), Duration: text("1 h")},
	"LIFETIME 30 days":                       {Lifetime: text("30 days")},
	"SAMPLE PERIOD 1s LIMIT 7 OFFSET $1":     {Period: text("1 s"), Limit: number("7"), Skip: &Param{Number: 1}},
}

func TestSamplingClauses(t *testing.T) {
	for clause, want := range clauses {
		query := parseOne(t, "SELECT light FROM sensors ORDER BY 1 LIMIT 2 "+clause+";").(*Select)
		if diff := cmp.Diff(&want, query.Sampling, ignorePlaces); diff != "" {
			t.Errorf("%s (-want +got):\n%s", clause, diff)
		}
		if !cmp.Equal(query.Limit, number("2"), ignorePlaces) {
			t.Errorf("%s changed the limit of each epoch to %v", clause, query.Limit)
		}
	}
}

func TestTheClauseEndsAnyQuery(t *testing.T) {
	for frame, find := range map[string]func(Statement) *Select{
		"SELECT 1 UNION ?":                func(s Statement) *Select { return s.(*Select) },
		"(?) UNION SELECT 1":              func(s Statement) *Select { return s.(*Select).Left },
		"SELECT * FROM (?) e":             func(s Statement) *Select { return s.(*Select).From[0].(*FromSelect).Query },
		"(?) ORDER BY 1 LIMIT 1":          func(s Statement) *Select { return s.(*Select).From[0].(*FromSelect).Query },
		"WITH e AS (?) TABLE e":           func(s Statement) *Select { return s.(*Select).With[0].Query },
		"SELECT ARRAY(?)":                 func(s Statement) *Select { return s.(*Select).Targets[0].Expr.(*Subquery).Query },
		"COPY (?) TO STDOUT":              func(s Statement) *Select { return s.(*Copy).Query },
		"DECLARE c CURSOR FOR ?":          func(s Statement) *Select { return s.(*Declare).Query },
		"PREPARE p AS ?":                  func(s Statement) *Select { return s.(*Prepare).Query },
		"EXPLAIN ANALYZE ?":               func(s Statement) *Select { return s.(*Explain).Statement.(*Select) },
		"CREATE MATERIALIZED VIEW v AS ?": func(s Statement) *Select { return s.(*CreateView).Query },
	} {
		sql := strings.Replace(frame, "?", "SELECT light FROM sensors SAMPLE PERIOD 1s FOR 2", 1)
		if got := find(parseOne(t, sql)).Sampling; got == nil || got.Offset() != strings.Index(sql, "SAMPLE") {
			t.Errorf("%s: got the clause %+v", sql, got)
		}
	}
}

func TestAViewKeepsItsText(t *testing.T) {
	const query = "WITH s AS (TABLE sensors) SELECT max(light) FROM s SAMPLE PERIOD 1 min"
	statements, err := Parse("SELECT 1 ONCE; CREATE MATERIALIZED VIEW v WITH (retain = '1 day') AS " + query + " WITH DATA; SELECT 2")
	if err != nil {
		t.Fatal(err)
	}
	if got := statements[1].(*CreateView).QueryText; got != query {
		t.Errorf("got %q", got)
	}
}

func TestTheClausesWordsStayNamesElsewhere(t *testing.T) {
	for _, sql := range []string{
		"SELECT once", "SELECT 1 AS once", "SELECT t.once", `SELECT 1 "once"`, "SELECT * FROM once", "SELECT 1 ORDER BY once",
		"SELECT 1 once, 2", "SELECT lifetime FROM t", "SELECT sample period FROM t", "SELECT 1, epoch duration",
		"SELECT ' SAMPLE PERIOD 1s'", "SELECT $q$ SAMPLE PERIOD 1s $q$", `SELECT E'\' SAMPLE PERIOD 1s'`,
		"SELECT 1 -- SAMPLE PERIOD 1s", "SELECT 1 /* /* */ SAMPLE PERIOD 1s */",
	} {
		if got := parseOne(t, sql).(*Select).Sampling; got != nil {
			t.Errorf("%s has the clause %+v", sql, got)
		}
	}
}

func TestPlacesSurviveTheClause(t *testing.T) {
	const sql = "SELECT 1 FROM (TABLE sensors ONCE) a, (TABLE sensors SAMPLE PERIOD 100 milliseconds LIMIT $1) b WHERE flag"
	query := parseOne(t, sql).(*Select)
	if got := query.Where.Offset(); got != strings.Index(sql, "flag") {
		t.Errorf("the column is at %d", got)
	}
	if got := query.From[1].(*FromSelect).Query.Sampling.Limit.Offset(); got != strings.Index(sql, "$1") {
		t.Errorf("the limit is at %d", got)
	}
}

var badClauses = []string{
	"SELECT 1 FROM sensors SAMPLE PERIOD‸",
	"SELECT 1 FROM sensors SAMPLE PERIOD ‸soon",
	"SELECT 1 FROM sensors SAMPLE PERIOD ‸1x",
	"SELECT 1 FROM sensors SAMPLE PERIOD 1 ‸fortnight",
	"SELECT 1 FROM sensors SAMPLE PERIOD '1s' ‸soon",
	"SELECT 1 FROM sensors SAMPLE PERIOD 1s FOR‸",
	"SELECT 1 FROM sensors SAMPLE PERIOD 1s ‸WHERE x > 1",
	"SELECT 1 FROM sensors SAMPLE PERIOD $1 ‸GROUP BY x",
	"SELECT 1 FROM sensors SAMPLE PERIOD 1s LIMIT 1 ‸ORDER BY x",
	"SELECT 1 FROM sensors SAMPLE PERIOD 1s ‸SAMPLE PERIOD 2s",
	"SELECT 1 FROM sensors LIFETIME ‸30",
	"SELECT 1 FROM ‸SAMPLE PERIOD 1s",
	"(SELECT 1 ONCE) ‸SAMPLE PERIOD 1s",
	"SELECT 'é' FROM (SELECT 1 SAMPLE PERIOD 1s FOR 100 EPOCHS) e WHERE ‸FROM",
}

func TestBadClausesPointAtTheFault(t *testing.T) {
	for _, sql := range badClauses {
		wantFailure(t, sql, types.SyntaxError)
	}
}

// FuzzSamplingClause checks that any text gives a tree or an error that points
// into it, and that a clause is recorded where one of its keywords stands.
func FuzzSamplingClause(f *testing.F) {
	for clause := range clauses {
		f.Add("SELECT x FROM sensors " + clause)
		f.Add("CREATE MATERIALIZED VIEW v AS WITH e AS (SELECT 'a' " + clause + ") TABLE e")
	}
	for _, sql := range badClauses {
		f.Add(strings.Replace(sql, "‸", "", 1))
	}
	f.Fuzz(func(t *testing.T, sql string) {
		statements, err := parseAfresh(sql)
		if err != nil {
			if e := types.AsError(err); e.Code == types.InternalError || e.Position < 0 || e.Position > len(sql)+1 {
				t.Fatalf("%s at %d: %s", e.Code, e.Position, e.Message)
			}
		}
		for _, statement := range statements {
			switch s := statement.(type) {
			case *Select:
				if s.Sampling != nil && !scanToken(sql, s.Sampling.Offset()).is("sample", "epoch", "lifetime", "once") {
					t.Fatalf("no clause starts at %d", s.Sampling.Offset())
				}
			case *CreateView:
				if again, err := Query(s.QueryText); err != nil || !cmp.Equal(again, s.Query, ignorePlaces) {
					t.Fatalf("the view's text %q is another query (%v)", s.QueryText, err)
				}
			}
		}
	})
}

package parse

import (
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/rootward/rootward/types"
)

var ignorePlaces = cmpopts.IgnoreTypes(Pos(0))

func parseOne(t *testing.T, sql string) Statement {
	t.Helper()
	statements, err := Parse(sql)
	if err != nil || len(statements) != 1 {
		t.Fatalf("Parse(%.80q) gave %d statements and the error %v", sql, len(statements), err)
	}
	return statements[0]
}

// wantFailure takes SQL with a ‸ at the place of the fault.
func wantFailure(t *testing.T, marked string, code types.Code) {
	t.Helper()
	statements, err := Parse(strings.Replace(marked, "‸", "", 1))
	if len(statements) > 0 {
		if unsupported, ok := statements[len(statements)-1].(*Unsupported); ok {
			err = unsupported.Err
		}
	}
	if err == nil {
		t.Errorf("%s: no error, want %s", marked, code)
		return
	}
	if e, at := types.AsError(err), strings.Index(marked, "‸")+1; e.Code != code || e.Position != at {
		t.Errorf("%s: got %s at %d (%s), want %s at %d", marked, e.Code, e.Position, e.Message, code, at)
	}
}

func TestUtilityStatements(t *testing.T) {
	sensors := Name{Name: "sensors"}
	all := &Select{Targets: []Target{{Expr: &ColumnRef{Star: true}}}, From: []From{&FromTable{Table: sensors}}}
	for sql, want := range map[string]Statement{
		"SET LOCAL Epsilon = -0.5":                     &Set{Name: "epsilon", Values: []string{"-0.5"}, Local: true},
		"SET search_path TO a, 'b'":                    &Set{Name: "search_path", Values: []string{"a", "b"}},
		"SET TIME ZONE INTERVAL '+02:00' HOUR":         &Set{Name: "timezone", Values: []string{"INTERVAL '+02:00'"}},
		"SET routing TO DEFAULT":                       &Set{Name: "routing", Default: true},
		"SET routing = once":                           &Set{Name: "routing", Values: []string{"once"}},
		"RESET ALL":                                    &Reset{},
		"SHOW TRANSACTION ISOLATION LEVEL":             &Show{Name: "transaction_isolation"},
		"SET TRANSACTION READ WRITE":                   &SetTransaction{Modes: TransactionModes{ReadOnly: "off"}},
		"BEGIN ISOLATION LEVEL SERIALIZABLE":           &Transaction{Modes: TransactionModes{Isolation: "serializable"}},
		"ROLLBACK TO a":                                &Transaction{Kind: RollbackTo, Savepoint: "a"},
		"COMMIT AND CHAIN":                             &Transaction{Kind: Commit, Chain: true},
		"EXECUTE p(1)":                                 &Execute{Name: "p", Args: []Expr{&Literal{Kind: NumberLiteral, Text: "1"}}},
		"DEALLOCATE ALL":                               &Deallocate{},
		"DECLARE c CURSOR WITH HOLD FOR TABLE sensors": &Declare{Name: "c", Hold: true, Query: all, Text: "DECLARE c CURSOR WITH HOLD FOR TABLE sensors"},
		"FETCH ALL FROM c":                             &Fetch{Name: "c", All: true},
		"MOVE BACKWARD 2 IN c":                         &Fetch{Name: "c", Move: true, Direction: Backward, Count: 2},
		"CLOSE c":                                      &Close{Name: "c"},
		"DISCARD PLANS":                                &Discard{What: "PLANS"},
		"UNLISTEN *":                                   &Unlisten{},
		"COPY sensors TO STDOUT CSV HEADER":            &Copy{Query: all, Options: []Option{{Name: "format", Value: "csv"}, {Name: "header", Value: "true"}}},
		"COPY sensors FROM STDIN":                      &Write{Command: "COPY FROM", Table: sensors},
		"EXPLAIN (ANALYZE, COSTS off) TABLE sensors":   &Explain{Statement: all, Options: []Option{{Name: "analyze", Value: "true"}, {Name: "costs", Value: "off"}}},
		"DROP MATERIALIZED VIEW IF EXISTS public.v":    &DropView{Names: []Name{{Schema: "public", Name: "v"}}, IfExists: true},
		"CREATE USER ann PASSWORD 'x' NOCREATEDB":      &CreateRole{Name: "ann", RoleOptions: RoleOptions{Login: new(true), Password: new("x")}},
		"ALTER ROLE CURRENT_USER PASSWORD NULL":        &AlterRole{RoleOptions: RoleOptions{Password: new("")}},
		"DELETE FROM sensors":                          &Write{Command: "DELETE", Table: sensors},
	} {
		if diff := cmp.Diff(want, parseOne(t, sql), ignorePlaces, cmpopts.EquateEmpty()); diff != "" {
			t.Errorf("%s (-want +got):\n%s", sql, diff)
		}
	}
}

func TestTextWithoutStatements(t *testing.T) {
	for _, sql := range []string{"", " ; ;", "-- ping", "/* a /* nested */ comment */"} {
		if statements, err := Parse(sql); len(statements) != 0 || err != nil {
			t.Errorf("Parse(%q) = %v, %v", sql, statements, err)
		}
	}
}

func TestUnconvertedSyntaxIsRefusedWhereItStands(t *testing.T) {
	for _, sql := range []string{
		"SELECT 1; ‸CREATE TABLE t (a int)",
		"‸VACUUM",
		"SELECT * FROM sensors TABLESAMPLE ‸system (1)",
		"SELECT * FROM sensors FOR ‸UPDATE",
		"SELECT * FROM sensors s FOR ‸SHARE OF s",
		"SELECT 1 INTO ‸t",
		"SELECT ‸B'101'",
		"SELECT ‸xmlelement(name a)",
		"SELECT * FROM f() AS t(a text ‸COLLATE x)",
		"WITH t AS (‸DELETE FROM sensors) SELECT 1",
		"WITH RECURSIVE t(n) AS (SELECT 1) ‸CYCLE n SET c USING p SELECT 1",
		"COPY sensors ‸TO '/tmp/out'",
		"CREATE ROLE ann ‸VALID UNTIL 'infinity'",
		"CREATE MATERIALIZED VIEW v AS SELECT 1 WITH ‸NO DATA",
	} {
		wantFailure(t, sql, types.FeatureNotSupported)
	}
}

func TestSyntaxErrorsPointAtBytes(t *testing.T) {
	wantFailure(t, "SELECT 'größe' FROM ‸WHERE", types.SyntaxError)
	wantFailure(t, "SELECT 1 +‸", types.SyntaxError)
	wantFailure(t, "SELECT '\xff'", types.CharacterNotInRepertoire)
	wantFailure(t, "SELECT 1\x00; DROP ROLE ann", types.CharacterNotInRepertoire)
}

func TestCacheSharesTreesButNotPasswords(t *testing.T) {
	if first := parseOne(t, "SELECT 42"); first != parseOne(t, "SELECT 42") {
		t.Error("the same text was parsed twice")
	}
	const secret = "ALTER ROLE ann PassWord 'hunter2'"
	parseOne(t, secret)
	if _, held := recent.get(secret); held {
		t.Error("the cache holds a password")
	}
}

func TestCacheStaysBoundedAndKeepsWhatIsUsed(t *testing.T) {
	var c cache
	c.put("used", nil)
	for i := range 100_000 {
		c.put("SELECT "+strconv.Itoa(i), nil)
		if _, held := c.get("used"); !held {
			t.Fatalf("a text in use was forgotten after %d others", i)
		}
	}
	if held := len(c.young) + len(c.old); held > 2*generationBytes/entryOverheadBytes {
		t.Errorf("the cache holds %d texts", held)
	}
}

func BenchmarkParse(b *testing.B) {
	const sql = "SELECT epoch, median(temperature), coverage() FROM sensors WHERE light > 100 SAMPLE PERIOD 1s FOR 5"
	for name, parse := range map[string]func(string) ([]Statement, error){"cached": Parse, "afresh": parseAfresh} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := parse(sql); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

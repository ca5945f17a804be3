package parse

import (
	"sort"
	"strings"
	"testing"

	"github.com/rootward/rootward/types"
)

// deepShapes each make a tree that is about n levels deep.
var deepShapes = map[string]func(n int) string{
	"sum":               chain("SELECT 1", "+1"),
	"casts":             chain("SELECT 1", "::int"),
	"tests":             chain("SELECT 1", " IS NULL"),
	"collations":        chain("SELECT 'a'", ` COLLATE "C"`),
	"zones":             chain("SELECT now()", " AT TIME ZONE 'UTC'"),
	"subscripts":        chain("SELECT a", "[1]"),
	"between":           chain("SELECT 1", " BETWEEN 1 AND 2 IS TRUE"),
	"sum of cases":      chain("SELECT 1", " + CASE WHEN t.end AND b THEN 1 END"),
	"sum of lists":      chain("SELECT 1", " + f(1, 2)"),
	"unions":            chain("SELECT 1, 2", " UNION SELECT 1, 2"),
	"labelled unions":   chain("SELECT 1", " UNION SELECT 1 case UNION SELECT 1 end"),
	"joins":             chain("SELECT 1 FROM t", " JOIN t ON a AND b"),
	"after an escape":   chain(`SELECT E'\''`, "+1"),
	"after a backslash": chain(`SELECT '\'`, "+1"),
	"after a line":      chain("SELECT E'a'\n'\\''", "+1"),
	"after a comment":   chain("SELECT 1 --'\r", "+1"),
	"after a dollar":    chain("SELECT a$b$", "+1"),
	"after a quote":     chain("SELECT $a$'$a$", "+1"),
	"negations":         nest("NOT ", ""),
	"calls":             nest("f(", ")"),
	"arrays":            nest("ARRAY[", "]"),
	"cases":             nest("CASE WHEN a THEN ", " END"),
	"conditions":        nest("a AND b OR (", ")"),
	"subqueries":        nest("(SELECT ", ")"),
	"derived tables":    nest("* FROM (SELECT ", ") t"),
	"chains in chains":  nest("(", ")"+strings.Repeat("+1", 20)),
}

func chain(head, link string) func(int) string {
	return func(n int) string { return head + strings.Repeat(link, n) }
}

func nest(open, shut string) func(int) string {
	return func(n int) string { return "SELECT " + strings.Repeat(open, n) + "1" + strings.Repeat(shut, n) }
}

func TestDeepTreesAreRefused(t *testing.T) {
	for name, shape := range deepShapes {
		if _, err := Parse(shape(100_000)); err == nil || types.AsError(err).Code != types.StatementTooComplex {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestTheDeepestAdmittedTreesParse(t *testing.T) {
	for name, shape := range deepShapes {
		admitted := sort.Search(2*maxDepth, func(n int) bool {
			_, err := scanWithinLimits(shape(n + 1))
			return err != nil
		})
		if admitted < 90 || admitted > maxDepth {
			t.Errorf("%s: the guard admits %d levels", name, admitted)
		}
		if _, err := Parse(shape(admitted)); err != nil {
			t.Errorf("%s at %d levels: %v", name, admitted, err)
		}
	}
}

func TestLongFlatListsAreAdmitted(t *testing.T) {
	const n = 3 * maxDepth
	for _, sql := range []string{
		"SELECT 1 IN (0" + strings.Repeat(", -1::int", n) + ")",
		"VALUES (1, 'a')" + strings.Repeat(", (2, 'b')", n),
		"SELECT a = 0" + strings.Repeat(" OR a BETWEEN 1 AND 2 AND b", n),
		"SELECT CASE a" + strings.Repeat(" WHEN 1 THEN 2", n) + " END",
		"SELECT '" + strings.Repeat("(1+", n) + "'",
		strings.Repeat("SELECT 1 UNION SELECT 2;", n),
	} {
		if _, err := Parse(sql); err != nil {
			t.Errorf("%.40s…: %v", sql, err)
		}
	}
}

func TestHugeTextIsRefused(t *testing.T) {
	for _, sql := range []string{strings.Repeat(" ", MaxBytes+1), "SELECT 1" + strings.Repeat(",1", maxTokens)} {
		if _, err := Parse(sql); err == nil || types.AsError(err).Code != types.ProgramLimitExceeded {
			t.Errorf("%.20q…: got %v", sql, err)
		}
	}
}

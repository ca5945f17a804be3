package oracle_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// table is a query or an item of FROM.
type table struct {
	sql     string
	columns []value
	key     string // columns that tell all rows apart, if any are known
}

var (
	moteColumns    = []value{{"nodeid", integer}, {"parent", integer}, {"depth", integer}, {"x", float}, {"y", float}}
	readingColumns = slices.Concat(moteColumns, []value{
		{"time", instant}, {"temperature", float}, {"temperature", float}, {"light", integer}, {"room", text}, {"open", boolean},
	})
	baseTables = []table{
		{"sensors", readingColumns, "nodeid"}, {"sensors", readingColumns, "nodeid"}, {"sensors", readingColumns, "nodeid"},
		{"readings", readingColumns, "nodeid, time"}, {"readings", readingColumns, "nodeid, time"}, {"motes", moteColumns, "nodeid"},
	}
)

var (
	columnPattern  = regexp.MustCompile(`\bt\d+\.`)
	dialectPattern = regexp.MustCompile(`⟪(.*?)¦(.*?)⟫`)
)

// Each of these fails, on some row or before any is read.
var mistakes = []string{
	"SELECT nodeid / (depth - depth) FROM sensors", "SELECT sum([light|temperature] / (depth - 1)) FROM [sensors|readings]",
	"SELECT count(*) FROM readings WHERE room::int > 0", "SELECT max(nodeid * 2000000000) FROM sensors", "SELECT avg(sqrt(temperature)) FROM readings",
	"SELECT (SELECT nodeid FROM sensors)", "SELECT {s} [+|-|<] {i} FROM sensors", "SELECT [sum|avg|abs]([{s}|{b}|{t}]) FROM readings",
	"SELECT count(*), light + {i} FROM sensors", "SELECT room FROM sensors WHERE [{i}|{s}|max(light) > {i}]", "SELECT coalesce({i}, [{s}|{t}|'x']) FROM sensors",
	"SELECT {i} FROM sensors UNION SELECT [{s}|{i}, {i}] FROM readings", "SELECT {a} FROM sensors, readings", "SELECT {a}, {a} FROM motes",
	"SELECT DISTINCT room FROM sensors ORDER BY [light|2]", "SELECT max(min({i})) FROM sensors", "SELECT {t}::int FROM sensors",
}

// statement returns one query, as each server spells it.
func (g *generator) statement() (rootward, postgres string) {
	sql := strings.NewReplacer("⟦", "[", "⟧", "]").Replace(g.outermost())
	sampling := g.choose("[ ONCE| SAMPLE PERIOD 1s FOR 1|||||]")
	return dialectPattern.ReplaceAllString(sql, "$1") + sampling, dialectPattern.ReplaceAllString(sql, "$2")
}

func (g *generator) outermost() string {
	if g.oneIn(25) {
		return g.fill(pick(g, mistakes), integer, readingColumns, 0)
	}
	with := ""
	if g.oneIn(8) {
		q := g.query(nil, nil)
		name := g.name("w")
		with, g.ctes = "WITH "+name+g.choose(" AS [MATERIALIZED ||](")+q.sql+") ", []table{{sql: name, columns: q.columns}}
	}
	switch g.IntN(8) {
	case 0:
		return with + g.grouped(g.from(nil), nil, nil, true).sql
	case 1, 2:
		return with + g.ordered(g.query(nil, nil)).sql
	case 3:
		return with + g.unnamed()
	}
	return with + g.query(nil, nil).sql
}

// unnamed leaves the names of the columns to the server.
func (g *generator) unnamed() string {
	from := g.from(nil)
	last := g.choose("[*|1|NULL|'a']")
	if strings.Contains(from.sql, "motes") { // PostgreSQL's copy has only some of its columns
		last = "1.0"
	}
	return fmt.Sprintf("SELECT %s, %s, %s FROM %s%s",
		g.derived(from.columns).sql, g.expr(pick(g, kinds), from.columns, 2), last, from.sql, g.where(from.columns, nil))
}

func (g *generator) spend() bool {
	g.budget--
	return g.budget >= 0
}

// query may read the outer columns. If kinds are wanted, its columns have them.
func (g *generator) query(outer []value, want []kind) table {
	switch {
	case g.oneIn(8) && g.spend():
		left := g.query(outer, want)
		right := g.query(outer, kindsOf(left.columns))
		return table{sql: "(" + left.sql + g.choose(") [UNION|INTERSECT|EXCEPT][ ALL|] (") + right.sql + ")", columns: left.columns}
	case g.oneIn(2):
		return g.grouped(g.from(outer), outer, want, false)
	}
	from := g.from(outer)
	leaves := slices.Concat(from.columns, outer)
	if g.oneIn(5) {
		leaves = append(leaves, slices.Repeat([]value{g.window(from.columns, from.key)}, len(leaves))...)
	} else if g.oneIn(6) && g.spend() {
		leaves = append(leaves, slices.Repeat([]value{g.scalarSubquery(leaves)}, len(leaves))...)
	}
	q := g.selectList(leaves, want)
	q.sql += " FROM " + from.sql + g.where(from.columns, outer)
	return q
}

func kindsOf(columns []value) []kind {
	list := make([]kind, len(columns))
	for i, c := range columns {
		list[i] = c.kind
	}
	return list
}

func (g *generator) selectList(leaves []value, want []kind) table {
	var entries []value
	for _, k := range want {
		entries = append(entries, value{g.expr(k, leaves, g.IntN(2)), k})
	}
	for n := 1 + g.IntN(4); want == nil && len(entries) < n; {
		entries = append(entries, g.derived(leaves))
	}
	var q table
	var list []string
	for _, entry := range entries {
		name := g.name("c")
		list, q.columns = append(list, entry.sql+" AS "+name), append(q.columns, value{name, entry.kind})
	}
	q.sql = g.choose("SELECT [DISTINCT |||||]") + strings.Join(list, ", ")
	return q
}

// grouped may add a column that rounds if it is the outermost query.
func (g *generator) grouped(from table, outer []value, want []kind, outermost bool) table {
	var leaves []value
	var keys []string
	for range g.IntN(3) {
		// A bare constant would be read as the number of a column.
		if key := g.derived(from.columns); columnPattern.MatchString(key.sql) {
			leaves, keys = append(leaves, key, key), append(keys, key.sql)
		}
	}
	for _, k := range append([]kind{integer, pick(g, kinds), pick(g, kinds)}, want...) {
		leaves = append(leaves, g.exactAggregate(k, from.columns))
	}
	q := g.selectList(slices.Concat(leaves, outer), want)
	if outermost {
		q.sql = strings.Replace(q.sql, "SELECT DISTINCT", "SELECT", 1) + ", " + g.aggregate(pick(g, finalAggregates), integer, from.columns)
	}
	q.sql += " FROM " + from.sql + g.where(from.columns, outer)
	if keys != nil && g.oneIn(5) {
		q.sql += " GROUP BY " + g.choose("[ROLLUP|CUBE|GROUPING SETS]") + " (" + strings.Join(keys, ", ") + ")"
	} else if keys != nil {
		q.sql += " GROUP BY " + strings.Join(keys, ", ")
	}
	if g.oneIn(7) {
		q.sql += " HAVING " + g.expr(boolean, leaves, 1)
	}
	return q
}

// ordered sorts by every column, so that a limit has one answer.
func (g *generator) ordered(q table) table {
	var keys []string
	for _, i := range g.Perm(len(q.columns)) {
		keys = append(keys, pick(g, []string{fmt.Sprint(i + 1), q.columns[i].sql})+g.choose("[ DESC|][ NULLS FIRST| NULLS LAST||]"))
	}
	q.sql += " ORDER BY " + strings.Join(keys, ", ") + g.choose("[ LIMIT 1| LIMIT 3| LIMIT 10|][ OFFSET 2|||]")
	return q
}

func (g *generator) where(columns, outer []value) string {
	leaves := slices.Concat(columns, outer)
	var conditions []string
	if outer != nil && !g.oneIn(4) {
		conditions = append(conditions, g.link(columns, outer, "[=|=|=|<|>=]"))
	}
	if g.oneIn(3) {
		conditions = append(conditions, g.fill("[{b}|({b} OR {b})]", boolean, leaves, 1+g.IntN(2)))
	}
	if g.oneIn(4) { // the form that can become a range of a scan
		c := pick(g, columns)
		conditions = append(conditions, c.sql+g.fill(" [< {=}|<= {=}|> {=}|>= {=}|BETWEEN SYMMETRIC {=} AND {=}]", c.kind, outer, 0))
	}
	if g.oneIn(6) && g.spend() {
		conditions = append(conditions, g.subqueryTest(leaves))
	}
	if conditions == nil {
		return ""
	}
	return " WHERE " + strings.Join(conditions, g.choose(" [AND|AND|AND|OR] "))
}

// link compares a column of one list with a column of the other.
func (g *generator) link(left, right []value, operators string) string {
	for try := range 40 {
		l, r := pick(g, left), pick(g, right)
		_, leftName, _ := strings.Cut(l.sql, ".")
		if strings.HasSuffix(r.sql, "."+leftName) || try > 12 && (l.kind == r.kind || l.kind == integer && r.kind == float) {
			return l.sql + " " + g.choose(operators) + " " + r.sql
		}
	}
	return "(" + pick(g, left).sql + " IS NULL) = (" + pick(g, right).sql + " IS NULL)"
}

// maybe returns the outer columns for a correlated subquery, or else none.
func (g *generator) maybe(outer []value) []value { return pick(g, [][]value{outer, nil}) }

func (g *generator) subqueryTest(leaves []value) string {
	a, b := g.derived(leaves), g.derived(leaves)
	switch g.IntN(5) {
	case 0:
		return g.choose("[NOT |]EXISTS (") + g.query(leaves, nil).sql + ")"
	case 1:
		return fmt.Sprintf("(%s, %s) %s (%s)", a.sql, b.sql, g.choose("[NOT |]IN"), g.query(g.maybe(leaves), []kind{a.kind, b.kind}).sql)
	case 2:
		scalar := g.scalarSubquery(leaves)
		return g.expr(scalar.kind, leaves, 0) + g.choose(" [<|>=|<>] ") + scalar.sql
	}
	return a.sql + g.choose(" [IN|NOT IN|> ANY|<= ALL] (") + g.query(g.maybe(leaves), []kind{a.kind}).sql + ")"
}

func (g *generator) scalarSubquery(outer []value) value {
	k, outer := pick(g, kinds), g.maybe(outer)
	if g.oneIn(3) {
		return value{"(" + g.query(outer, []kind{k}).sql + g.choose(" ORDER BY 1[ DESC|] LIMIT 1)"), k}
	}
	from := g.item(nil)
	return value{"(SELECT " + g.exactAggregate(k, from.columns).sql + " FROM " + from.sql + g.where(from.columns, outer) + ")", k}
}

func (g *generator) from(outer []value) table {
	t := g.item(outer)
	for g.oneIn(4) && g.spend() {
		join := g.choose(" [|LEFT |RIGHT |FULL ]JOIN ")
		var on string
		var right table
		if g.oneIn(6) {
			right = g.alias(g.subqueryItem(t.columns))
			join, on = g.choose(" [|LEFT ]JOIN LATERAL "), "true"
		} else {
			right = g.item(outer)
			on = g.link(t.columns, right.columns, "=")
		}
		both := slices.Concat(t.columns, right.columns)
		if g.oneIn(3) {
			on += " AND " + g.expr(boolean, both, 1)
		}
		t = table{sql: t.sql + join + right.sql + " ON " + on, columns: both}
	}
	return t
}

func (g *generator) item(outer []value) table {
	switch {
	case g.ctes != nil && !g.oneIn(3):
		return g.alias(pick(g, g.ctes))
	case g.oneIn(6) && g.spend():
		return g.alias(g.subqueryItem(outer))
	case g.oneIn(25):
		return g.alias(table{sql: "(VALUES (1, 'lab'), (2, 'hall'), (NULL, 'lab'), (2, NULL))", columns: []value{{"column1", integer}, {"column2", text}}})
	case g.oneIn(25):
		return g.alias(table{sql: "generate_series(0, 4) WITH ORDINALITY", columns: []value{{"ordinality", integer}}, key: "ordinality"})
	}
	return g.alias(pick(g, baseTables))
}

func (g *generator) subqueryItem(outer []value) table {
	q := g.query(outer, nil)
	if g.oneIn(3) {
		q = g.ordered(q)
	}
	return table{sql: "(" + q.sql + ")", columns: q.columns}
}

func (g *generator) alias(t table) table {
	name := g.name("t")
	named := table{sql: t.sql + " " + name}
	for _, c := range t.columns {
		named.columns = append(named.columns, value{name + "." + c.sql, c.kind})
	}
	if t.key != "" {
		named.key = name + "." + strings.ReplaceAll(t.key, ", ", ", "+name+".")
	}
	return named
}

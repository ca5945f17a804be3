package oracle_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
)

// The generator writes only queries that have one right answer. Floats stay
// exact wherever they are compared or summed, LIMIT follows a total order, and
// what can fail stands only where every plan must evaluate it.

// kind is a family of types, named by its letter in a template.
type kind byte

const (
	integer kind = 'i'
	float   kind = 'f'
	decimal kind = 'n'
	text    kind = 's'
	boolean kind = 'b'
	instant kind = 't'
)

var (
	kinds = []kind{integer, integer, integer, float, float, decimal, text, text, boolean, instant}
	words = []string{"lab", "hall", "Lab", "attic", "hall 2", "büro"}
)

// value is a column, or another expression that may stand as a leaf.
type value struct {
	sql  string
	kind kind
}

// In a template, {i} is an expression of that kind. {=} is one of the template's
// own kind, and all {a} share some kind. [a|b] is a choice, so ⟦ and ⟧ stand
// for SQL's brackets.
var templates = map[kind][]string{
	integer: {
		"({i} [+|-] {i})", "({i} * [2|-3])", "({i} [/|%] [3|-4|10])", "({i} / nullif({i}, 0))", "(- {i})", "abs({i})", "mod({i}, 5)",
		"length({s})", "strpos({s}, 'a')", "{f}::[int|bigint]", "{b}::int", "{i}::bigint", "({i} & 6)", "width_bucket({f}, 0, 20, 4)",
		"(ARRAY⟦{i}, {i}⟧)⟦{i} % 3⟧", "round({n})::bigint",
	},
	float: {
		"({f} [+|-] {f})", "({f} [+|-] {i})", "({f} [*|/] [2|-4|0.5])", "(- {f})", "[abs|round|floor|ceil|trunc|sign]({f})", "{i}::float8",
		"date_part('[minute|second|day|dow]', {t})",
	},
	decimal: {
		"({n} [+|-|*] {n})", "({n} + {i})", "({i} * 1.5)", "{i}::numeric", "round({n}, 1)", "[abs|floor|ceil]({n})", "({n} % 4)",
		"{f}::numeric(12, 1)", "extract([hour|minute|second] FROM {t})",
	},
	text: {
		"({s} || {s})", "({s} || {i})", "[upper|lower|reverse|initcap]({s})", "substr({s}, [1|2], [1|3])", "[left|right]({s}, [2|-1])",
		"replace({s}, 'l', 'L')", "concat({s}, {i})", "{i}::text", "{b}::text", "to_char({t}, 'HH24:MI')", "trim(BOTH 'l' FROM {s})",
	},
	boolean: {
		"({a} [=|<>|<|<=|>|>=] {a})", "({a} [<|>] {a})", "({i} [<|>=|=] {f})", "({n} [<|>] {i})", "({b} AND {b})", "({b} OR {b})", "(NOT {b})",
		"({a} IS [NOT |]NULL)", "({b} IS [NOT |][TRUE|FALSE|UNKNOWN])", "({a} IS [NOT |]DISTINCT FROM {a})",
		"({a} [NOT |]BETWEEN [SYMMETRIC |]{a} AND {a})", "({a} [NOT |]IN ({a}, {a}, {a}))", "({i} [NOT |]IN (1, 2, 5, [10|NULL|2.5]))",
		"({a} [= ANY|<> ALL|< ANY] (ARRAY⟦{a}, {a}⟧))", "({s} [NOT |][LIKE|ILIKE] '[l%|%a%|_all%]')", "({s} ~ '[^h|b$|l+]')",
		"(({i}, {a}) [=|<|>=|<>] ({i}, {a}))",
	},
	instant: {
		"({t} [+|-] interval '[30 s|1 min|1 day]')", "date_trunc('[minute|hour|day]', {t})",
		"date_bin('[1 min|90 s]', {t}, timestamptz '2024-01-01')", "({t} + ({i} % 10) * interval '10 s')",
	},
}

var anyKindTemplates = []string{
	"coalesce({=}, {=})", "nullif({=}, {=})", "[greatest|least]({=}, {=})",
	"CASE WHEN {b} THEN {=} [ELSE {=} |]END", "CASE {a} WHEN {a} THEN {=} WHEN {a} THEN {=} END",
}

var literals = map[kind]string{
	integer: "[0|1|2|3|5|10|40|(-5)]",
	float:   "[0|2.5|10|12.25|20|(-1.5)]::float8",
	decimal: "[0.5|2.25|10.0|(-3.5)]",
	text:    "'[lab|hall|Lab|attic|b|]'::text",
	boolean: "[true|true|false]",
	instant: "timestamptz '2024-03-[09 23:59:00|10 00:00:00|10 00:01:15]'",
}

var typeNames = map[kind]string{integer: "int", float: "float8", decimal: "numeric", text: "text", boolean: "boolean", instant: "timestamptz"}

var (
	choicePattern = regexp.MustCompile(`\[[^\[\]]*\]`)
	holePattern   = regexp.MustCompile(`\{.\}`)
)

type generator struct {
	*rand.Rand
	names int
	// budget is how many more subqueries and joins the statement may have.
	budget int
	ctes   []table
}

func newGenerator(seed uint64) *generator {
	return &generator{Rand: rand.New(rand.NewPCG(seed, 0)), budget: 3}
}

func pick[T any](g *generator, from []T) T { return from[g.IntN(len(from))] }

func (g *generator) oneIn(n int) bool { return g.IntN(n) == 0 }

func (g *generator) name(prefix string) string {
	g.names++
	return fmt.Sprint(prefix, g.names)
}

func (g *generator) choose(template string) string {
	return choicePattern.ReplaceAllStringFunc(template, func(choices string) string {
		return pick(g, strings.Split(choices[1:len(choices)-1], "|"))
	})
}

// fill completes a template with expressions over the leaves.
func (g *generator) fill(template string, own kind, leaves []value, depth int) string {
	shared := pick(g, kinds)
	return holePattern.ReplaceAllStringFunc(g.choose(template), func(hole string) string {
		switch hole[1] {
		case '=':
			return g.expr(own, leaves, depth)
		case 'a':
			return g.expr(shared, leaves, depth)
		}
		return g.expr(kind(hole[1]), leaves, depth)
	})
}

func ofKind(values []value, k kind) []value {
	return slices.DeleteFunc(slices.Clone(values), func(v value) bool { return v.kind != k })
}

func (g *generator) expr(k kind, leaves []value, depth int) string {
	switch {
	case depth > 0 && g.oneIn(6):
		return g.fill(pick(g, anyKindTemplates), k, leaves, depth-1)
	case depth > 0 && (k == boolean || !g.oneIn(3)):
		return g.fill(pick(g, templates[k]), k, leaves, depth-1)
	case g.oneIn(40):
		return "NULL::" + typeNames[k]
	}
	if fitting := ofKind(leaves, k); len(fitting) > 0 && !g.oneIn(6) {
		return pick(g, fitting).sql
	}
	return g.choose(literals[k])
}

// derived returns an expression of a kind that one of the leaves has.
func (g *generator) derived(leaves []value) value {
	leaf := pick(g, leaves)
	if g.oneIn(2) {
		return leaf
	}
	return value{g.expr(leaf.kind, leaves, 1+g.IntN(2)), leaf.kind}
}

// Aggregates whose results are exact, and so may feed other expressions.
var exactAggregates = map[kind][]string{
	integer: {"count(*)", "count([DISTINCT |]{a})", "[min|max]({i})", "sum([DISTINCT |]{i}::int)"},
	float:   {"[min|max|sum]({f})", "sum(DISTINCT {f})"},
	decimal: {"sum({n})", "sum({i}::bigint)", "[min|max]({n})"},
	text:    {"[min|max]({s})"},
	boolean: {"[bool_and|bool_or|every]({b})"},
	instant: {"[min|max]({t})"},
}

var orderedAggregates = []string{
	"percentile_disc([0|0.25|0.5|0.9|1]) WITHIN GROUP (ORDER BY {=}[ DESC|])", "mode() WITHIN GROUP (ORDER BY {=})",
}

// Aggregates that round, or whose types the generator does not compute with.
var finalAggregates = []string{
	"avg([{i}|{f}|{n}|DISTINCT {i}])", "[stddev|stddev_pop|variance|var_pop]([{i}|{f}|{n}])", "[covar_pop|covar_samp]({f}, {f})",
	"percentile_cont([0.1|0.5|0.75]) WITHIN GROUP (ORDER BY {f}[ DESC|])", "percentile_disc(ARRAY⟦0.1, 0.5⟧) WITHIN GROUP (ORDER BY {i})",
	"array_agg(DISTINCT [{i}|{s}|{t}])", "string_agg(DISTINCT {s}, ',')", "[sum|avg|max]({t} - {t})",
}

func (g *generator) aggregate(template string, k kind, leaves []value) string {
	call := g.fill(template, k, leaves, g.IntN(2))
	if g.oneIn(5) {
		call += " FILTER (WHERE " + g.expr(boolean, leaves, 1) + ")"
	}
	return call
}

func (g *generator) exactAggregate(k kind, leaves []value) value {
	switch g.IntN(8) {
	case 0:
		return value{g.aggregate(pick(g, orderedAggregates), k, leaves), k}
	case 1:
		return value{g.ownAggregate(k, leaves), k}
	}
	return value{g.aggregate(pick(g, exactAggregates[k]), k, leaves), k}
}

// ownAggregate returns one of Rootward's aggregates and its exact equal in
// PostgreSQL, as ⟪one¦other⟫. COALESCE gives both the same column name.
func (g *generator) ownAggregate(k kind, leaves []value) string {
	forms := []string{
		"median(%[1]s)¦percentile_disc(0.5) WITHIN GROUP (ORDER BY %[1]s)",
		"quantile(%[1]s, 0.125)¦percentile_disc(0.125) WITHIN GROUP (ORDER BY %[1]s)",
		"lower_bound(quantile(%[1]s, 0.75))¦percentile_disc(0.75) WITHIN GROUP (ORDER BY %[1]s)",
		"upper_bound(max(%[1]s))¦max(%[1]s)",
	}
	switch k {
	case boolean:
		forms = forms[:3]
	case integer:
		forms = append(forms, "approx_count_distinct(%[1]s)¦count(DISTINCT %[1]s)", "cnt(%[1]s)¦count(%[1]s)")
	case float:
		forms = append(forms, "upper_bound(sum(%[1]s))¦sum(%[1]s)")
	}
	return "coalesce(⟪" + fmt.Sprintf(pick(g, forms), g.expr(k, leaves, g.IntN(2))) + "⟫)"
}

// window returns a window function's call. Those that count rows need a unique key.
func (g *generator) window(leaves []value, key string) value {
	k := pick(g, kinds)
	call := strings.ReplaceAll(g.aggregate(pick(g, exactAggregates[k]), k, leaves), "(DISTINCT ", "(")
	over := g.fill("[PARTITION BY {a} |]ORDER BY {i}[ DESC|][ NULLS FIRST|]", k, leaves, 0)
	frame := "[| [RANGE|GROUPS] BETWEEN [UNBOUNDED|2|1] PRECEDING AND [CURRENT ROW|1 FOLLOWING|UNBOUNDED FOLLOWING][ EXCLUDE GROUP| EXCLUDE CURRENT ROW||]]"
	switch {
	case g.oneIn(4):
		k, call = integer, g.choose("[rank|dense_rank]()")
	case key != "" && g.oneIn(2):
		over, frame = over+", "+key, "[| ROWS BETWEEN [UNBOUNDED|2] PRECEDING AND [1 PRECEDING|CURRENT ROW|2 FOLLOWING]]"
		if g.oneIn(2) {
			call = g.fill("[lag({=})|lead({=}, 2)|first_value({=})|last_value({=})|nth_value({=}, 2)]", k, leaves, 0)
		} else if g.oneIn(2) {
			k, call = integer, g.choose("[row_number()|ntile(3)]")
		}
	}
	return value{call + " OVER (" + over + g.choose(g.choose(frame)) + ")", k}
}

package expr_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// corpus draws arguments: the edge cases of testdata/literals.txt, and random ones.
type corpus struct {
	sections map[string][]string
	random   *rand.Rand
	format   *types.Format
}

func loadCorpus(t testing.TB, seed uint64) *corpus {
	t.Helper()
	data, err := os.ReadFile("testdata/literals.txt")
	if err != nil {
		t.Fatal(err)
	}
	c := &corpus{sections: make(map[string][]string), random: rand.New(rand.NewPCG(seed, 0)), format: &types.Format{}}
	section, marks := "", strings.NewReplacer("∅", "", "↵", "\n")
	for line := range strings.SplitSeq(string(data), "\n") {
		switch {
		case line == "" || line[0] == '#':
		case line[0] == '[' && !strings.Contains(line, "¦"):
			section = strings.Trim(line, "[]")
		default:
			c.sections[section] = append(c.sections[section], strings.Split(marks.Replace(line), "¦")...)
		}
	}
	return c
}

// argumentKinds names the sections for the arguments of functions that give their text a meaning.
var argumentKinds = map[string]string{
	"date_trunc": "unit,,zone", "extract": "unit", "date_part": "unit", "timezone": "zone",
	"~~": ",like", "!~~": ",like", "~~*": ",like", "!~~*": ",like", "like_escape": "like,escape", "similar_to_escape": "similar,escape",
	"~": ",regexp", "!~": ",regexp", "~*": ",regexp", "!~*": ",regexp", "substring/2": ",regexp", "substring/3": ",similar,escape",
	"regexp_replace": ",regexp,replacement,flags", "format": "format", "encode": ",encoding", "decode": "encoded,encoding",
	"convert_from": ",charset", "convert_to": ",charset", "to_timestamp": "written time,reading template", "to_date": "written time,reading template",
	"make_date": "year,field,field", "make_time": "field,field,seconds", "make_timestamp": "year,field,field,field,field,seconds",
	"make_timestamptz": "year,field,field,field,field,seconds,zone", "make_interval": "year,year,field,year,year,field,seconds",
	"repeat": ",count", "lpad": ",count", "rpad": ",count", "array_fill": ",lengths", "format_type": ",modifier", "parse_ident": "qualified name",
}

// sectionFor returns the section from which to draw argument i.
func sectionFor(name string, args []types.Type, i int) string {
	t := args[i]
	kinds, ok := argumentKinds[fmt.Sprintf("%s/%d", name, len(args))]
	switch {
	case name == "to_char" && i == 1 && args[0] == types.Interval:
		return "span template"
	case name == "to_char" && i == 1 && args[0].Category() == types.CategoryDateTime:
		return "time template"
	case name == "to_char" && i == 1:
		return "number template"
	case (args[0] == types.JSON || args[0] == types.JSONB) && t == types.Text:
		return "key"
	case (args[0] == types.JSON || args[0] == types.JSONB) && t == types.TextArray:
		return "path"
	case !ok:
		if kinds, ok = argumentKinds[name]; !ok && strings.HasPrefix(name, "regexp_") {
			kinds = ",regexp,flags"
		}
	}
	numeric := slices.Contains([]string{"array_fill", "format_type", "repeat", "lpad", "rpad"}, name) || strings.HasPrefix(name, "make_")
	if list := strings.Split(kinds, ","); i < len(list) && list[i] != "" && (t.Category() == types.CategoryString || numeric) {
		return list[i]
	}
	return t.Name()
}

// draw returns a valid value of a type, or now and then NULL.
func (c *corpus) draw(t types.Type, section string) *expr.Const {
	for range 100 {
		if c.random.IntN(25) == 0 {
			break
		}
		text, ok := c.invent(section)
		if entries := c.sections[section]; len(entries) > 0 && (!ok || c.random.IntN(3) > 0) {
			text = entries[c.random.IntN(len(entries))]
		}
		if v, err := types.ParseText(t, text, c.format); err == nil {
			return &expr.Const{Value: v, Typ: t}
		}
	}
	return &expr.Const{Typ: t}
}

// invent returns a random literal, for the types that have endlessly many.
func (c *corpus) invent(section string) (string, bool) {
	r := c.random
	signed := func(limit int) int { return r.IntN(2*limit+1) - limit }
	clock := fmt.Sprintf("%d:%d:%d.%d", r.IntN(24), r.IntN(60), r.IntN(60), r.IntN(1e6))
	date := fmt.Sprintf("%d-%d-%d", 2000+signed(60), 1+r.IntN(12), 1+r.IntN(31))
	switch section {
	case "int2", "int4", "int8":
		return strconv.FormatInt(int64(r.Uint64())>>(64-r.IntN(1<<(1+r.IntN(6)))), 10), true
	case "float4", "float8":
		if r.IntN(4) == 0 {
			return fmt.Sprint(math.Float64frombits(r.Uint64())), true
		}
		return fmt.Sprint(r.NormFloat64() * math.Pow10(signed(9))), true
	case "numeric":
		return fmt.Sprintf("%de%d", signed(1<<r.IntN(50)), signed(8)-4), true
	case "date":
		return date, true
	case "time":
		return clock, true
	case "timestamp", "timestamptz":
		return date + " " + clock, true
	case "interval":
		return fmt.Sprintf("%d months %d days %d us", signed(30)*r.IntN(2), signed(400)*r.IntN(2), signed(1<<r.IntN(40))), true
	}
	return "", false
}

// arguments draws the arguments of one call, and settles its pseudo-types.
func (c *corpus) arguments(s *expr.Signature) (args []expr.Expr, result types.Type) {
	pick := func(list ...types.Type) types.Type { return list[c.random.IntN(len(list))] }
	elem := pick(types.Int4, types.Int4, types.Text, types.Float8, types.Numeric, types.Timestamptz)
	concrete := func(t types.Type) types.Type {
		switch t {
		case types.Any, types.AnyNonArray:
			return pick(types.Text, types.Text, types.Int4, types.Bool, types.Float8, types.Numeric, types.Timestamptz, types.Timestamp, types.Date, types.Interval, types.Bpchar)
		case types.AnyElement, types.AnyCompatible:
			return elem
		case types.AnyArray, types.AnyCompatibleArray:
			return elem.Array()
		}
		return t
	}
	var argTypes []types.Type
	for _, t := range s.Args {
		argTypes = append(argTypes, concrete(t))
	}
	for s.Variadic && c.random.IntN(3) > 0 {
		argTypes = append(argTypes, concrete(s.Args[len(s.Args)-1]))
	}
	for i, t := range argTypes {
		if t == types.Record {
			args = append(args, &expr.Row{Fields: []expr.Expr{c.draw(types.Text, "text"), c.draw(elem.Array(), elem.Array().Name())}})
		} else {
			args = append(args, c.draw(t, sectionFor(s.Name, argTypes, i)))
		}
	}
	return args, concrete(s.Result)
}

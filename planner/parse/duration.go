package parse

import (
	"regexp"
	"strings"

	"github.com/rootward/rootward/types"
)

var (
	numberPattern = regexp.MustCompile(`^-?(\d+\.?\d*|\.\d+)$`)
	partPattern   = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([a-z]*)`)
)

// unitName returns the name by which an interval knows a unit, or "".
func unitName(word string) string {
	switch word {
	case "us", "usec", "usecs", "microsecond", "microseconds":
		return "microseconds"
	case "ms", "msec", "msecs", "millisecond", "milliseconds":
		return "milliseconds"
	case "s", "sec", "secs", "second", "seconds":
		return "seconds"
	case "m", "min", "mins", "minute", "minutes":
		return "minutes"
	case "h", "hr", "hrs", "hour", "hours":
		return "hours"
	case "d", "day", "days":
		return "days"
	case "w", "week", "weeks":
		return "weeks"
	case "mon", "mons", "month", "months":
		return "months"
	case "y", "yr", "yrs", "year", "years":
		return "years"
	}
	return ""
}

// amount reads a duration or a count: numbers with units, a bare number, or an
// expression such as '1 hour' or $1::interval.
func (r *clauseReader) amount() (Expr, error) {
	first := r.peek(0)
	if first.kind == numberToken || first.is("-") && r.peek(1).kind == numberToken {
		return r.numbersWithUnits()
	}
	if !startsDuration(first) && !first.is("(") {
		return nil, r.unexpected()
	}
	query, err := r.fragment(func(t token) bool {
		return endsQuery(t) || t.is("for", "epochs", "epoch", "limit", "offset", "fetch", ",", "into",
			"from", "where", "group", "having", "window", "order", "union", "intersect", "except")
	})
	if err != nil {
		return nil, err
	}
	if query.Targets[0].Alias != "" {
		r.next--
		return nil, r.unexpected()
	}
	return query.Targets[0].Expr, nil
}

// numbersWithUnits reads 10, 500ms, 10 min, 1h30m or 1 hour 30 minutes.
func (r *clauseReader) numbersWithUnits() (Expr, error) {
	literal := &Literal{Pos: Pos(r.peek(0).start), Kind: StringLiteral}
	sign := ""
	if r.accept("-") {
		sign = "-"
	}
	var parts []string
	for t := r.peek(0); t.kind == numberToken; t = r.peek(0) {
		r.next++
		text := strings.ToLower(r.sql[t.start:t.end])
		if unitName(r.peek(0).key) != "" && isDigit(text[len(text)-1]) {
			text += r.peek(0).key
			r.next++
		}
		if len(parts) == 0 && numberPattern.MatchString(text) {
			literal.Kind, literal.Text = NumberLiteral, sign+text
			return literal, nil
		}
		for text != "" {
			match := partPattern.FindStringSubmatch(text)
			if match == nil || unitName(match[2]) == "" {
				return nil, types.Errorf(types.SyntaxError, `invalid duration "%s"`, r.sql[t.start:t.end]).
					WithHint("The units are ms, s, min, h, days, weeks, months and years.").At(t.start)
			}
			parts = append(parts, sign+match[1], unitName(match[2]))
			text = text[len(match[0]):]
		}
	}
	literal.Text = strings.Join(parts, " ")
	return literal, nil
}

// bareNumber also knows a number in quotes, which is how some drivers fill in a parameter.
func bareNumber(e Expr) (*Literal, bool) {
	literal, ok := e.(*Literal)
	return literal, ok && numberPattern.MatchString(literal.Text)
}

// isDuration tells FOR <duration> from FOR <n>.
func isDuration(e Expr) bool {
	switch e := e.(type) {
	case *Literal:
		_, bare := bareNumber(e)
		return e.Kind == StringLiteral && !bare
	case *Cast:
		return e.To.Name.Name == "interval"
	case *Operator:
		return isDuration(e.Left) || isDuration(e.Right)
	}
	return false
}

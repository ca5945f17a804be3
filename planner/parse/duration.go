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

// isUnit reports whether an interval knows a word as a unit.
func isUnit(word string) bool {
	if word == "" || word == "ago" || !isLetter(word[0]) {
		return false
	}
	_, err := types.ParseText(types.Interval, "1 "+word, nil)
	return err == nil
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
		if isUnit(r.peek(0).key) && isDigit(text[len(text)-1]) {
			text += r.peek(0).key
			r.next++
		}
		if len(parts) == 0 && numberPattern.MatchString(text) {
			literal.Kind, literal.Text = NumberLiteral, sign+text
			return literal, nil
		}
		for text != "" {
			match := partPattern.FindStringSubmatch(text)
			if match == nil || !isUnit(match[2]) {
				return nil, types.Errorf(types.SyntaxError, `invalid duration "%s"`, r.sql[t.start:t.end]).
					WithHint("The units are ms, s, min, h, days, weeks, months and years.").At(t.start)
			}
			parts = append(parts, sign+match[1], match[2])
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

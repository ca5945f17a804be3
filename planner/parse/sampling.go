package parse

import (
	"strings"

	"github.com/rootward/rootward/types"
)

const samplingHint = "A query may end in SAMPLE PERIOD 1s, then FOR 10 or FOR 5 min, then LIMIT."

// maxSamplingClauses bounds the calls of the grammar that one text can cause.
const maxSamplingClauses = 1000

// clauseReader finds and reads sampling clauses.
type clauseReader struct {
	sql    string
	tokens []token
	next   int
}

// liftSampling replaces each sampling clause in sql with a marker.
func liftSampling(sql string, tokens []token) (*source, error) {
	src := &source{original: sql, text: sql}
	r := clauseReader{sql: sql, tokens: tokens}
	var text strings.Builder
	copied, inQuery := 0, false
	for r.next < len(tokens) {
		first := r.peek(0)
		inQuery = first.is("select", "values", "table") || inQuery && !first.is(";")
		if !inQuery || !r.atClause() {
			r.next++
			continue
		}
		if len(src.lifts) == maxSamplingClauses {
			return nil, types.Errorf(types.ProgramLimitExceeded, "more than %d sampling clauses", maxSamplingClauses).At(first.start)
		}
		sampling, err := r.clause()
		if err != nil {
			return nil, err
		}
		text.WriteString(sql[copied:first.start])
		copied = r.peek(-1).end
		src.lifts = append(src.lifts, lift{at: text.Len(), first: first, end: copied, sampling: sampling})
		text.WriteString(marker)
	}
	if len(src.lifts) > 0 {
		src.text = text.String() + sql[copied:]
	}
	return src, nil
}

func (r *clauseReader) peek(ahead int) token {
	if i := r.next + ahead; 0 <= i && i < len(r.tokens) {
		return r.tokens[i]
	}
	return token{start: len(r.sql), end: len(r.sql)}
}

func (r *clauseReader) accept(keys ...string) bool {
	if !r.peek(0).is(keys...) {
		return false
	}
	r.next++
	return true
}

// atClause tells the clause's words from columns and aliases of the same names.
func (r *clauseReader) atClause() bool {
	first, second := r.peek(0), r.peek(1)
	switch {
	case first.is("sample") && second.is("period"), first.is("epoch") && second.is("duration"):
		return startsDuration(r.peek(2)) || r.afterOperand()
	case first.is("lifetime"):
		return startsDuration(second)
	case first.is("once"):
		return r.afterOperand() && (endsQuery(second) || second.is("limit", "offset"))
	}
	return false
}

func startsDuration(t token) bool {
	return t.kind == numberToken || t.kind == stringToken || t.kind == paramToken || t.is("interval", "cast")
}

// endsQuery allows WITH for a view's WITH DATA.
func endsQuery(t token) bool { return t.kind == endToken || t.is(")", ";", "with") }

// afterOperand reports whether the previous token can end a query.
func (r *clauseReader) afterOperand() bool {
	previous := r.peek(-1)
	if previous.kind == symbolToken {
		return previous.is(")", "]")
	}
	return !previous.is("select", "distinct", "from", "join", "on", "where", "by", "having", "limit", "offset",
		"table", "and", "or", "not", "like", "ilike", "to", "escape", "collate", "over", "in", "for", "when", "then", "else", "case")
}

func (r *clauseReader) clause() (*Sampling, error) {
	s := &Sampling{Pos: Pos(r.peek(0).start)}
	var err error
	switch {
	case r.accept("once"):
	case r.accept("lifetime"):
		err = r.lifetime(s)
	default:
		r.next += 2
		err = r.period(s)
	}
	if err == nil && (s.Period != nil || s.Lifetime != nil) && r.accept("for") {
		err = r.extent(s)
	}
	if err == nil && r.peek(0).is("limit", "offset", "fetch") {
		err = r.limit(s)
	}
	if err == nil && !endsQuery(r.peek(0)) {
		err = r.unexpected()
	}
	return s, err
}

func (r *clauseReader) unexpected() error {
	return syntaxErrorAt(r.sql, r.peek(0)).WithHint(samplingHint)
}

func (r *clauseReader) period(s *Sampling) (err error) {
	if s.Period, err = r.amount(); err != nil {
		return err
	}
	if number, ok := bareNumber(s.Period); ok {
		s.BarePeriod = number.Text
		s.Period = &Literal{Pos: number.Pos, Kind: StringLiteral, Text: number.Text + " milliseconds"}
	}
	return nil
}

func (r *clauseReader) lifetime(s *Sampling) (err error) {
	if s.Lifetime, err = r.amount(); err != nil {
		return err
	}
	if number, ok := bareNumber(s.Lifetime); ok {
		return types.Errorf(types.SyntaxError, "LIFETIME needs a unit").
			WithHint("Write LIFETIME %s days, for example.", number.Text).At(number.Offset())
	}
	return nil
}

// extent reads what follows FOR.
func (r *clauseReader) extent(s *Sampling) error {
	amount, err := r.amount()
	if err != nil {
		return err
	}
	if r.accept("epochs", "epoch") || !isDuration(amount) {
		s.Epochs = amount
	} else {
		s.Duration = amount
	}
	return nil
}

func (r *clauseReader) limit(s *Sampling) error {
	at := r.peek(0)
	query, err := r.fragment(endsQuery)
	if err != nil {
		return err
	}
	if query.Op != "" {
		return syntaxErrorAt(r.sql, at).WithHint(samplingHint)
	}
	s.Limit, s.Skip = query.Limit, query.Skip
	return nil
}

// fragment has the grammar read the next tokens as what follows SELECT. It
// stops at the first token outside brackets that ends accepts.
func (r *clauseReader) fragment(ends func(token) bool) (*Select, error) {
	const prefix = "SELECT "
	first := r.next
	for depth := 0; r.next < len(r.tokens) && !r.peek(0).is(";") && (depth > 0 || !ends(r.peek(0))); r.next++ {
		if r.peek(0).is("(") {
			depth++
		} else if r.peek(0).is(")") {
			depth--
		}
	}
	if r.next == first {
		return nil, r.unexpected()
	}
	start := r.tokens[first].start
	src := &source{original: r.sql, text: prefix + r.sql[start:r.peek(-1).end], shift: start - len(prefix)}
	raw, err := src.parse()
	if err != nil {
		return nil, types.AsError(err).WithHint(samplingHint)
	}
	c := converter{src: src, tokens: r.tokens[first:r.next]}
	query := c.query(raw[0].Stmt)
	if c.err != nil {
		return nil, c.err
	}
	return query, nil
}

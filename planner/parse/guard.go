package parse

import "github.com/rootward/rootward/types"

// Limits on one text. The grammar's C code recurses over the tree with no
// check of its own, so a deep tree would end the process.
const (
	// MaxBytes is the length of the longest text that is parsed.
	MaxBytes  = 16 << 20
	maxTokens = 500_000
	maxDepth  = 2000
)

// scanWithinLimits splits sql into tokens, and refuses it if its tree could be
// too large or too deep.
func scanWithinLimits(sql string) ([]token, error) {
	if len(sql) > MaxBytes {
		return nil, types.Errorf(types.ProgramLimitExceeded, "statement is longer than %d MB", MaxBytes>>20)
	}
	var tokens []token
	var open []int // indexes of unclosed parentheses
	gauge := depthGauge{levels: make([]level, 1, 8)}
	for t := scanToken(sql, 0); t.kind != endToken; t = scanToken(sql, t.end) {
		if len(tokens) == maxTokens {
			return nil, types.Errorf(types.ProgramLimitExceeded, "statement has more than %d tokens", maxTokens).
				WithHint("Pass a long list as one array: x = ANY ($1).").At(t.start)
		}
		if t.kind == wordToken && len(tokens) > 0 && tokens[len(tokens)-1].is(".", "as") && !t.is("select", "values", "table") {
			t.kind, t.key = nameToken, ""
		}
		if t.is("(") {
			open = append(open, len(tokens))
		} else if last := len(open) - 1; t.is(")") && last >= 0 {
			tokens[open[last]].closeEnd, open = t.end, open[:last]
		}
		tokens = append(tokens, t)
		if gauge.add(t); gauge.top().depth() > maxDepth || len(gauge.levels) > maxDepth {
			return nil, tooDeep(t.start)
		}
	}
	return tokens, nil
}

func tooDeep(offset int) error {
	return types.Errorf(types.StatementTooComplex, "statement is nested too deeply").
		WithDetail("Brackets, operators, joins and set operations may nest about %d deep.", maxDepth/2).
		WithHint("Write long lists with IN, VALUES or an array.").At(offset)
}

// depthGauge bounds the depth of a syntax tree from its tokens alone. Every
// word and symbol may add a level, but items that the grammar keeps in a flat
// list (those between commas, AND, OR and the arms of CASE) do not add up.
type depthGauge struct{ levels []level }

// level is the inside of one bracket, or of CASE ... END.
type level struct {
	isCase    bool
	inBetween bool // the next AND belongs to BETWEEN
	links     int  // words and symbols in the current item
	inner     int  // the deepest bracket in the current item
	deepest   int  // the deepest finished item
	chain     int  // joins and set operations, which stack across items
}

func (l *level) depth() int { return l.chain + max(l.deepest, l.links+l.inner) }

func (l *level) endItem() { l.deepest, l.links, l.inner = max(l.deepest, l.links+l.inner), 0, 0 }

func (g *depthGauge) top() *level { return &g.levels[len(g.levels)-1] }

func (g *depthGauge) add(t token) {
	top := g.top()
	switch t.key {
	case "":
	case "(", "[", "case":
		top.links++
		g.levels = append(g.levels, level{isCase: t.key == "case"})
	case ")", "]":
		g.closeCases()
		g.close()
	case "end":
		if top.isCase {
			g.close()
		}
	case ";":
		if g.closeCases(); len(g.levels) == 1 && g.top().depth() <= maxDepth {
			g.levels[0] = level{}
		}
	case "union", "intersect", "except", "join":
		g.closeCases()
		g.top().chain++
		g.top().endItem()
	case "between":
		top.links++
		top.inBetween = true
	case "and":
		if !top.inBetween {
			top.endItem()
		}
		top.inBetween = false
	case ",", "or", "when":
		top.endItem()
	default:
		top.links++
	}
}

// closeCases ends any CASE that turned out to be a column label.
func (g *depthGauge) closeCases() {
	for g.top().isCase {
		g.close()
	}
}

func (g *depthGauge) close() {
	if len(g.levels) == 1 {
		return
	}
	depth := g.top().depth()
	g.levels = g.levels[:len(g.levels)-1]
	g.top().inner = max(g.top().inner, depth)
}

package pattern

import (
	"regexp/syntax"
	"slices"
	"unicode/utf8"
)

// withEmptyMatches adds the empty matches that come right after another match.
// PostgreSQL counts those, and Go passes over them.
func (re *Regexp) withEmptyMatches(text string, matches []Match) []Match {
	var all []Match
	for i, m := range matches {
		all = append(all, m)
		end := m[1]
		if end == m[0] || i+1 < len(matches) && matches[i+1][0] == end {
			continue
		}
		before, _ := utf8.DecodeLastRuneInString(text[:end])
		after, size := utf8.DecodeRuneInString(text[end:])
		if size == 0 {
			after = -1
		}
		if groups, ok := matchesEmpty(re.tree, syntax.EmptyOpContext(before, after)); ok {
			empty := slices.Repeat(Match{-1}, len(m))
			for _, group := range append(groups, 0) {
				empty[2*group], empty[2*group+1] = end, end
			}
			all = append(all, empty)
		}
	}
	return all
}

var assertions = map[syntax.Op]syntax.EmptyOp{
	syntax.OpBeginLine: syntax.EmptyBeginLine, syntax.OpEndLine: syntax.EmptyEndLine,
	syntax.OpBeginText: syntax.EmptyBeginText, syntax.OpEndText: syntax.EmptyEndText,
	syntax.OpWordBoundary: syntax.EmptyWordBoundary, syntax.OpNoWordBoundary: syntax.EmptyNoWordBoundary,
}

// matchesEmpty reports whether tree matches no text at a place, and which groups take part.
func matchesEmpty(tree *syntax.Regexp, place syntax.EmptyOp) (groups []int, ok bool) {
	if tree.Op == syntax.OpCapture {
		groups = append(groups, tree.Cap)
	}
	optional := tree.Op == syntax.OpStar || tree.Op == syntax.OpQuest || tree.Op == syntax.OpRepeat && tree.Min == 0
	for _, sub := range tree.Sub {
		inner, matched := matchesEmpty(sub, place)
		switch {
		case tree.Op == syntax.OpAlternate && matched:
			return inner, true
		case tree.Op != syntax.OpAlternate && !matched:
			return nil, optional
		}
		groups = append(groups, inner...)
	}
	if len(tree.Sub) > 0 {
		return groups, tree.Op != syntax.OpAlternate
	}
	return nil, tree.Op == syntax.OpEmptyMatch || place&assertions[tree.Op] != 0
}

package expr

import (
	"strings"

	"github.com/rootward/rootward/operators/expr/pattern"
	"github.com/rootward/rootward/types"
)

var noFlags = types.NewText("")

func patternFuncs() []*Func {
	t, text := sqlText, types.Text
	return append(matchOperators(),
		func2("like_escape", t, t, t, "rewrite a LIKE pattern that has an ESCAPE clause", pattern.LikeEscape),
		func2("similar_to_escape", t, t, t, "rewrite a SIMILAR TO pattern as a regular expression", pattern.SimilarToRegexp).optional(types.NewText(`\`)),
		func2("substring", t, t, asValue(text), "the first match of a regular expression, or its first group", firstCapture),
		func3("substring", t, t, t, asValue(text), "the marked part of a match of a SIMILAR TO pattern", func(s, similar, escape string) (types.Value, error) {
			expression, err := pattern.SimilarToRegexp(similar, escape)
			if err != nil {
				return types.Null, err
			}
			return firstCapture(s, expression)
		}),
		withRegexp("regexp_like", sqlBool, "whether a regular expression matches", (*pattern.Regexp).Matches),
		withRegexp("regexp_match", asValue(types.TextArray), "the groups of the first match", firstMatch),
		withRegexp("regexp_split_to_array", asValue(types.TextArray), "split at the matches", func(re *pattern.Regexp, s string) (types.Value, error) {
			fields, err := re.Split(s)
			return types.NewArray(fields), err
		}),
		func2("regexp_count", t, t, sqlInt4, "number of matches", func(s, expression string) (int64, error) {
			matches, err := findMatches(s, expression, true)
			return int64(len(matches)), err
		}),
		func2("regexp_substr", t, t, asValue(text), "the first match", func(s, expression string) (types.Value, error) {
			matches, err := findMatches(s, expression, false)
			if len(matches) == 0 {
				return types.Null, err
			}
			return matches[0].Group(s, 0), nil
		}),
		strictN(signature("regexp_replace", text, "replace the first match, or with the flag g all", text, text, text, text), regexpReplace).optional(noFlags),
	)
}

func matchOperators() []*Func {
	matches := func(flags string) func(s, expression string) (bool, error) {
		return func(s, expression string) (bool, error) {
			re, err := pattern.Compile(expression, flags)
			if err != nil {
				return false, err
			}
			return re.Matches(s)
		}
	}
	var list []*Func
	for _, op := range []struct {
		symbol, comment string
		test            func(s, pattern string) (bool, error)
	}{
		{"~~", "a LIKE pattern", pattern.Like},
		{"~~*", "a LIKE pattern, in any case", func(s, like string) (bool, error) { return pattern.Like(strings.ToLower(s), strings.ToLower(like)) }},
		{"~", "a regular expression", matches("")},
		{"~*", "a regular expression, in any case", matches("i")},
	} {
		for _, subject := range []native[string]{sqlText, asText(types.Name), asText(types.Bpchar)} {
			list = append(list,
				func2(op.symbol, subject, sqlText, sqlBool, "matches "+op.comment, op.test),
				func2("!"+op.symbol, subject, sqlText, sqlBool, "does not match "+op.comment, func(s, pattern string) (bool, error) {
					matched, err := op.test(s, pattern)
					return !matched, err
				}))
		}
	}
	return list
}

// compileLocal compiles for a function that has no use for the flag g.
func compileLocal(function, expression, flags string) (*pattern.Regexp, error) {
	if strings.Contains(flags, "g") {
		return nil, invalidParameter(`%s() does not support the "global" option`, function)
	}
	return pattern.Compile(expression, flags)
}

// withRegexp defines a function of text, a regular expression and optional flags.
func withRegexp[R any](name string, r native[R], comment string, f func(*pattern.Regexp, string) (R, error)) *Func {
	return func3(name, sqlText, sqlText, sqlText, r, comment, func(s, expression, flags string) (none R, _ error) {
		re, err := compileLocal(name, expression, flags)
		if err != nil {
			return none, err
		}
		return f(re, s)
	}).optional(noFlags)
}

func findMatches(s, expression string, all bool) ([]pattern.Match, error) {
	re, err := pattern.Compile(expression, "")
	if err != nil {
		return nil, err
	}
	return re.Find(s, all)
}

func firstCapture(s, expression string) (types.Value, error) {
	matches, err := findMatches(s, expression, false)
	if len(matches) == 0 {
		return types.Null, err
	}
	return matches[0].Captures(s)[0], nil
}

func firstMatch(re *pattern.Regexp, s string) (types.Value, error) {
	matches, err := re.Find(s, false)
	if len(matches) == 0 {
		return types.Null, err
	}
	return boundedArray(1, matches[0].Captures(s))
}

func regexpReplace(_ *Env, args []types.Value) (types.Value, error) {
	re, err := pattern.Compile(args[1].Text(), args[3].Text())
	if err != nil {
		return types.Null, err
	}
	return sqlText.result(re.Replace(args[0].Text(), args[2].Text()))
}

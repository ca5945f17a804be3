package parse

import (
	"strings"
	"unicode/utf8"

	"github.com/rootward/rootward/types"
)

// Parse returns the statements in sql, which are none if it holds only
// comments and semicolons. Its errors are [*types.Error].
func Parse(sql string) ([]Statement, error) {
	if statements, ok := recent.get(sql); ok {
		return statements, nil
	}
	statements, err := parseAfresh(sql)
	if err != nil {
		return nil, err
	}
	recent.put(sql, statements)
	return statements, nil
}

// Query parses text that must be exactly one query, such as a view's definition.
func Query(sql string) (*Select, error) {
	statements, err := Parse(sql)
	if err != nil {
		return nil, err
	}
	if len(statements) == 1 {
		switch s := statements[0].(type) {
		case *Select:
			return s, nil
		case *Unsupported:
			return nil, s.Err
		}
	}
	return nil, types.Errorf(types.SyntaxError, "expected exactly one query")
}

func parseAfresh(sql string) ([]Statement, error) {
	if !utf8.ValidString(sql) || strings.ContainsRune(sql, 0) {
		return nil, types.Errorf(types.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8"`)
	}
	tokens, err := scanWithinLimits(sql)
	if err != nil {
		return nil, err
	}
	src, err := liftSampling(sql, tokens)
	if err != nil {
		return nil, err
	}
	raw, err := src.parse()
	if err != nil {
		return nil, err
	}
	statements := make([]Statement, len(raw))
	for i, r := range raw {
		c := converter{src: src, tokens: src.tokensOf(r, tokens)}
		statements[i] = c.statement(r.Stmt)
		if c.err == nil {
			continue
		}
		if c.err.Code != types.FeatureNotSupported {
			return nil, c.err
		}
		statements[i] = &Unsupported{Err: c.err}
	}
	return statements, nil
}

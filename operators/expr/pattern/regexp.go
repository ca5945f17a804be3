package pattern

import (
	"errors"
	"regexp"
	"regexp/syntax"
	"strings"
	"sync"
	"time"

	"github.com/rootward/rootward/types"
)

// Limits on a regular expression, and on how many stay compiled.
const (
	maxPatternBytes = 32 << 10
	maxInstructions = 1 << 16
	maxSearchTime   = 5 * time.Second
	maxCached       = 64
)

// Regexp is a compiled regular expression with its flags.
type Regexp struct {
	// Global is the flag g, which asks for every match.
	Global bool

	engine       *regexp.Regexp
	tree         *syntax.Regexp
	instructions int
}

var cache struct {
	sync.Mutex
	compiled map[[2]string]*Regexp
}

// Compile reads a regular expression and PostgreSQL's one-letter flags.
func Compile(pattern, flags string) (*Regexp, error) {
	key := [2]string{pattern, flags}
	cache.Lock()
	re := cache.compiled[key]
	cache.Unlock()
	if re != nil {
		return re, nil
	}
	re, err := compile(pattern, flags)
	if err != nil {
		return nil, err
	}
	cache.Lock()
	defer cache.Unlock()
	if cache.compiled == nil || len(cache.compiled) >= maxCached {
		cache.compiled = make(map[[2]string]*Regexp)
	}
	cache.compiled[key] = re
	return re, nil
}

func invalidRegexp(reason string) error {
	return types.Errorf(types.InvalidRegularExpression, "invalid regular expression: %s", reason)
}

func compile(pattern, flags string) (*Regexp, error) {
	if len(pattern)+len(flags) > maxPatternBytes {
		return nil, invalidRegexp("regular expression is too complex")
	}
	var t translator
	source, err := t.translate(pattern, flags)
	if err != nil {
		return nil, err
	}
	tree, err := syntax.Parse(source, syntax.Perl)
	if fault, ok := errors.AsType[*syntax.Error](err); ok {
		return nil, invalidRegexp(fault.Code.String())
	}
	program, err := syntax.Compile(tree.Simplify())
	if err != nil || len(program.Inst) > maxInstructions {
		return nil, invalidRegexp("regular expression is too complex")
	}
	engine, err := regexp.Compile(source)
	if err != nil {
		return nil, invalidRegexp(err.Error())
	}
	if !t.lazy {
		engine.Longest()
	}
	return &Regexp{Global: t.global, engine: engine, tree: tree, instructions: len(program.Inst)}, nil
}

func (re *Regexp) afford(text string) error {
	if int64(len(text))*int64(re.instructions) > maxSteps {
		return errTooMuchWork
	}
	return nil
}

// Matches reports whether text holds a match.
func (re *Regexp) Matches(text string) (bool, error) {
	if err := re.afford(text); err != nil {
		return false, err
	}
	return re.engine.MatchString(text), nil
}

// Match is one match: the start and end of the whole, and then of each group.
type Match []int

// Find returns the first match, or all of them.
func (re *Regexp) Find(text string, all bool) ([]Match, error) {
	if err := re.afford(text); err != nil {
		return nil, err
	}
	if !all {
		return re.first(text, 1), nil
	}
	// Each match may scan all the remaining text, though few patterns make it do
	// so. Ask for as many as are surely affordable, then for more while time lasts.
	most, start := types.MaxArrayItems/(re.engine.NumSubexp()+1), time.Now()
	for limit := maxSteps/((len(text)+1)*re.instructions) + 1; ; limit *= 2 {
		matches := re.first(text, min(limit, most+1))
		switch {
		case len(matches) > most, len(matches) == limit && time.Since(start) > maxSearchTime:
			return nil, errTooMuchWork
		case len(matches) < limit:
			return re.withEmptyMatches(text, matches), nil
		}
	}
}

func (re *Regexp) first(text string, limit int) []Match {
	var matches []Match
	for _, m := range re.engine.FindAllStringSubmatchIndex(text, limit) {
		matches = append(matches, m)
	}
	return matches
}

// Group returns the text of a group, or of the whole match for 0. It is NULL if
// the group took no part.
func (m Match) Group(text string, n int) types.Value {
	if 2*n >= len(m) || m[2*n] < 0 {
		return types.Null
	}
	return types.NewText(text[m[2*n]:m[2*n+1]])
}

// Captures returns the text of each group, or the whole match if there are no groups.
func (m Match) Captures(text string) []types.Value {
	var groups []types.Value
	for n := min(1, len(m)/2-1); n < len(m)/2; n++ {
		groups = append(groups, m.Group(text, n))
	}
	return groups
}

// Replace replaces the first match, or all if the expression is global. In the
// replacement, \1 to \9 stand for groups and \& for the whole match.
func (re *Regexp) Replace(text, replacement string) (string, error) {
	matches, err := re.Find(text, re.Global)
	if err != nil {
		return "", err
	}
	if int64(len(matches))*int64(len(replacement)) > maxSteps {
		return "", errTooMuchWork
	}
	var out []byte
	done := 0
	for _, m := range matches {
		out, done = m.expand(append(out, text[done:m[0]]...), text, replacement), m[1]
	}
	out = append(out, text[done:]...)
	return string(out), types.CheckTextBytes(int64(len(out)))
}

func (m Match) expand(out []byte, text, replacement string) []byte {
	for len(out) <= types.MaxTextBytes {
		plain, rest, found := strings.Cut(replacement, `\`)
		if out = append(out, plain...); !found {
			break
		}
		if group := strings.IndexByte("&123456789", firstByte(rest)); group >= 0 {
			out, replacement = types.AppendText(out, types.Text, m.Group(text, group), nil), rest[1:]
		} else {
			out, replacement = append(out, '\\'), strings.TrimPrefix(rest, `\`)
		}
	}
	return out
}

// Split returns the text between matches. An empty match at either end splits nothing off.
func (re *Regexp) Split(text string) ([]types.Value, error) {
	matches, err := re.Find(text, true)
	var fields []types.Value
	done := 0
	for _, m := range matches {
		if m[0] < len(text) && m[1] > done {
			fields, done = append(fields, types.NewText(text[done:m[0]])), m[1]
		}
	}
	return append(fields, types.NewText(text[done:])), err
}

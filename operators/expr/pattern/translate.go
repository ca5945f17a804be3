package pattern

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rootward/rootward/types"
)

// translator rewrites PostgreSQL's advanced regular expressions in Go's syntax.
type translator struct {
	global, foldCase, literal, expanded bool
	// newlineStops keeps . and [^…] from matching a newline, and newlineAnchors
	// lets ^ and $ match beside one.
	newlineStops, newlineAnchors bool
	// lazy is set by any non-greedy quantifier. Without one, the longest match wins.
	lazy bool

	rest string
	out  strings.Builder
}

func unsupported(what string) error {
	return types.Errorf(types.FeatureNotSupported, "%s are not supported in regular expressions", what)
}

func (t *translator) setFlags(flags string) error {
	for _, flag := range flags {
		switch flag {
		case 'g':
			t.global = true
		case 'i', 'c':
			t.foldCase = flag == 'i'
		case 'x', 't':
			t.expanded = flag == 'x'
		case 'q':
			t.literal = true
		case 'm', 'n', 'p', 'w', 's':
			t.newlineStops, t.newlineAnchors = flag != 'w' && flag != 's', flag != 'p' && flag != 's'
		case 'b', 'e':
			return unsupported("the flags b and e")
		default:
			return types.Errorf(types.InvalidParameterValue, `invalid regular expression option: "%c"`, flag)
		}
	}
	return nil
}

func (t *translator) accept(token string) (found bool) {
	t.rest, found = strings.CutPrefix(t.rest, token)
	return found
}

// firstByte returns 0 for empty text.
func firstByte(s string) byte {
	if s == "" {
		return 0
	}
	return s[0]
}

func (t *translator) next() rune {
	r, size := utf8.DecodeRuneInString(t.rest)
	t.rest = t.rest[size:]
	return r
}

func (t *translator) translate(pattern, flags string) (string, error) {
	if err := t.setFlags(flags); err != nil {
		return "", err
	}
	if t.rest = pattern; !t.literal {
		if err := t.prefixes(); err != nil {
			return "", err
		}
	}
	for flag, on := range map[string]bool{"(?i)": t.foldCase, "(?s)": !t.newlineStops, "(?m)": t.newlineAnchors} {
		if on {
			t.out.WriteString(flag)
		}
	}
	if t.literal {
		return t.out.String() + regexp.QuoteMeta(t.rest), nil
	}
	t.out.WriteString("(?:")
	for depth := 0; t.rest != ""; {
		if err := t.token(&depth); err != nil {
			return "", err
		}
	}
	return t.out.String() + ")", nil
}

// prefixes reads the options that a pattern may start with.
func (t *translator) prefixes() error {
	if t.literal = t.accept("***="); t.literal {
		return nil
	}
	t.accept("***:")
	if options, ok := strings.CutPrefix(t.rest, "(?"); ok && unicode.IsLetter(rune(firstByte(options))) {
		options, t.rest, ok = strings.Cut(options, ")")
		if !ok || strings.Contains(options, "g") || t.setFlags(options) != nil {
			return invalidRegexp("invalid embedded option")
		}
	}
	return nil
}

// token translates one element. depth counts the groups that are open.
func (t *translator) token(depth *int) error {
	switch r := t.next(); {
	case r == '\\':
		return t.escape(false)
	case r == '[':
		return t.class()
	case t.expanded && r == '#':
		_, t.rest, _ = strings.Cut(t.rest, "\n")
	case t.expanded && unicode.IsSpace(r):
	case r == '(' && (t.accept("?=") || t.accept("?!") || t.accept("?<=") || t.accept("?<!")):
		return unsupported("lookahead and lookbehind")
	case r == '(' && firstByte(t.rest) == '?' && !strings.HasPrefix(t.rest, "?:"):
		return invalidRegexp("quantifier operand invalid")
	case r == ')' && *depth == 0:
		return invalidRegexp("parentheses () not balanced")
	default:
		switch r {
		case '(':
			*depth++
		case ')':
			*depth--
		}
		t.lazy = t.lazy || strings.ContainsRune("*+?}", r) && firstByte(t.rest) == '?'
		t.out.WriteRune(r)
	}
	return nil
}

// wideClasses are the named classes that reach beyond ASCII, as Go's do not.
var wideClasses = [][2]string{{"[:alpha:]", `\pL`}, {"[:alnum:]", `\pL\d`}, {"[:upper:]", `\p{Lu}`}, {"[:lower:]", `\p{Ll}`}}

func (t *translator) class() error {
	t.out.WriteByte('[')
	negated := t.accept("^")
	if negated {
		t.out.WriteByte('^')
	}
	for first := true; first || !t.accept("]"); first = false {
		if err := t.classMember(); err != nil {
			return err
		}
	}
	if text := t.out.String(); negated && t.newlineStops && !strings.HasSuffix(text, "-") {
		t.out.WriteString(`\n`)
	}
	t.out.WriteByte(']')
	return nil
}

func (t *translator) classMember() error {
	for _, class := range wideClasses {
		if t.accept(class[0]) {
			t.out.WriteString(class[1])
			return nil
		}
	}
	switch {
	case t.rest == "":
		return invalidRegexp("brackets [] not balanced")
	case t.accept("[.") || t.accept("[="):
		return unsupported("collating elements and equivalence classes")
	case t.accept("[:"):
		var name string
		name, t.rest, _ = strings.Cut(t.rest, ":]")
		t.out.WriteString("[:" + name + ":]")
	case t.accept(`\`):
		return t.escape(true)
	default:
		t.out.WriteRune(t.next())
	}
	return nil
}

// The escapes that Go spells as these tables do.
var (
	characterEscapes = map[rune]string{
		'a': `\a`, 'b': `\x08`, 'B': `\\`, 'e': `\x1b`, 'f': `\f`, 'n': `\n`, 'r': `\r`, 't': `\t`, 'v': `\v`,
		'd': `\d`, 'D': `\D`, 's': `\s`, 'S': `\S`, 'W': `\W`,
	}
	escapesOutsideClass = map[rune]string{
		'w': `[\pL\d_]`, 'W': `[^\pL\d_]`, 'A': `\A`, 'Z': `\z`, 'm': `\b`, 'M': `\b`, 'y': `\b`, 'Y': `\B`,
	}
	hexDigitsOf = map[rune]int{'x': 8, 'u': 4, 'U': 8}
)

func (t *translator) escape(inClass bool) error {
	if t.rest == "" {
		return invalidRegexp(`invalid escape \ sequence`)
	}
	switch r := t.next(); {
	case !inClass && escapesOutsideClass[r] != "":
		t.out.WriteString(escapesOutsideClass[r])
	case characterEscapes[r] != "":
		t.out.WriteString(characterEscapes[r])
	case r == 'w':
		t.out.WriteString(`\pL\d_`)
	case hexDigitsOf[r] > 0:
		digits := min(hexDigitsOf[r], len(t.rest)-len(strings.TrimLeft(t.rest, "0123456789abcdefABCDEF")))
		t.out.WriteString(`\x{` + t.rest[:digits] + "}")
		t.rest = t.rest[digits:]
	case '0' <= r && r <= '9':
		return unsupported("back references and octal escapes")
	case r >= utf8.RuneSelf || r == ' ':
		t.out.WriteRune(r)
	case unicode.IsLetter(r):
		return invalidRegexp(`invalid escape \ sequence`)
	default:
		t.out.WriteString(`\` + string(r))
	}
	return nil
}

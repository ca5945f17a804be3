package table

import (
	"strings"
	"unicode"
)

// spaces is the separator of files whose cells stand between runs of blanks.
const spaces = ' '

// split appends a line's cells to dst, unquoted and trimmed. It reports
// whether the line ends inside quotes.
func split(dst []string, line string, separator byte) (cells []string, open bool) {
	for {
		line = trimLeft(line, separator)
		if separator == spaces && line == "" {
			return dst, false
		}
		quoted := ""
		if strings.HasPrefix(line, `"`) || strings.HasPrefix(line, `="`) {
			_, line, _ = strings.Cut(line, `"`)
			if quoted, line, open = unquote(line); open {
				return append(dst, quoted), true
			}
		}
		end := strings.IndexByte(line, separator)
		if separator == spaces {
			end = strings.IndexAny(line, " \t")
		}
		if end < 0 {
			return append(dst, trim(quoted+line)), false
		}
		dst, line = append(dst, trim(quoted+line[:end])), line[end+1:]
	}
}

func trimLeft(line string, separator byte) string {
	for line != "" && (line[0] == ' ' || (line[0] == '\t' && separator != '\t')) {
		line = line[1:]
	}
	return line
}

// unquote reads up to the closing quote, where "" stands for one.
func unquote(s string) (text, rest string, open bool) {
	var b strings.Builder
	for {
		before, after, found := strings.Cut(s, `"`)
		b.WriteString(before)
		if !found || !strings.HasPrefix(after, `"`) {
			return b.String(), after, !found
		}
		b.WriteByte('"')
		s = after[1:]
	}
}

func trim(cell string) string {
	cell = strings.TrimSpace(cell)
	// A spreadsheet keeps 007 as text by putting an apostrophe before it.
	if len(cell) > 1 && cell[0] == '\'' && (cell[1] == '-' || cell[1] == '+' || unicode.IsDigit(rune(cell[1]))) {
		return strings.Trim(cell, "'")
	}
	return cell
}

func isComment(line string) bool {
	line = strings.TrimSpace(line)
	return strings.HasPrefix(line, "//") || (strings.HasPrefix(line, "#") && !strings.HasPrefix(strings.ToUpper(line), "#N/A"))
}

// filled counts the cells that are not empty.
func filled(cells []string) int {
	n := 0
	for _, c := range cells {
		if c != "" {
			n++
		}
	}
	return n
}

// Key reduces a column's name to its letters and digits in lower case, without
// a unit in brackets, so that "Mote ID" and mote_id compare equal.
func Key(name string) string {
	if i := strings.IndexAny(name, "(["); i > 0 {
		name = name[:i]
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

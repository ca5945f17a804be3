package table

import (
	"slices"
	"strings"

	"github.com/rootward/rootward/network/trace/cell"
)

// class is what a cell looks like.
type class uint8

const (
	missing class = iota
	text
	number
	instant
)

func classify(s string) class {
	switch {
	case cell.IsNoNumber(s):
		return missing
	case cell.IsNumber(s):
		return number
	case len(s) < 64 && strings.ContainsAny(s, "0123456789") && (cell.IsClock(s) || cell.IsTime(s)):
		return instant
	}
	return text
}

// sniffCells bounds the work of looking at a very wide line.
const sniffCells = 64

// sniffSeparator picks the separator that divides most lines and leaves the
// most numbers and times. Counting separators would not do, since decimal
// commas and the space in a time are as regular as any.
func sniffSeparator(head []line) byte {
	best, bestScore := byte(','), -1
	for _, separator := range []byte{'\t', ';', '|', ',', spaces} {
		if separator == spaces && best != ',' {
			break
		}
		divided, content, score := 0, 0, 0
		for _, l := range head {
			if declared, ok := declaredSeparator(l.text); ok {
				return declared
			}
			if isComment(l.text) {
				continue
			}
			content++
			cells, _ := split(nil, l.text, separator)
			if len(cells) < 2 || (separator == spaces && slices.Contains(cells, ",")) {
				continue
			}
			divided++
			for _, c := range cells[:min(len(cells), sniffCells)] {
				if classify(c) >= number {
					score++
				}
			}
		}
		if divided > 0 && 4*divided >= content && score > bestScore {
			best, bestScore = separator, score
		}
	}
	return best
}

// declaredSeparator reads the line sep=; that Excel understands.
func declaredSeparator(line string) (byte, bool) {
	rest, found := strings.CutPrefix(strings.ToLower(strings.TrimLeft(line, `"`)), "sep=")
	if !found || rest == "" {
		return 0, false
	}
	return rest[0], true
}

// profile is the usual class of each column.
type profile []class

func newProfile(rows [][]string) profile {
	var votes [sniffCells][instant + 1]int
	width := 0
	for _, row := range rows {
		row = row[:min(len(row), sniffCells)]
		width = max(width, len(row))
		for i, c := range row {
			votes[i][classify(c)]++
		}
	}
	p := make(profile, width)
	for i := range p {
		// In a short file the header and titles vote too, so text needs a large majority.
		switch v := votes[i]; {
		case v[instant] > v[number] && 4*v[instant] >= v[text]:
			p[i] = instant
		case v[number] > 0 && 4*v[number] >= v[text]:
			p[i] = number
		}
	}
	return p
}

// fits reports whether a row looks like data, and not like a title or a header.
func (p profile) fits(row []string, isName func(string) bool) bool {
	agree, differ := 0, 0
	for i, c := range row[:min(len(row), len(p))] {
		switch got := classify(c); {
		case p[i] == missing:
		case got == p[i]:
			agree++
		case p[i] == instant, isName(c):
			return false
		case got != missing:
			differ++
		}
	}
	return agree > differ && filled(row) >= 2
}

// findHeader returns the index in head of the header line, or -1, and of the
// line at which the rows begin. Of the lines above the data, the header is the
// last of the fullest that have a known name.
func findHeader(head []line, separator byte, isName func(string) bool) (header, body int) {
	rows := make([][]string, len(head))
	var content [][]string
	for i, l := range head {
		rows[i], _ = split(nil, strings.TrimLeft(l.text, "#/"), separator)
		if !isComment(l.text) {
			content = append(content, rows[i])
		}
	}
	p := newProfile(content)
	for body < len(head) && (isComment(head[body].text) || !p.fits(rows[body], isName)) {
		body++
	}
	header, bestScore := -1, 0
	for i, row := range rows[:body] {
		named := slices.ContainsFunc(row, isName)
		score := 2 * filled(row)
		if named {
			score += 2 * sniffCells * sniffCells
		}
		if body < len(rows) && !isHeaderOf(row, rows[body], named, isComment(head[i].text), separator) {
			continue
		}
		if filled(row) >= 2 && score >= bestScore && (body < len(rows) || header < 0 || score > bestScore) {
			header, bestScore = i, score
		}
	}
	if header >= 0 {
		body = header + 1
	}
	return header, body
}

// isHeaderOf tells a header from a title or a comment by its width.
func isHeaderOf(row, data []string, named, comment bool, separator byte) bool {
	switch {
	case comment:
		return named && len(row) == len(data)
	case separator == spaces:
		return named && (len(row) >= len(data)-1) && len(row) <= 2*len(data) || len(row) == len(data)
	}
	return named || filled(row) >= filled(data)-1 && len(row) >= filled(data)
}

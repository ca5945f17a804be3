package bench

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode/utf8"
)

// Save writes a result into a folder that exists: its table as NAME.txt and NAME.csv, and its
// charts as NAME.png and NAME-points.csv.
func (r *Result) Save(dir string) error {
	write := func(suffix string, content []byte, err error) error {
		if err != nil {
			return err
		}
		return os.WriteFile(filepath.Join(dir, r.Name+suffix), content, 0o644)
	}
	figures, figuresErr := csvOf(r.figureRecords())
	points, pointsErr := csvOf(r.pointRecords())
	err := errors.Join(write(".txt", []byte(r.Table()), nil), write(".csv", figures, figuresErr), write("-points.csv", points, pointsErr))
	image, plotErr := plotPNG(r.Charts)
	return errors.Join(err, write(".png", image, plotErr))
}

// Table returns the figures as text, each beside the paper's and its target.
func (r *Result) Table() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s (%s)\n%s\n", r.Title, r.Name, wrapped(r.Setup))
	if r.Quick {
		text.WriteString("A quick run. The paper's figures and the targets are for the full size.\n")
	}
	for _, part := range r.Omitted {
		fmt.Fprintf(&text, "Left out: %s.\n", part)
	}
	var grid strings.Builder
	columns := tabwriter.NewWriter(&grid, 0, 0, 3, ' ', 0)
	fmt.Fprintln(columns, "\n  Figure\tMeasured\tPaper\tTarget\t")
	for _, f := range r.Figures {
		fmt.Fprintf(columns, "  %s\t%s\t%s\t%s\t%s\n", f.Name, f.Unit.format(f.Value), f.Paper, f.target(), r.verdict(f))
	}
	_ = columns.Flush() // a strings.Builder cannot fail
	for line := range strings.Lines(grid.String()) {
		text.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	return text.String()
}

func (f *Figure) target() string {
	switch {
	case !f.HasTarget():
		return ""
	case math.IsInf(f.Most, 0):
		return "≥ " + f.Unit.format(f.Least)
	}
	return "≤ " + f.Unit.format(f.Most)
}

func (r *Result) verdict(f *Figure) string {
	switch {
	case r.Quick || !f.HasTarget():
		return ""
	case f.Met():
		return "met"
	}
	return "MISSED"
}

func (r *Result) figureRecords() [][]string {
	records := [][]string{{"figure", "measured", "unit", "paper", "at_least", "at_most", "verdict"}}
	for _, f := range r.Figures {
		records = append(records, []string{f.Name, cell(f.Value), string(f.Unit), f.Paper, cell(f.Least), cell(f.Most), r.verdict(f)})
	}
	return records
}

func (r *Result) pointRecords() [][]string {
	records := [][]string{{"chart", "series", "x_axis", "x", "y_axis", "y"}}
	for _, c := range r.Charts {
		for _, s := range c.Series {
			for _, p := range s.Points {
				x := cell(p.X)
				if c.X.Names != nil {
					x = c.X.Names[int(p.X)]
				}
				records = append(records, []string{c.Title, s.Name, c.X.Label, x, c.Y.Label, cell(p.Y)})
			}
		}
	}
	return records
}

func csvOf(records [][]string) ([]byte, error) {
	var text bytes.Buffer
	err := csv.NewWriter(&text).WriteAll(records)
	return text.Bytes(), err
}

func isFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// cell is empty for what is not a number.
func cell(v float64) string {
	if !isFinite(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'g', 9, 64)
}

func (u Unit) format(v float64) string {
	switch {
	case !isFinite(v):
		return "none"
	case u == Share:
		return grouped(100*v) + "%"
	case u == Times:
		return grouped(v) + "×"
	}
	return grouped(v)
}

// grouped writes a number with three significant digits, or all its whole ones in groups of three.
func grouped(v float64) string {
	if math.Abs(v) < 100 {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 3, 64), 64)
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	digits := strconv.FormatFloat(v, 'f', 0, 64)
	for at := len(digits) - 3; at > 0 && digits[at-1] != '-'; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

func wrapped(text string) string {
	const width = 100
	var lines []string
	for _, word := range strings.Fields(text) {
		if last := len(lines) - 1; last >= 0 && utf8.RuneCountInString(lines[last]+word) < width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n")
}

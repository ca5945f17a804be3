package trace

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/rootward/rootward/network/trace/cell"
	"github.com/rootward/rootward/types"
)

// stored says what one cell of a series holds.
type stored uint8

const (
	storedNull stored = iota
	storedInt
	storedFloat
	storedBool
	storedWord // an index into words
)

// series collects one attribute's cells. Its type is settled only when all
// have been seen, by what most of them are.
type series struct {
	types.Column
	asText  bool
	unnamed bool
	kinds   []stored
	bits    []uint64
	counts  [storedWord + 1]int
	// vague counts words such as "none", which are NULL only among numbers.
	vague int

	words   []types.Value
	wordIDs map[string]uint64
	odd     [storedWord + 1]tally
}

// grow makes the series as long as the recording, with NULLs.
func (s *series) grow(rows int) {
	for len(s.kinds) < rows {
		s.kinds, s.bits = append(s.kinds, storedNull), append(s.bits, 0)
	}
}

// set reads a cell into a row. Rows come in order.
func (s *series) set(row int, text string, f *file, line int) error {
	if cell.IsBlank(text) {
		return nil
	}
	kind, bits := storedWord, uint64(0)
	if !s.asText {
		n, err := f.numbers.Parse(text)
		switch {
		case err == nil && n.Whole:
			kind, bits = storedInt, uint64(n.Int)
		case err == nil:
			kind, bits = storedFloat, math.Float64bits(n.Float)
		case errors.Is(err, cell.ErrWhichMark):
			return fmt.Errorf("%q %w", text, err)
		case cell.IsNoNumber(text):
			s.vague++
			return nil
		case strings.EqualFold(text, "true"):
			kind, bits = storedBool, 1
		case strings.EqualFold(text, "false"):
			kind = storedBool
		}
	}
	if kind == storedWord {
		bits = s.intern(text)
	}
	s.odd[kind].add(func() string { return fmt.Sprintf("%s:%d: %.40q", f.path, line, text) })
	s.grow(row + 1)
	s.kinds[row], s.bits[row] = kind, bits
	s.counts[kind]++
	return nil
}

func (s *series) intern(word string) uint64 {
	id, ok := s.wordIDs[word]
	if !ok {
		if s.wordIDs == nil {
			s.wordIDs = map[string]uint64{}
		}
		word, id = strings.Clone(word), uint64(len(s.words))
		s.wordIDs[word], s.words = id, append(s.words, types.NewText(word))
	}
	return id
}

func (s *series) numbers() int { return s.counts[storedInt] + s.counts[storedFloat] }
func (s *series) filled() int  { return s.numbers() + s.counts[storedBool] + s.counts[storedWord] }

// mostlyText reports whether the series is text, whatever its other cells look like.
func (s *series) mostlyText() bool { return s.asText || 2*s.counts[storedWord] > s.filled() }

// needsRereading reports whether a text series has lost the spelling of some cells.
func (s *series) needsRereading() bool {
	return s.mostlyText() && s.counts[storedWord] < s.filled()+s.vague
}

// settle fixes the type. A few odd cells become NULL with a warning; more than
// a quarter need a decision from the user.
func (s *series) settle(report *Report) error {
	odd, noun := []stored{storedWord, storedBool}, "number"
	switch {
	case s.mostlyText():
		s.Type = types.Text
		return nil
	case s.counts[storedBool] > s.numbers():
		s.Type, odd, noun = types.Bool, []stored{storedWord, storedInt, storedFloat}, "boolean"
	case s.counts[storedFloat] > 0 || s.numbers() == 0:
		s.Type = types.Float8
	default:
		s.Type = types.Int8
	}
	var all tally
	for _, kind := range odd {
		all.count, all.first = all.count+s.odd[kind].count, append(all.first, s.odd[kind].first...)
	}
	if 4*all.count > s.filled() {
		return fmt.Errorf("%s is not a %s, like %d of the %d cells of %q; give --null WORD if it means \"missing\", or --text-column %s",
			all.first[0], noun, all.count, s.filled(), s.Name, s.Name)
	} else if all.count > 0 {
		report.warnf("%q holds %ss, so %s became NULL: %s", s.Name, noun, plural(all.count, "other cell"), &all)
	}
	for i, kind := range s.kinds {
		if slices.Contains(odd, kind) {
			s.kinds[i] = storedNull
		} else if kind == storedInt && s.Type == types.Float8 {
			s.kinds[i], s.bits[i] = storedFloat, math.Float64bits(float64(int64(s.bits[i])))
		}
	}
	return nil
}

func (s *series) value(row int) types.Value {
	switch bits := s.bits[row]; s.kinds[row] {
	case storedInt:
		return types.NewInt(int64(bits))
	case storedFloat:
		return types.NewFloat(math.Float64frombits(bits))
	case storedBool:
		return types.NewBool(bits != 0)
	case storedWord:
		return s.words[bits]
	}
	return types.Null
}

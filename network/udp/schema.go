package udp

import (
	"cmp"
	"log/slog"
	"maps"
	"slices"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

// maxColumns is PostgreSQL's limit on a table's columns.
const maxColumns = 1600

// schema works out the columns of sensors and readings from what motes announce.
//
// A column, once announced, stays. Whole and other numbers make double precision,
// for good. Labels that differ otherwise make text. An attribute takes the kind
// that most motes give it, so that one faulty sensor cannot turn a number into text.
type schema struct {
	log       *slog.Logger
	announced map[uint32][]packet.Column
	votes     map[string]*votes
	table     []types.Column // nil after a change; never changed in place
}

// votes counts the motes that have a column.
type votes struct {
	byType     map[types.Type]int
	attributes int  // the motes for which it is no label
	fractions  bool // some mote has ever had other than whole numbers
	label      bool
	chosen     types.Type
	disputed   bool
}

func newSchema(log *slog.Logger) *schema {
	return &schema{log: log, announced: map[uint32][]packet.Column{}, votes: map[string]*votes{}}
}

func (s *schema) record(id uint32, columns []packet.Column) {
	old := s.announced[id]
	if slices.Equal(old, columns) {
		return
	}
	s.announced[id], s.table = columns, nil
	for _, c := range columns {
		if s.votes[c.Name] == nil && usable(c) && len(s.votes)+len(network.BuiltinColumns()) < maxColumns {
			s.votes[c.Name] = &votes{byType: map[types.Type]int{}}
		}
		if !s.count(c, 1) {
			s.log.Warn("ignored a column with a bad name or type, or one too many", "mote", id, "column", c.Name[:min(len(c.Name), network.MaxNameBytes)])
		}
	}
	for _, c := range old {
		s.count(c, -1)
	}
	for _, c := range slices.Concat(old, columns) {
		if v := s.votes[c.Name]; v != nil && v.decide() {
			s.log.Warn("motes disagree on the type of a column; values that do not fit it are NULL",
				"column", c.Name, "chosen", v.chosen.String(), "mote", id, "announced", c.Type.String())
		}
	}
}

func usable(c packet.Column) bool {
	return network.CheckAttributeName(c.Name) == nil && c.Name == network.AttributeName(c.Name) &&
		slices.Contains([]types.Type{types.Int8, types.Float8, types.Bool, types.Text}, c.Type)
}

func (s *schema) count(c packet.Column, motes int) bool {
	v := s.votes[c.Name]
	if v == nil || !usable(c) {
		return false
	}
	v.byType[c.Type] += motes
	v.fractions = v.fractions || c.Type == types.Float8
	if !c.Label {
		v.attributes += motes
	}
	return true
}

// decide chooses the type, and reports whether that begins to cost some motes their values.
func (v *votes) decide() bool {
	numbers, booleans, texts := v.byType[types.Int8]+v.byType[types.Float8], v.byType[types.Bool], v.byType[types.Text]
	all, most := numbers+booleans+texts, max(numbers, booleans, texts)
	if all == 0 {
		return false
	}
	switch v.label = v.attributes == 0; {
	case v.label && most < all:
		v.chosen = types.Text
	case most == numbers && v.fractions:
		v.chosen = types.Float8
	case most == numbers:
		v.chosen = types.Int8
	case most == booleans:
		v.chosen = types.Bool
	default:
		v.chosen = types.Text
	}
	was := v.disputed
	v.disputed = most < all && v.chosen != types.Text
	return v.disputed && !was
}

// columns returns the built-in columns, then the labels and the attributes, each by name.
func (s *schema) columns() []types.Column {
	if s.table != nil {
		return s.table
	}
	var labels, attributes []types.Column
	for _, name := range slices.SortedFunc(maps.Keys(s.votes), cmp.Compare) {
		if v := s.votes[name]; v.label {
			labels = append(labels, types.Column{Name: name, Type: v.chosen, Comment: "A label of the mote."})
		} else {
			attributes = append(attributes, types.Column{Name: name, Type: v.chosen, Comment: "What a sensor reads."})
		}
	}
	s.table = slices.Concat(network.BuiltinColumns(), labels, attributes)
	return s.table
}

// check ends a plan that reads a column as a type that it no longer has, since values would go missing.
func (s *schema) check(plan *fragment.Plan) error {
	for _, scan := range plan.Scans {
		for _, c := range scan.Columns {
			if v := s.votes[c.Name]; v != nil && v.chosen != c.Type && c.Type != types.Text && (c.Type != types.Float8 || v.chosen != types.Int8) {
				return types.Errorf(types.DatatypeMismatch, "column %q has changed from %s to %s", c.Name, c.Type, v.chosen).
					WithDetail("Motes have announced values of the new type.").WithHint("Run the query again.")
			}
		}
	}
	return nil
}

package trace

import (
	"slices"

	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/types"
)

// labels returns the motes' names, if ids are not all numbers, and the further
// columns of the positions, renamed where an attribute has the same name.
func (l *loader) labels(numbers []int, p *places, attributes []types.Column) []world.Label {
	var labels []world.Label
	taken := slices.Clone(attributes)
	add := func(column types.Column, value func(mote int) types.Value) {
		label := world.Label{Column: column, Values: make([]types.Value, len(numbers))}
		for slices.ContainsFunc(taken, func(c types.Column) bool { return c.Name == label.Name }) {
			label.Name = "mote_" + label.Name
		}
		if label.Name != column.Name {
			l.report.noticef("the label %q is named %q, since another column has its name", column.Name, label.Name)
		}
		for mote, n := range numbers {
			label.Values[n] = value(mote)
		}
		labels, taken = append(labels, label), append(taken, label.Column)
	}
	if l.motes.hasNames() {
		add(types.Column{Name: "name", Type: types.Text, Comment: "The mote's id as the files spell it."},
			func(mote int) types.Value { return types.NewText(l.motes.motes[mote].text) })
	}
	for i, s := range p.labels {
		if s.unnamed && s.filled() == 0 {
			continue
		}
		// A label is not a measurement, so room 12A is no mistake, and makes the label text.
		if mixed := s.numbers() < s.filled() && s.counts[storedBool] < s.filled(); mixed || slices.Contains(l.TextColumns, s.Name) {
			if mixed && !s.mostlyText() && s.counts[storedWord] > 0 {
				l.report.noticef("the label %q is text, because of %s", s.Name, &s.odd[storedWord])
			}
			s = p.spelled[i]
		}
		s.grow(len(numbers))
		_ = s.settle(&l.report) // only a mixed series can fail
		s.Name = l.freeName(s.Name)
		add(s.Column, s.value)
	}
	return labels
}

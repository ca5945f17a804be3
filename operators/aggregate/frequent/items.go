package frequent

import (
	"cmp"
	"maps"
	"strings"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

// An Item stands for a SQL value in a form that == can compare. Equal values, such as 1.0
// and 1.00, have the same Item.
type Item struct {
	key  int64
	text string
}

// Items maps the values of one type to their Items and back, and is their [coding.Codec].
type Items struct {
	typ types.Type
	// known holds the values that an Item alone cannot give back.
	known map[Item]types.Value
}

// NewItems returns the mapping for a type.
func NewItems(t types.Type) *Items {
	m := &Items{typ: t}
	if _, keyed := summary.DomainOf(t); !keyed && t.Kind() != types.KindText {
		m.known = map[Item]types.Value{}
	}
	return m
}

// Item returns the Item of a value that is not NULL.
func (m *Items) Item(v types.Value) Item {
	switch {
	case m.known != nil:
		item := Item{text: string(types.AppendKey(nil, v))}
		if _, ok := m.known[item]; !ok {
			m.known[item] = v
		}
		return item
	case v.Kind() == types.KindText:
		return Item{text: v.Text()}
	}
	return Item{key: summary.KeyOf(v)}
}

// Value inverts Item.
func (m *Items) Value(item Item) types.Value {
	switch {
	case m.known != nil:
		return m.known[item]
	case m.typ.Kind() == types.KindText:
		return types.NewText(item.text)
	}
	return summary.ValueOf(m.typ.Kind(), item.key)
}

// Learn lets m give back the values of other's Items.
func (m *Items) Learn(other *Items) { maps.Copy(m.known, other.known) }

// Compare orders Items as their values are ordered.
func (m *Items) Compare(a, b Item) int {
	if m.known != nil {
		return types.Compare(m.known[a], m.known[b])
	}
	return cmp.Or(cmp.Compare(a.key, b.key), strings.Compare(a.text, b.text))
}

// Write writes rising Items.
func (m *Items) Write(w *coding.Writer, items []Item) {
	values := make([]types.Value, len(items))
	for i, item := range items {
		values[i] = m.Value(item)
	}
	summary.WriteSorted(w, m.typ, values)
}

// Read reads n Items.
func (m *Items) Read(r *coding.Reader, n int) []Item {
	values := summary.NextSorted(r, m.typ, uint64(n))
	items := make([]Item, len(values))
	for i, v := range values {
		items[i] = m.Item(v)
	}
	return items
}

// ItemBytes guesses what one value of a type costs in a sorted run.
func ItemBytes(t types.Type) float64 {
	if _, keyed := summary.DomainOf(t); keyed {
		return 1
	}
	return 5
}

package trace

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rootward/rootward/network/world"
)

// roster lists the motes in the order in which the files first name them.
type roster struct {
	motes []rostered
	byKey map[string]int
}

type rostered struct {
	text     string // as first spelled
	id       uint32
	numbered bool // text is the id itself, and not a name
}

// idKey makes 07005, 7005 and 7005.0 one mote, and ignores the case of names.
func idKey(text string) string {
	digits, fraction, _ := strings.Cut(strings.Replace(text, ",", ".", 1), ".")
	if digits != "" && strings.Trim(digits, "0123456789") == "" && strings.Trim(fraction, "0") == "" {
		return cmp.Or(strings.TrimLeft(digits, "0"), "0")
	}
	return strings.ToLower(text)
}

func (r *roster) find(text string) (int, bool) {
	index, ok := r.byKey[text]
	if !ok {
		index, ok = r.byKey[idKey(text)]
	}
	return index, ok
}

// add returns a mote's index, listing it if it is new.
func (r *roster) add(text string) (int, error) {
	if index, ok := r.find(text); ok {
		return index, nil
	}
	if len(r.motes) == world.MaxMotes {
		return 0, fmt.Errorf("there are more than %d motes; check --id-column", world.MaxMotes)
	}
	if r.byKey == nil {
		r.byKey = map[string]int{}
	}
	text = strings.Clone(text)
	key := idKey(text)
	id, err := strconv.ParseUint(key, 10, 31)
	r.byKey[key] = len(r.motes)
	r.motes = append(r.motes, rostered{text: text, id: uint32(id), numbered: err == nil})
	return len(r.motes) - 1, nil
}

func (r *roster) hasNames() bool {
	return slices.ContainsFunc(r.motes, func(m rostered) bool { return !m.numbered })
}

// world returns a world of these motes, and each one's number in it.
func (r *roster) world() (*world.World, []int) {
	r.numberNames()
	n := len(r.motes)
	w := &world.World{IDs: make([]uint32, n), X: make([]float64, n), Y: make([]float64, n)}
	for i, m := range r.motes {
		w.IDs[i] = m.id
	}
	slices.Sort(w.IDs)
	numbers := make([]int, n)
	for i, m := range r.motes {
		numbers[i], _ = slices.BinarySearch(w.IDs, m.id)
	}
	return w, numbers
}

// numberNames gives each name an id from its hash, so that the id does not
// depend on the order of rows or on the other motes. In a rare collision, the
// name that sorts later takes the next free id.
func (r *roster) numberNames() {
	const lowest = 1 << 30
	taken := map[uint32]bool{}
	var named []*rostered
	for i := range r.motes {
		if m := &r.motes[i]; m.numbered {
			taken[m.id] = true
		} else {
			named = append(named, m)
		}
	}
	slices.SortFunc(named, func(a, b *rostered) int { return strings.Compare(idKey(a.text), idKey(b.text)) })
	for _, m := range named {
		h := fnv.New32a()
		_, _ = h.Write([]byte(idKey(m.text))) // a hash never fails to write
		for m.id = lowest | h.Sum32()&math.MaxInt32; taken[m.id]; {
			m.id = lowest | (m.id+1)&math.MaxInt32
		}
		taken[m.id] = true
	}
}

package sensor

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/types"
)

const (
	maxAttributes = 256
	maxTextBytes  = 1024
	// clockStep is the least change of the network's clock that also moves the times already in the log.
	clockStep = int64(time.Second / time.Microsecond)
)

// journal is the log of a mote's live sensors. When it is full the oldest
// values go, but never an attribute's latest. Times are the network's, in
// Unix microseconds.
type journal struct {
	began    time.Time
	offset   atomic.Int64 // from the time since then to the network's
	revision atomic.Uint64
	reserved []string // names that labels and traces have

	mu                    sync.Mutex
	attributes            []*attribute
	byName                map[string]*attribute
	latest                int64
	heldBytes, limitBytes int
}

// reading is one attribute's value, as a sensor gave it.
type reading struct {
	name  string
	value types.Value
}

// origin is where a reading came from. Only a broker has several topics.
type origin struct {
	sensor *spec
	topic  string
}

func newJournal(limitBytes int) *journal {
	j := &journal{began: time.Now(), byName: map[string]*attribute{}, limitBytes: limitBytes}
	j.offset.Store(j.began.UnixMicro())
	return j
}

func (j *journal) now() int64 { return time.Since(j.began).Microseconds() + j.offset.Load() }

func (j *journal) setClock(now int64) {
	j.mu.Lock()
	defer j.mu.Unlock()
	change := now - j.now()
	if j.offset.Add(change); -clockStep < change && change < clockStep {
		return
	}
	j.latest += change
	for _, a := range j.attributes {
		for i := range a.entries {
			a.entries[i].at += change
			a.entries[i].until += change
		}
	}
}

// declare adds an attribute before its first reading.
func (j *journal) declare(name string, t types.Type) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.byName[name] != nil {
		return fmt.Errorf("another sensor reads %q", name)
	}
	_, err := j.attribute(name, t)
	return err
}

func (j *journal) attribute(name string, t types.Type) (*attribute, error) {
	switch a := j.byName[name]; {
	case a != nil:
		return a, nil
	case slices.Contains(j.reserved, name):
		return nil, fmt.Errorf("%q is the name of a label or of a trace's column", name)
	case len(j.attributes) == maxAttributes:
		return nil, fmt.Errorf("there is no room for %q: a mote has at most %d attributes", name, maxAttributes)
	}
	a := &attribute{name: name, typ: t}
	j.attributes, j.byName[name] = append(j.attributes, a), a
	j.revision.Add(1)
	return a, nil
}

// record logs readings as one row, and returns how long the most lasting of them
// stands. Those that it has to leave out or make NULL are in the error.
func (j *journal) record(from origin, readings []reading) (longest time.Duration, err error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.latest = max(j.now(), j.latest+1)
	for _, r := range readings {
		if r.value.IsNull() && j.byName[r.name] == nil {
			continue
		}
		a, errName := j.attribute(r.name, typeOf(r.value))
		if errName != nil {
			err = cmp.Or(err, errName)
			continue
		}
		before := a.typ
		if !a.accepts(r.value) {
			err = errors.Join(err, fmt.Errorf("%q is %s, so a value of type %s became NULL", a.name, a.typ, typeOf(r.value)))
			r.value = types.Null
		} else if a.typ != before {
			j.revision.Add(1)
		}
		longest = max(longest, a.add(from, j.latest, r.value))
		j.heldBytes += entryBytes(r.value)
	}
	j.trim()
	return longest, err
}

func (j *journal) trim() {
	for j.heldBytes > j.limitBytes {
		var oldest *attribute
		for _, a := range j.attributes {
			if len(a.entries) > 1 && (oldest == nil || a.entries[0].at < oldest.entries[0].at) {
				oldest = a
			}
		}
		if oldest == nil {
			return
		}
		j.heldBytes -= entryBytes(oldest.dropFirst())
	}
}

// withdraw ends the values that stand from the origins that pass a test.
func (j *journal) withdraw(failed func(origin) bool) {
	j.mu.Lock()
	defer j.mu.Unlock()
	for _, a := range j.attributes {
		if n := len(a.entries); n > 0 && failed(a.origin) {
			a.entries[n-1].until, a.interrupted = min(a.entries[n-1].until, j.now()), true
		}
	}
}

// sample writes the values that stand at an instant.
func (j *journal) sample(at int64, out *rowWriter) {
	j.mu.Lock()
	defer j.mu.Unlock()
	for _, a := range j.attributes {
		if i := a.after(at) - 1; i >= 0 && at < a.entries[i].until {
			a.write(i, out)
		}
	}
}

// scan emits the rows from one instant to another, and reports whether more are wanted.
func (j *journal) scan(from, to int64, out *rowWriter) bool {
	j.mu.Lock()
	defer j.mu.Unlock()
	next := make([]int, len(j.attributes))
	for i, a := range j.attributes {
		next[i] = a.after(from - 1)
	}
	for !out.stopped {
		at := int64(math.MaxInt64)
		for i, a := range j.attributes {
			if next[i] < len(a.entries) {
				at = min(at, a.entries[next[i]].at)
			}
		}
		if at > to || at == math.MaxInt64 {
			return true
		}
		for i, a := range j.attributes {
			if next[i] < len(a.entries) && a.entries[next[i]].at == at {
				a.write(next[i], out)
				next[i]++
			}
		}
		out.emit(at)
	}
	return false
}

func (j *journal) describe(p *packet.Profile) {
	j.mu.Lock()
	defer j.mu.Unlock()
	for _, a := range j.attributes {
		p.Columns = append(p.Columns, packet.Column{Name: a.name, Type: a.typ})
		if n := int64(len(a.entries)); n > p.Readings {
			p.Readings, p.Spacing = n, packet.Time((a.entries[n-1].at-a.entries[0].at)/max(n-1, 1))
		}
	}
}

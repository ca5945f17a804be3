package quantile

import (
	"slices"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/munro"
)

// tracking is AMP in a standing query. A mote remembers what it reported, and sends either a
// sketch or what has changed since.
type tracking struct {
	buffers
	ctx         *summary.Context
	memory      int
	changesOnly bool
	own         []int64 // readings that are not yet in changes
	changes     munro.Changes
	overflowed  bool // whether the changes were too many to send
}

const (
	// trackingBytes is what tracking adds to a sketch.
	trackingBytes = 5
	// changesShare divides max_bytes, since a new sketch may have to follow the changes.
	changesShare = 4
)

// reported is the sorted readings that the base station takes a mote to have.
type reported []int64

func (r reported) SizeBytes() int { return 8 * len(r) }

func (t *tracking) Add(key int64) {
	if t.own = append(t.own, key); !t.changesOnly {
		t.buffers.Add(key)
	}
}

// report compares this mote's readings with those that it reported before.
func (t *tracking) report() {
	if len(t.own) == 0 {
		return
	}
	memory := t.ctx.Memory
	if memory == nil {
		memory = new(summary.Memory)
	}
	slices.Sort(t.own)
	before, _ := memory.State.(reported)
	if !t.changesOnly {
		before = t.own
	}
	changes, after := munro.Compare(domainOf(t.ctx.Spec), before, t.own, t.ctx.Spec.Deadband)
	t.changes.Merge(changes)
	memory.State, t.own = reported(after), nil
}

func (t *tracking) merge(peer sketch) bool {
	return mergeWith(peer, func(p *tracking) {
		p.report()
		t.Merge(p.Sketch)
		t.changes.Merge(p.changes)
		t.overflowed = t.overflowed || p.overflowed
	})
}

func (t *tracking) shrink(ctx *summary.Context) {
	t.report()
	limit := budgetBytes(ctx.Spec)
	if t.changesOnly {
		limit /= changesShare
	} else if limit > 0 {
		t.Fit(remainingBytes(ctx, limit/changesShare) - trackingBytes)
	}
	if t.overflowed || t.changes.Len() > t.memory || limit > 0 && len(t.Append(nil)) > limit {
		t.changes, t.overflowed = munro.Changes{}, true
	}
}

func (t *tracking) SizeBytes() int { return t.buffers.SizeBytes() + 8*(len(t.own)+t.changes.Len()) }

func (t *tracking) Append(dst []byte) []byte {
	t.report()
	w := coding.NewWriter(dst)
	w.Bool(t.overflowed)
	if t.changes.Write(&w, domainOf(t.ctx.Spec)); t.changesOnly {
		return w.Bytes()
	}
	return t.buffers.Append(w.Bytes())
}

func (t *tracking) Decode(src []byte) ([]byte, error) {
	r := coding.NewReader(src)
	t.overflowed, t.changes = r.Bool(), munro.ReadChanges(&r, domainOf(t.ctx.Spec))
	rest, err := r.Rest()
	if err != nil || t.changesOnly {
		return rest, err
	}
	return t.buffers.Decode(rest)
}

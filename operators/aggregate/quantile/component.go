package quantile

import (
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/rank"
	"github.com/rootward/rootward/sketch/sampling"
)

// pooling is the wave of partitioned sampling that cuts the tree into components, and brings
// the sampled values of each to its root.
type pooling struct {
	plan        sampling.Plan
	pool        *sampling.Pool // of the motes that are in no component yet
	openMotes   int64          // how many those are
	closed      population     // of the components below
	closedMotes int64
	limitBytes  int
	overflowed  bool // whether a pool was too large to send
}

// emptyPoolingBytes is the most that a pooling takes without values, in a network of 2²⁴ motes.
const emptyPoolingBytes = 29

func (p *pooling) Add(key int64)     { p.pool.Add(key) }
func (p *pooling) Count() int64      { return p.closed.readings + p.pool.Count() }
func (p *pooling) Table() rank.Table { return nil } // this wave is never the answer
func (p *pooling) SizeBytes() int    { return p.pool.SizeBytes() }

func (p *pooling) merge(peer sketch) bool {
	return mergeWith(peer, func(other *pooling) {
		p.pool.Merge(other.pool)
		p.openMotes, p.closedMotes = p.openMotes+other.openMotes, p.closedMotes+other.closedMotes
		p.closed = population{p.closed.readings + other.closed.readings, p.closed.parts + other.closed.parts}
		p.overflowed = p.overflowed || other.overflowed
	})
}

// shrink makes this mote the root of a component if enough motes are open below it.
func (p *pooling) shrink(ctx *summary.Context) {
	if ctx.Memory != nil {
		ctx.Memory.State = nil
	}
	limit := p.limitBytes
	if p.openMotes++; p.openMotes >= int64(ctx.Place.MaxHeight) && ctx.Memory != nil {
		p.pool.Seal()
		encoded := p.pool.Append(nil)
		if p.overflowed = p.overflowed || p.pool.TooLarge() || limit > 0 && len(encoded) > limit; !p.overflowed {
			ctx.Memory.State = &rootPool{ctx.Epoch, encoded}
		}
		p.closePool()
	}
	if limit > 0 && len(p.Append(nil)) > limit {
		p.overflowed = true
		p.closePool()
	}
}

func (p *pooling) closePool() {
	p.closed = population{p.Count(), p.closed.parts + min(p.pool.Count(), 1)}
	p.pool, p.openMotes, p.closedMotes = sampling.NewPool(p.plan, 0), 0, p.closedMotes+p.openMotes
}

func (p *pooling) Append(dst []byte) []byte {
	if p.pool.TooLarge() {
		p.overflowed = true
		p.closePool()
	}
	w := coding.NewWriter(dst)
	w.Bool(p.overflowed)
	for _, n := range []int64{p.openMotes, p.closedMotes, p.closed.readings, p.closed.parts} {
		w.Delta(uint64(n))
	}
	return p.pool.Append(w.Bytes())
}

func (p *pooling) Decode(src []byte) ([]byte, error) {
	r := coding.NewReader(src)
	p.overflowed = r.Bool()
	for _, n := range []*int64{&p.openMotes, &p.closedMotes, &p.closed.readings, &p.closed.parts} {
		*n = int64(r.AtMost(r.Delta(), maxReadings))
	}
	rest, err := r.Rest()
	if err != nil {
		return nil, err
	}
	return p.pool.Decode(rest)
}

// ranking is the wave of partitioned sampling that ranks each component's values, and brings
// the ranked samples to the base station.
type ranking struct {
	domain     coding.Domain
	isRoot     bool
	limitBytes int
	ranks      *sampling.Ranks   // within this mote's component
	message    *sampling.Message // of the components below
	broken     bool              // whether some ranks did not fit their pool, or max_bytes
}

func newRanking(ctx *summary.Context, plan sampling.Plan, encodedPool []byte, limitBytes int) *ranking {
	r := &ranking{domain: plan.Domain, limitBytes: limitBytes, message: sampling.New(plan, privateSeed(ctx))}
	if own := ownPool(ctx); own != nil {
		r.isRoot, encodedPool = true, own
	}
	pool := sampling.NewPool(plan, 0)
	_, err := pool.Decode(encodedPool)
	r.ranks, r.broken = sampling.NewRanks(pool), err != nil
	return r
}

func (r *ranking) Add(key int64)     { r.ranks.Add(key) }
func (r *ranking) Count() int64      { return r.message.Count() + r.ranks.Count() }
func (r *ranking) Table() rank.Table { return r.message.Table() }
func (r *ranking) SizeBytes() int    { return r.message.SizeBytes() + r.ranks.SizeBytes() }

func (r *ranking) merge(peer sketch) bool {
	return mergeWith(peer, func(other *ranking) {
		r.message.Merge(other.message)
		r.broken = !r.ranks.Merge(other.ranks) || r.broken || other.broken
	})
}

func (r *ranking) closeComponent() {
	r.broken = r.ranks.Count() > 0 && !r.message.AddComponent(r.ranks) || r.broken
	r.ranks = new(sampling.Ranks)
}

func (r *ranking) shrink(*summary.Context) {
	if r.isRoot {
		r.closeComponent()
	}
	r.message.Condense()
	if limit := r.limitBytes; limit > 0 {
		r.message.Fit(max(limit-1-len(r.ranks.Append(nil, r.domain)), sampling.MinBytes))
		r.broken = r.broken || len(r.Append(nil)) > limit
	}
}

// The forms of a ranking on the air.
const (
	brokenForm = iota
	ranksForm
	ranksAndMessageForm
)

func (r *ranking) Append(dst []byte) []byte {
	switch {
	case r.broken:
		return append(dst, brokenForm)
	case r.message.Count() == 0:
		return r.ranks.Append(append(dst, ranksForm), r.domain)
	}
	return r.message.Append(r.ranks.Append(append(dst, ranksAndMessageForm), r.domain))
}

func (r *ranking) Decode(src []byte) ([]byte, error) {
	switch {
	case len(src) == 0:
		return nil, coding.ErrTruncated
	case src[0] > ranksAndMessageForm:
		return nil, coding.ErrCorrupt
	case src[0] == brokenForm:
		r.broken = true
		return src[1:], nil
	}
	ranks, rest, err := sampling.DecodeRanks(src[1:], r.domain)
	if err != nil {
		return nil, err
	}
	if r.broken = !r.ranks.Merge(ranks) || r.broken; src[0] == ranksForm {
		return rest, nil
	}
	return r.message.Decode(rest)
}

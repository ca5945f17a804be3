package sampling

import (
	"hash/fnv"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/internal/multiset"
	"github.com/rootward/rootward/sketch/rank"
)

// Pool is the first round within a component: the values that its motes sample, without ranks,
// on their way to its root. The root then sends [Pool.Seal]'s result back down to them all,
// which is the second round, and they answer with [Ranks].
type Pool struct {
	plan   Plan
	random rand.PCG
	next   int64 // readings to pass before the next sampled one
	own    multiset.Log
	values multiset.Set
	ground int64
}

// NewPool returns an empty pool. The plan's Parts are components.
func NewPool(plan Plan, seed uint64) *Pool {
	p := &Pool{plan: plan, random: *rand.NewPCG(seed, ^seed)}
	p.next = skip(1/float64(plan.Stride(0)), &p.random)
	return p
}

// Add counts one of this mote's readings, and may sample it.
func (p *Pool) Add(key int64) {
	p.ground++
	if p.next--; p.next < 0 {
		p.own.Add(key)
		p.next = skip(1/float64(p.plan.Stride(0)), &p.random)
	}
}

func (p *Pool) flush() { p.values.Merge(p.own.Take()) }

// Merge adds the pool of other motes of the component, and uses it up.
func (p *Pool) Merge(other *Pool) {
	other.flush()
	p.values.Merge(other.values)
	p.ground += other.ground
}

// Count returns the number of readings.
func (p *Pool) Count() int64 { return p.ground }

// Seal thins the pool of a whole component to the rate that its readings call for. Call it once.
func (p *Pool) Seal() {
	p.flush()
	chance := float64(p.plan.Stride(0)) / float64(p.plan.Stride(p.ground))
	var kept multiset.Set
	next := skip(chance, &p.random)
	for i, key := range p.values.Keys {
		for count := int64(p.values.Counts[i]); ; next = skip(chance, &p.random) {
			if next >= count {
				next -= count
				break
			}
			count -= next + 1
			kept.Push(key, 1)
		}
	}
	p.values = kept
}

// Append appends the pool to dst. The encoding marks its own end, and omits the [Plan].
func (p *Pool) Append(dst []byte) []byte {
	p.flush()
	w := coding.NewWriter(dst)
	w.Delta(uint64(p.ground))
	p.values.Write(&w, p.plan.Domain)
	return w.Bytes()
}

// Decode fills an empty pool from the front of src, and returns the bytes after it.
// After an error the pool is still empty.
func (p *Pool) Decode(src []byte) (rest []byte, err error) {
	r := coding.NewReader(src)
	ground := r.AtMost(r.Delta(), multiset.MaxCount)
	values := multiset.Read(&r, p.plan.Domain)
	r.AtMost(values.Total(), min(ground, maxPooled))
	if rest, err = r.Rest(); err == nil {
		p.ground, p.values = int64(ground), values
	}
	return rest, err
}

// maxPooled is the most values that a decoded pool may claim, since each will take memory.
const maxPooled = 1 << 20

// TooLarge reports whether the pool holds more values than [Pool.Decode] accepts.
func (p *Pool) TooLarge() bool { return p.own.Count()+int64(p.values.Total()) > maxPooled }

// Ranks is the third round: the number of readings at, and between, the values of a sealed
// pool, summed over the motes of the component on the way to its root.
type Ranks struct {
	pool   *Pool // nil in ranks that were decoded or are empty
	label  uint16
	counts []uint64 // below the first value, at it, below the second, at it, …
	extent rank.Extent
}

// NewRanks returns empty ranks for a sealed pool.
func NewRanks(pool *Pool) *Ranks {
	hash := fnv.New32a()
	_, _ = hash.Write(pool.Append(nil)) // it cannot fail
	return &Ranks{pool: pool, label: uint16(hash.Sum32() >> 8), counts: make([]uint64, 2*pool.values.Len())}
}

// Add counts one of this mote's readings.
func (k *Ranks) Add(key int64) {
	k.extent.Add(key)
	i, found := slices.BinarySearch(k.pool.values.Keys, key)
	if found {
		k.counts[2*i+1]++
	} else if 2*i < len(k.counts) {
		k.counts[2*i]++
	}
}

// Count returns the number of readings.
func (k *Ranks) Count() int64 { return k.extent.Count }

// Merge adds the ranks of other motes. It reports false, and adds nothing, if those are for
// another pool, as when a mote changed its parent between rounds.
func (k *Ranks) Merge(other *Ranks) bool {
	if other.Count() == 0 {
		return true
	}
	if other.label != k.label || len(other.counts) != len(k.counts) {
		return false
	}
	for i, count := range other.counts {
		k.counts[i] += count
	}
	k.extent.Merge(other.extent)
	return true
}

// AddComponent adds the sample of a component, given its root's ranks. It reports false, and
// adds nothing, unless the ranks count the readings that the pool was drawn from.
func (m *Message) AddComponent(k *Ranks) bool {
	if k.pool == nil || k.Count() != k.pool.ground {
		return false
	}
	s := sample{ground: k.Count(), stride: m.plan.Stride(k.Count())}
	var before int64
	for i, key := range k.pool.values.Keys {
		before += int64(k.counts[2*i])
		equal, sampled := int64(k.counts[2*i+1]), int64(k.pool.values.Counts[i])
		if sampled > equal {
			return false
		}
		for _, place := range choose(sampled, equal, rand.New(&m.random)) {
			s.values = append(s.values, value{key, before + place})
		}
		before += equal
	}
	if s.ground > 0 {
		m.adopt(s, k.extent)
	}
	return true
}

// choose returns m distinct numbers below n, at random and in order (Floyd's algorithm). They
// break the tie among equal readings.
func choose(m, n int64, random *rand.Rand) []int64 {
	chosen := make(map[int64]bool)
	for limit := n - m; limit < n; limit++ {
		pick := random.Int64N(limit + 1)
		if chosen[pick] {
			pick = limit
		}
		chosen[pick] = true
	}
	return slices.Sorted(maps.Keys(chosen))
}

// Append appends the ranks to dst. The encoding marks its own end.
func (k *Ranks) Append(dst []byte, d coding.Domain) []byte {
	w := coding.NewWriter(dst)
	if multiset.WriteExtent(&w, d, k.extent); k.Count() == 0 {
		return w.Bytes()
	}
	w.Bits(uint64(k.label), 16)
	w.Delta(uint64(len(k.counts) / 2))
	var series [2]coding.Series
	for i, count := range k.counts {
		w.Next(&series[i%2], count)
	}
	return w.Bytes()
}

// DecodeRanks reads ranks from the front of src, and returns the bytes after them. They can
// only be merged into others.
func DecodeRanks(src []byte, d coding.Domain) (k *Ranks, rest []byte, err error) {
	r := coding.NewReader(src)
	k = &Ranks{extent: multiset.ReadExtent(&r, d)}
	if k.Count() > 0 {
		k.label = uint16(r.Bits(16))
		k.counts = make([]uint64, 2*r.Count(r.Delta(), 2))
	}
	var series [2]coding.Series
	left := uint64(k.Count())
	for i := range k.counts {
		k.counts[i] = r.AtMost(r.Next(&series[i%2]), left)
		left -= k.counts[i]
	}
	rest, err = r.Rest()
	return k, rest, err
}

// SizeBytes returns about how much memory the pool holds.
func (p *Pool) SizeBytes() int { return p.own.SizeBytes() + p.values.SizeBytes() }

// SizeBytes returns about how much memory the ranks hold.
func (k *Ranks) SizeBytes() int { return 8 * len(k.counts) }

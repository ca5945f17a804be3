// Package halving summarises readings for quantiles in as few bytes as a rank error allows.
//
// A sketch is sorted keys with weights. It starts exact, with a weight of one for each
// reading. To shrink, it rounds the running sum of the weights to a power of two, from one
// random offset: among keys of equal weight that keeps every second one at twice the weight,
// hence the name. Each rounding leaves every rank unbiased and adds a known variance, which
// travels with the sketch. A rounding happens only if the budget of variance allows it, so
// the error holds whatever the order and shape of the merges.
//
// A long log of distinct values is also moved to round numbers nearby, which are shorter to
// write. An answer may then lie between two readings, though never outside their range.
//
// Merging the same readings twice counts them twice. Sketches that are merged need the same
// [Config] and different seeds.
package halving

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/internal/multiset"
	"github.com/rootward/rootward/sketch/rank"
)

// MinBytes is the least [Config.MaxBytes] that can always be kept.
const MinBytes = 48

// Config says how good or how small a sketch is to be.
type Config struct {
	Domain coding.Domain
	// Epsilon is the allowed rank error, as a share of the readings. 0 keeps the sketch exact.
	Epsilon float64
	// Confidence is the chance, below 1, that an answer keeps within its bounds.
	Confidence float64
	// MaxBytes, unless 0, replaces Epsilon: the sketch is as good as this size allows.
	MaxBytes int
}

// Sketch summarises int64 keys. See [coding.Key] for floats.
type Sketch struct {
	config   Config
	random   rand.PCG
	pending  []int64 // readings that are not yet in items
	items    multiset.Set
	extent   rank.Extent // of the readings in items
	variance float64     // bounds that of any rank, in Hoeffding's sense
	snapped  bool        // whether some readings were moved to round numbers

	// Memory that each batch of readings uses again.
	batchCounts []uint64
	snapping    multiset.Set
}

// New returns an empty sketch.
func New(config Config, seed uint64) *Sketch {
	return &Sketch{config: config, random: *rand.NewPCG(seed, ^seed)}
}

// Reset empties the sketch and keeps its memory.
func (s *Sketch) Reset(config Config, seed uint64) {
	*s = Sketch{
		config: config, random: *rand.NewPCG(seed, ^seed), pending: s.pending[:0],
		items: s.items.Emptied(), batchCounts: s.batchCounts, snapping: s.snapping,
	}
}

// batchKeys is the fewest readings of a long log that are sorted together.
const batchKeys = 1 << 14

// Add counts one reading.
func (s *Sketch) Add(key int64) {
	s.pending = append(s.pending, key)
	if half := len(s.pending) / 2; half >= batchKeys && half >= s.items.Len() {
		// Half stays behind, so that the last batch is long enough to snap too.
		s.absorb(s.pending[:half])
		s.pending = slices.Delete(s.pending, 0, half)
		if s.items.Len() > 4*batchKeys {
			s.roundWithin(s.config.budget(float64(s.extent.Count), Whole{}) / 4)
		}
	}
}

// absorb moves readings into items.
func (s *Sketch) absorb(keys []int64) {
	batch := multiset.OfInto(keys, s.batchCounts)
	extent := batch.Extent()
	if s.batchCounts = batch.Counts; snap(s.config.Domain, &batch, &s.snapping, &extent, s.config.snapShare()) {
		s.snapped, batch = true, s.snapping
	}
	s.items.Merge(batch)
	s.extent.Merge(extent)
}

func (s *Sketch) flush() {
	switch len(s.pending) {
	case 0:
	case 1:
		s.items.Merge(multiset.Set{Keys: s.pending, Counts: []uint64{1}})
		s.extent.Add(s.pending[0])
	default:
		s.absorb(s.pending)
	}
	s.pending = s.pending[:0]
}

// Merge adds the readings of other, and uses it up.
func (s *Sketch) Merge(other *Sketch) {
	other.flush()
	if s.items.Len() < other.items.Len() {
		s.items, other.items = other.items, s.items
	}
	s.items.Merge(other.items)
	s.extent.Merge(other.extent)
	s.variance += other.variance
	s.snapped = s.snapped || other.snapped
}

// Count returns the number of readings.
func (s *Sketch) Count() int64 { return s.extent.Count + int64(len(s.pending)) }

// Exact reports whether the sketch still holds every reading.
func (s *Sketch) Exact() bool {
	s.flush()
	return s.variance == 0 && !s.snapped
}

// Doubt returns how far, in readings, a rank may be off, with the configured confidence.
func (s *Sketch) Doubt() int64 {
	s.flush()
	doubt := rank.Deviations(s.config.Confidence) * math.Sqrt(s.variance)
	if s.snapped {
		doubt += s.config.snapShare() * float64(s.extent.Count)
	}
	return int64(min(doubt, 1<<61)) // errors are whole numbers
}

// Table returns what the sketch knows of ranks.
func (s *Sketch) Table() rank.Table {
	doubt := s.Doubt()
	table := rank.FromWeights(s.extent, s.items.Keys, s.items.Counts, doubt, doubt)
	if !s.snapped {
		return table.PinEnds()
	}
	// The ends were moved outwards, so they are bounds but must not be answers.
	if n := s.items.Len(); n > 0 {
		for i := len(table) - 1; i >= 0 && table[i].Key >= s.items.Keys[n-1]; i-- {
			table[i].Estimate, table[i].High = s.extent.Count, s.extent.Count
		}
	}
	return table
}

// SizeBytes returns about how much memory the sketch holds.
func (s *Sketch) SizeBytes() int { return 8*len(s.pending) + s.items.SizeBytes() }

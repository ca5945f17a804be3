package munro

import (
	"math/bits"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/internal/multiset"
)

// Append appends the sketch to dst. The encoding marks its own end, and omits the domain and
// the memory.
func (s *Sketch) Append(dst []byte) []byte {
	w := coding.NewWriter(dst)
	multiset.Sort(s.unfilled)
	w.Rice(uint64(bits.TrailingZeros(uint(s.k))), 3)
	exact := s.Uncertainty() == 0
	if w.Bool(exact); !exact {
		multiset.WriteExtent(&w, s.domain, s.extent)
		w.Delta(uint64(s.over))
		w.Delta(uint64(s.under))
	}
	w.Gamma(uint64(len(s.unfilled)))
	w.Sorted(s.domain, s.unfilled)
	w.Gamma(uint64(len(s.full)))
	level := 0
	for _, b := range s.full {
		w.Gamma(uint64(b.level - level))
		w.Sorted(s.domain, b.values)
		level = b.level
	}
	return w.Bytes()
}

// Decode fills an empty sketch from the front of src, and returns the bytes after it.
// After an error the sketch is still empty.
func (s *Sketch) Decode(src []byte) (rest []byte, err error) {
	r := coding.NewReader(src)
	read := Sketch{domain: s.domain, memory: s.memory}
	read.k = 1 << r.AtMost(r.Rice(3), uint64(bits.TrailingZeros(maxLength)))
	exact := r.Bool()
	if !exact {
		read.extent = multiset.ReadExtent(&r, s.domain)
		read.over = int64(r.AtMost(r.Delta(), 64*multiset.MaxCount))
		read.under = int64(r.AtMost(r.Delta(), 64*multiset.MaxCount))
	}
	var weight int64
	readValues := func(n uint64, level int) []int64 {
		if weight += int64(r.AtMost(n, uint64(multiset.MaxCount-weight)>>level)) << level; !exact {
			return multiset.ReadKeys(&r, s.domain, n, read.extent)
		}
		values := r.Sorted(s.domain, nil, n)
		for _, key := range values {
			read.extent.Add(key)
		}
		return values
	}
	read.unfilled = readValues(r.AtMost(r.Gamma(), uint64(read.k-1)), 0)
	level := 0
	for range r.Count(r.Gamma(), read.k) {
		level += int(r.AtMost(r.Gamma(), uint64(48-level)))
		read.full = append(read.full, buffer{level, readValues(uint64(read.k), level)})
	}
	if weight > read.extent.Count || weight+read.under < read.extent.Count || exact != (read.Uncertainty() == 0) {
		r.Fail(coding.ErrCorrupt)
	}
	if rest, err = r.Rest(); err == nil {
		*s = read
	}
	return rest, err
}

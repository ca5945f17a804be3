package coding_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rootward/rootward/sketch/coding"
)

func Example() {
	keys := []int64{coding.Key(18.61), coding.Key(18.64), coding.Key(18.7), coding.Key(19)}
	var w coding.Writer
	w.Sorted(coding.Floats, keys)

	r := coding.NewReader(w.Bytes())
	for _, key := range r.Sorted(coding.Floats, nil, 4) {
		fmt.Println(coding.FromKey(key))
	}
	fmt.Println(len(w.Bytes()), "bytes", r.Close())
	// Output:
	// 18.61
	// 18.64
	// 18.7
	// 19
	// 5 bytes <nil>
}

var risingFloats = []float64{
	math.Inf(-1), -math.MaxFloat64, -1e19, -12.5, -5e-324, 0, 1e-9, 0.1, 0.30000000000000004,
	18.61, 19.9884, 1 << 50, 1e19, math.Inf(1), math.NaN(),
}

func TestEveryCodeReadsBackNumbersOfEveryLength(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	values := []uint64{0, 1, math.MaxUint64, math.MaxUint64 - 1, 1 << 63}
	for range 2000 {
		values = append(values, rng.Uint64()>>rng.IntN(64))
	}
	var w coding.Writer
	var written, read coding.Series
	for i, v := range values {
		w.Bits(v, 64)
		w.Uvarint(v)
		w.Gamma(v)
		w.Delta(v)
		w.Rice(v, uint(i%64))
		w.Uint(v)
		w.Int(int64(v))
		w.Varint(int64(v))
		w.Next(&written, v)
	}
	r := coding.NewReader(w.Bytes())
	for i, v := range values {
		got := []uint64{
			r.Bits(64), r.Uvarint(), r.Gamma(), r.Delta(), r.Rice(uint(i % 64)),
			r.Uint(), uint64(r.Int()), uint64(r.Varint()), r.Next(&read),
		}
		if slices.Min(got) != v || slices.Max(got) != v {
			t.Fatalf("%d read back as %d", v, got)
		}
	}
	if err := r.Close(); err != nil {
		t.Fatal(err)
	}
}

func TestKeysKeepOrderWithNaNLastAndOneZero(t *testing.T) {
	for i, f := range risingFloats {
		if i > 0 && coding.Key(risingFloats[i-1]) >= coding.Key(f) {
			t.Errorf("key of %v does not follow that of %v", f, risingFloats[i-1])
		}
		if back := coding.FromKey(coding.Key(f)); math.Float64bits(back) != math.Float64bits(f) {
			t.Errorf("%v came back as %v", f, back)
		}
	}
	if key := coding.Key(math.Copysign(0, -1)); key != 0 {
		t.Errorf("key of -0 is %d", key)
	}
}

func TestFloatsLoseNothing(t *testing.T) {
	for _, f := range append([]float64{math.Copysign(0, -1)}, risingFloats...) {
		back, rest, err := coding.ReadFloat(coding.AppendFloat(nil, f))
		if err != nil || len(rest) > 0 || math.Float64bits(back) != math.Float64bits(f) {
			t.Errorf("%v came back as %v, %v, %v", f, back, rest, err)
		}
	}
	if n := len(coding.AppendFloat(nil, 18.61)); n != 2 {
		t.Errorf("18.61 takes %d bytes, want 2", n)
	}
}

func TestSortedRunsReadBackAndAreSmall(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, c := range []struct {
		name       string
		domain     coding.Domain
		bitsPerKey float64
		draw       func() int64
	}{
		{"16-bit", coding.Integers, 7.8, func() int64 { return rng.Int64N(1 << 16) }},
		{"64-bit", coding.Integers, 56, func() int64 { return int64(rng.Uint64()) }},
		{"half minutes", coding.Integers, 3.3, func() int64 { return 1e15 + 30e6*rng.Int64N(2000) }},
		{"hundredths", coding.Floats, 3.5, func() int64 { return coding.Key(math.Round(rng.NormFloat64()*500) / 100) }},
		{"constant", coding.Floats, 1.1, func() int64 { return coding.Key(2.67) }},
		{"extremes", coding.Floats, 3, func() int64 { return coding.Key(risingFloats[rng.IntN(len(risingFloats))]) }},
	} {
		for _, n := range []int{0, 1, 2, 3, 20, 1000} {
			keys := make([]int64, n)
			for i := range keys {
				keys[i] = c.draw()
			}
			slices.Sort(keys)
			var w coding.Writer
			w.Sorted(c.domain, keys)
			r := coding.NewReader(w.Bytes())
			if got := r.Sorted(c.domain, nil, uint64(n)); !slices.Equal(got, keys) || r.Close() != nil {
				t.Fatalf("%s: %d keys read back wrong: %v", c.name, n, r.Err())
			}
			if cost := float64(w.BitLen()) / 1000; n == 1000 && cost > c.bitsPerKey {
				t.Errorf("%s: %.2f bits a key, want at most %v", c.name, cost, c.bitsPerKey)
			}
		}
	}
}

func TestTallyHoldsHugeCountsInFewBytes(t *testing.T) {
	keys, counts := []int64{-3, 7, 8}, []uint64{1, 1e12, 4}
	var w coding.Writer
	w.Tally(coding.Integers, keys, counts)
	r := coding.NewReader(w.Bytes())
	gotKeys, gotCounts := r.Tally(coding.Integers, nil, nil)
	if !slices.Equal(gotKeys, keys) || !slices.Equal(gotCounts, counts) || r.Close() != nil || len(w.Bytes()) > 20 {
		t.Errorf("got %v × %v from %d bytes: %v", gotKeys, gotCounts, len(w.Bytes()), r.Err())
	}
}

func TestAClaimedLengthIsCheckedBeforeAllocating(t *testing.T) {
	r := coding.NewReader([]byte{1, 2, 3})
	if got := r.Sorted(coding.Integers, nil, 1<<60); got != nil || !errors.Is(r.Err(), coding.ErrTruncated) {
		t.Errorf("got %v, %v", got, r.Err())
	}
}

func FuzzTally(f *testing.F) {
	var w coding.Writer
	w.Tally(coding.Floats, []int64{coding.Key(1.5), coding.Key(2), coding.Key(7.25)}, []uint64{1, 9, 2})
	f.Add(w.Bytes())
	f.Fuzz(func(t *testing.T, data []byte) {
		r := coding.NewReader(data)
		keys, counts := r.Tally(coding.Floats, nil, nil)
		if !slices.IsSorted(keys) || len(keys) != len(counts) || len(keys) > 8*len(data) {
			t.Errorf("read %v × %v", keys, counts)
		}
	})
}

func BenchmarkSorted(b *testing.B) {
	rng := rand.New(rand.NewPCG(3, 3))
	keys := make([]int64, 1000)
	for i := range keys {
		keys[i] = coding.Key(math.Round(rng.NormFloat64()*5000) / 100)
	}
	slices.Sort(keys)
	buf, out := make([]byte, 0, 8000), make([]int64, 0, 1000)
	b.ReportAllocs()
	for b.Loop() {
		w := coding.NewWriter(buf)
		w.Sorted(coding.Floats, keys)
		r := coding.NewReader(w.Bytes())
		r.Sorted(coding.Floats, out, 1000)
	}
}

func TestCountsReadBackAndCostAboutTheirEntropy(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for _, c := range []struct {
		name         string
		bitsPerCount float64
		draw         func() uint64
	}{
		{"equal", 0.03, func() uint64 { return 4096 }},
		{"one in twenty differs", 0.45, func() uint64 { return 64 >> (rng.IntN(20) / 19) }},
		{"powers of two", 2.6, func() uint64 { return 1 << 20 >> min(20, int(rng.ExpFloat64()/math.Ln2)) }},
		{"all different", 21, func() uint64 { return 1 + rng.Uint64N(1<<20) }},
	} {
		for _, n := range []int{1, 2, 3, 7, 30, 1000} {
			counts := make([]uint64, n)
			for i := range counts {
				counts[i] = c.draw()
			}
			var w coding.Writer
			w.Counts(counts)
			r := coding.NewReader(w.Bytes())
			if got := r.Counts(nil, n); !slices.Equal(got, counts) || r.Close() != nil {
				t.Fatalf("%s: %v read back as %v: %v", c.name, counts, got, r.Err())
			}
			if cost := float64(w.BitLen()) / 1000; n == 1000 && cost > c.bitsPerCount {
				t.Errorf("%s: %.2f bits a count, want at most %v", c.name, cost, c.bitsPerCount)
			}
		}
	}
}

func TestBelowCodesEveryChoiceInTheFewestBits(t *testing.T) {
	for n := uint64(1); n <= 70; n++ {
		for v := range n {
			w := coding.NewWriter(nil)
			w.Below(v, n)
			if most := int(math.Ceil(math.Log2(float64(n)))); w.BitLen() > most {
				t.Errorf("%d of %d takes %d bits, want at most %d", v, n, w.BitLen(), most)
			}
			if r := coding.NewReader(w.Bytes()); r.Below(n) != v || r.Close() != nil {
				t.Errorf("%d of %d does not come back", v, n)
			}
		}
		for b := range 256 {
			if r := coding.NewReader([]byte{byte(b)}); r.Below(n) >= n {
				t.Errorf("the byte %d gives a choice beyond %d", b, n)
			}
		}
	}
}

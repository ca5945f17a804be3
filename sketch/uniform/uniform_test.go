package uniform_test

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/uniform"
)

func Example() {
	const capacity, seed = 100, 1
	north, south := uniform.New[string](capacity, seed), uniform.New[string](capacity, seed)
	north.Add(1, "oak")
	north.Add(2, "elm")
	south.Add(2, "elm") // Mote 2 is heard on both paths.
	south.Add(3, "ash")
	north.Merge(south)
	fmt.Println(north.Values(), north.Complete())
	// Output: [oak elm ash] true
}

var codec coding.IntegerCodec

type encodable interface {
	Write(*coding.Writer, coding.Codec[int64])
	Read(*coding.Reader, coding.Codec[int64])
}

func encode(s encodable) []byte {
	var w coding.Writer
	s.Write(&w, codec)
	return w.Bytes()
}

func decode(s encodable, src []byte) error {
	r := coding.NewReader(src)
	s.Read(&r, codec)
	return r.Close()
}

func pass[S encodable](t *testing.T, from, to S) S {
	t.Helper()
	if err := decode(to, encode(from)); err != nil {
		t.Fatal(err)
	}
	return to
}

// origins hold the values 0 to 59 in very unequal parts.
var origins = [][]int64{span(0, 1), span(1, 3), span(3, 10), span(10, 59), span(59, 60)}

func span(from, to int64) (values []int64) {
	for v := from; v < to; v++ {
		values = append(values, v)
	}
	return values
}

func TestEveryValueIsAsLikelyToBeDrawn(t *testing.T) {
	const capacity, runs = 6, 4000
	for name, draw := range map[string]func(seed uint64) []int64{
		"sample": func(seed uint64) []int64 {
			all := uniform.New[int64](capacity, seed)
			for origin, values := range origins {
				own := uniform.New[int64](capacity, seed)
				own.Add(uint64(origin), values...)
				all.Merge(pass(t, own, uniform.New[int64](capacity, seed)))
				all.Add(uint64(origin/2), origins[origin/2]...)
			}
			return all.Values()
		},
		"reservoir": func(seed uint64) []int64 {
			all := uniform.NewReservoir[int64](capacity, seed<<8)
			for origin, values := range origins {
				own := uniform.NewReservoir[int64](capacity, seed<<8+uint64(origin)+1)
				for _, v := range values {
					own.Add(v)
				}
				all.Merge(pass(t, own, uniform.NewReservoir[int64](capacity, 0)))
			}
			return all.Values()
		},
	} {
		var drawn [60]float64
		for seed := range uint64(runs) {
			values := slices.Compact(slices.Sorted(slices.Values(draw(seed))))
			if len(values) != capacity {
				t.Fatalf("%s, seed %d: the different values are %v", name, seed, values)
			}
			for _, v := range values {
				drawn[v]++
			}
		}
		const expected = runs * capacity / 60
		for v, times := range drawn {
			if math.Abs(times-expected) > 4.5*math.Sqrt(expected) {
				t.Errorf("%s: %d was drawn %g times, want about %d", name, v, times, expected)
			}
		}
	}
}

func TestBoundsHoldForAFittedSampleOfHugeOrigins(t *testing.T) {
	const runs, confidence, each, budgetBytes = 1000, 0.9, 1_000_000_000, 120
	var populationMisses, shareMisses, mean float64
	for seed := range uint64(runs) {
		s := uniform.New[int64](200, seed)
		for origin := range uint64(4) {
			s.AddDrawn(origin, each, each, func(i uint64) int64 { return int64(i % 1000) })
		}
		if s.Fit(8*budgetBytes, codec); len(encode(s)) > budgetBytes {
			t.Fatalf("seed %d: %d bytes", seed, len(encode(s)))
		}
		s = pass(t, s, uniform.New[int64](200, seed))
		estimate, lower, upper := s.Population(confidence)
		if mean += estimate / runs; lower > 4*each || upper < 4*each {
			populationMisses++
		}
		size := len(s.Values())
		hits := len(slices.DeleteFunc(s.Values(), func(v int64) bool { return v >= 300 }))
		if lower, upper := uniform.ShareBounds(hits, size, confidence); lower > 0.3 || upper < 0.3 {
			shareMisses++
		}
	}
	if max(populationMisses, shareMisses) > runs*(1-confidence) || math.Abs(mean/(4*each)-1) > 0.03 {
		t.Errorf("%g and %g misses in %d runs; the mean population is %g", populationMisses, shareMisses, runs, mean)
	}
}

func TestAnOriginThatHoldsFewValuesLimitsTheSample(t *testing.T) {
	s := uniform.New[int64](100, 1)
	s.Add(1, slices.Repeat([]int64{1}, 1000)...)
	s.AddDrawn(2, 1000, 10, func(uint64) int64 { return 2 })
	if size := len(s.Values()); size < 12 || size > 35 {
		t.Errorf("the sample has %d values, want about ten of each origin", size)
	}
}

func TestSizeForErrorInvertsRankError(t *testing.T) {
	size := uniform.SizeForError(0.01, 0.99)
	if uniform.RankError(size, 0.99) > 0.01 || uniform.RankError(size-1, 0.99) <= 0.01 {
		t.Errorf("size %d has the error %g", size, uniform.RankError(size, 0.99))
	}
}

func FuzzRead(f *testing.F) {
	const capacity = 1 << 30
	sample, reservoir := uniform.New[int64](capacity, 1), uniform.NewReservoir[int64](capacity, 1)
	for origin, values := range origins {
		sample.Add(uint64(origin), values...)
		sample.Fit(200, codec)
		reservoir.Add(values[0])
		f.Add(encode(sample))
		f.Add(encode(reservoir))
	}
	f.Fuzz(func(t *testing.T, src []byte) {
		for _, empty := range []func() encodable{
			func() encodable { return uniform.New[int64](capacity, 1) },
			func() encodable { return uniform.NewReservoir[int64](capacity, 1) },
		} {
			if read := empty(); decode(read, src) == nil && !bytes.Equal(encode(pass(t, read, empty())), encode(read)) {
				t.Errorf("a %T changed in encoding", read)
			}
		}
	})
}

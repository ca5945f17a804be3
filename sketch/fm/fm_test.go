package fm_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/fm"
)

func Example() {
	const bitmaps, seed = 64, 1

	// Motes 400 to 599 reach the base station by both paths.
	north, south := fm.New(bitmaps, seed), fm.New(bitmaps, seed)
	for mote := range uint64(600) {
		north.InsertSum(mote, 45)
		south.InsertSum(mote+400, 45)
	}
	north.Merge(south)

	lower, upper := north.Bounds(0.99)
	fmt.Println(lower < 45000 && 45000 < upper)
	// Output: true
}

func encode(s interface{ Write(*coding.Writer) }) []byte {
	var w coding.Writer
	s.Write(&w)
	return w.Bytes()
}

func decode(src []byte, bitmaps int, seed uint64) (*fm.Sketch, error) {
	s, r := fm.New(bitmaps, seed), coding.NewReader(src)
	s.Read(&r)
	return s, r.Close()
}

// The paper's theorems 5 and 6: a sum is estimated as well as a count of as many items.
func TestEveryInsertHasTheErrorOfPCSA(t *testing.T) {
	const bitmaps, runs, confidence = 20, 1000, 0.95
	for name, c := range map[string]struct {
		keys   uint64
		each   float64
		insert func(s *fm.Sketch, key uint64)
	}{
		"count":         {900, 1, (*fm.Sketch).Insert},
		"small values":  {20, 50, func(s *fm.Sketch, key uint64) { s.InsertSum(key, 50) }},
		"16-bit values": {2, 65535, func(s *fm.Sketch, key uint64) { s.InsertSum(key, 65535) }},
		"63-bit values": {1, 9e18, func(s *fm.Sketch, key uint64) { s.InsertSum(key, 9e18) }},
		"fractions":     {2, 1e-9, func(s *fm.Sketch, key uint64) { s.InsertFloat(key, 1e-9) }},
	} {
		var bias, squares, misses float64
		sum := float64(c.keys) * c.each
		for seed := range uint64(runs) {
			s := fm.New(bitmaps, seed)
			for key := range c.keys {
				c.insert(s, key)
			}
			miss := s.Estimate()/sum - 1
			bias, squares = bias+miss/runs, squares+miss*miss/runs
			if lower, upper := s.Bounds(confidence); sum < lower || sum > upper {
				misses++
			}
		}
		if want := 0.78 / math.Sqrt(bitmaps); math.Abs(bias) > 0.02 || math.Abs(math.Sqrt(squares)/want-1) > 0.1 {
			t.Errorf("%s: bias %.3f and standard error %.3f, want 0 and %.3f", name, bias, math.Sqrt(squares), want)
		}
		if misses > runs*(1-confidence) {
			t.Errorf("%s: the bounds missed in %g of %d runs", name, misses, runs)
		}
	}
}

func TestSmallCountsHaveNoFloor(t *testing.T) {
	const runs = 200
	for _, count := range []uint64{0, 1, 2, 10, 100, 400} {
		var mean, misses float64
		for seed := range uint64(runs) {
			s := fm.New(64, seed)
			s.InsertSum(1, count)
			mean += s.Estimate() / runs
			if lower, upper := s.Bounds(0.95); float64(count) < lower || float64(count) > upper {
				misses++
			}
		}
		if math.Abs(mean-float64(count)) > 0.04*float64(count) || misses > 0.05*runs {
			t.Errorf("%d items are estimated as %g on average, with %g misses", count, mean, misses)
		}
	}
}

func TestPathsAndDuplicatesLeaveNoTrace(t *testing.T) {
	const bitmaps = 20
	for seed := range uint64(30) {
		random := rand.New(rand.NewPCG(seed, 0))
		direct, merged := fm.New(bitmaps, seed), fm.New(bitmaps, seed)
		for key := range uint64(10) {
			value, own := random.Uint64N(1<<(1+seed)), fm.New(bitmaps, seed)
			direct.InsertSum(key, value)
			own.InsertSum(key, value)
			received, err := decode(encode(own), bitmaps, seed)
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			merged.Merge(received)
			merged.Merge(own)
		}
		if !bytes.Equal(encode(merged), encode(direct)) {
			t.Errorf("seed %d: merging gives %g, inserting %g", seed, merged.Estimate(), direct.Estimate())
		}
	}
}

func TestRunLengthsTakeUnderHalfOfTwentyBitmapsOfSixteenBits(t *testing.T) {
	s := fm.New(20, 1)
	s.InsertSum(1, 45000)
	if s.Bits() >= 20*16/2 {
		t.Errorf("the sketch takes %d bits", s.Bits())
	}
}

func TestFitDropsBitmapsAndWidensTheBounds(t *testing.T) {
	misses := 0
	for seed := range uint64(200) {
		s, budgetBytes := fm.New(60, seed), fm.MinBytes+int(seed%30)
		s.InsertFloat(1, 1e300)
		s.Fit(8 * budgetBytes)
		received, err := decode(encode(s), 60, seed)
		if err != nil || len(encode(s)) > budgetBytes {
			t.Fatalf("seed %d: %d bytes for a budget of %d, error %v", seed, len(encode(s)), budgetBytes, err)
		}
		if lower, upper := received.Bounds(0.95); lower > 1e300 || upper < 1e300 {
			misses++
		}
	}
	if misses > 10 {
		t.Errorf("the bounds missed in %d of 200 runs", misses)
	}
}

func TestRadixIsAsAccurate(t *testing.T) {
	const bitmaps, runs, value = 20, 300, 0x9a_f3_c4_e1
	var squares float64
	for seed := range uint64(runs) {
		sent, received := fm.NewRadix(bitmaps, 8, seed), fm.NewRadix(bitmaps, 8, seed)
		for key := range uint64(10) {
			sent.InsertSum(key, value)
		}
		r := coding.NewReader(encode(sent))
		if received.Read(&r); r.Close() != nil {
			t.Fatalf("seed %d: %v", seed, r.Err())
		}
		received.Merge(sent)
		squares += math.Pow(received.Estimate()/(10*value)-1, 2)
	}
	if rms := math.Sqrt(squares / runs); rms > 1.15*0.78/math.Sqrt(bitmaps) {
		t.Errorf("standard error %.3f", rms)
	}
}

func FuzzRead(f *testing.F) {
	const bitmaps = 20
	s := fm.New(bitmaps, 1)
	for key := range uint64(20) {
		f.Add(encode(s))
		s.InsertSum(key, 1<<(3*key))
	}
	f.Add(bytes.Repeat([]byte{0xff}, 16))
	f.Fuzz(func(t *testing.T, src []byte) {
		read, err := decode(src, bitmaps, 1)
		if err != nil {
			return
		}
		encoded := encode(read)
		if again, err := decode(encoded, bitmaps, 1); err != nil || again.Estimate() != read.Estimate() {
			t.Errorf("%g became %g in encoding: %v", read.Estimate(), again.Estimate(), err)
		}
		if _, err := decode(encoded[:len(encoded)-1], bitmaps, 1); err == nil {
			t.Error("a truncated sketch was accepted")
		}
	})
}

func BenchmarkInsertSum(b *testing.B) {
	for _, valueBits := range []int{8, 16, 32, 60} {
		b.Run(fmt.Sprint(valueBits, "bits"), func(b *testing.B) {
			s := fm.New(20, 1)
			for key := uint64(0); b.Loop(); key++ {
				s.InsertSum(key, 1<<valueBits)
			}
		})
	}
}

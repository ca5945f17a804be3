package tally_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/tally"
)

func Example() {
	const seed, budgetBytes = 1, 48
	bitmaps := tally.BitmapsForBytes(budgetBytes)

	// Motes 400 to 599 reach the base station by both paths.
	north, south := tally.New(bitmaps, seed), tally.New(bitmaps, seed)
	for mote := range uint64(600) {
		north.Add(mote, 2.5)
		south.Add(mote+400, 2.5)
	}
	north.Merge(south)
	north.Fit(8 * budgetBytes)

	lower, upper := north.Bounds(0.99)
	fmt.Println(lower < 2500 && 2500 < upper, north.Bits() <= 8*budgetBytes)
	// Output: true true
}

func ExampleCounter() {
	heard := tally.NewCounter(72, 1)
	for _, mote := range []uint64{3, 5, 3, 8, 5} {
		heard.Add(mote, 1)
	}
	heard.Shrink()
	fmt.Println(heard.Estimate(), heard.Exact())
	// Output: 3 true
}

func encode(s *tally.Sketch) []byte {
	var w coding.Writer
	s.Write(&w)
	return w.Bytes()
}

func decode(src []byte, bitmaps int, seed uint64) (*tally.Sketch, error) {
	s, r := tally.New(bitmaps, seed), coding.NewReader(src)
	s.Read(&r)
	return s, r.Close()
}

func TestSumsAreWithin8Point5PercentIn48Bytes(t *testing.T) {
	const budgetBytes, runs = 48, 1000
	bitmaps := tally.BitmapsForBytes(budgetBytes)
	var squares float64
	for seed := range uint64(runs) {
		random := rand.New(rand.NewPCG(seed, 0))
		s, sum, scale := tally.New(bitmaps, seed), 0.0, math.Pow(10, 12*random.Float64()-4)
		for key := range uint64(1) << (seed % 9) {
			weight := scale * random.ExpFloat64()
			s.Add(key, weight)
			sum += weight
		}
		s.Fit(8 * budgetBytes)
		received, err := decode(encode(s), bitmaps, seed)
		if err != nil || len(encode(s)) > budgetBytes {
			t.Fatalf("seed %d: %d bytes, error %v", seed, len(encode(s)), err)
		}
		squares += math.Pow(received.Estimate()/sum-1, 2)
	}
	rms := math.Sqrt(squares / runs)
	t.Logf("RMS error %.4f with %d bitmaps", rms, bitmaps)
	if rms > 0.085 {
		t.Errorf("RMS error %.4f", rms)
	}
}

func TestBoundsHoldAsOftenAsPromised(t *testing.T) {
	const runs, confidence = 1000, 0.95
	for _, c := range []struct {
		bitmaps, budgetBytes int
		weight               float64
	}{{4, 100, 1}, {24, 100, 1e-300}, {24, 14, 1e19}, {200, tally.MinBytes, 1e300}} {
		misses := 0
		for seed := range uint64(runs) {
			s := tally.New(c.bitmaps, seed)
			for key := range uint64(3) {
				s.Add(key, c.weight)
			}
			if s.Fit(8 * c.budgetBytes); s.Bits() > 8*c.budgetBytes {
				t.Fatalf("%+v, seed %d: %d bits", c, seed, s.Bits())
			}
			if lower, upper := s.Bounds(confidence); lower > 3*c.weight || upper < 3*c.weight {
				misses++
			}
		}
		if misses > runs*(1-confidence) {
			t.Errorf("%+v: the bounds missed in %d of %d runs", c, misses, runs)
		}
	}
}

func TestPathsAndDuplicatesLeaveNoTrace(t *testing.T) {
	const bitmaps = 50
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 0))
		direct, merged := tally.New(bitmaps, seed), tally.New(bitmaps, seed)
		paths := []*tally.Sketch{tally.New(bitmaps, seed), tally.New(bitmaps, seed), tally.New(bitmaps, seed)}
		for key := range uint64(30) {
			weight := math.Exp(4 * random.NormFloat64())
			direct.Add(key, weight)
			paths[random.IntN(3)].Add(key, weight)
			paths[random.IntN(3)].Add(key, weight)
		}
		if seed%2 == 1 { // A quarter of the room halves the bitmaps twice, and forgets nothing more.
			direct.Fit(110)
			paths[1].Fit(110)
			if direct.Bits() > 100 || paths[1].Bits() > 100 {
				continue
			}
		}
		for _, i := range []int{2, 0, 1, 0} {
			received, err := decode(encode(paths[i]), bitmaps, seed)
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			merged.Merge(received)
		}
		if !bytes.Equal(encode(merged), encode(direct)) {
			t.Errorf("seed %d: merging gives %g, adding %g", seed, merged.Estimate(), direct.Estimate())
		}
	}
}

func TestCounterIsExactWhileThatIsSmaller(t *testing.T) {
	const bitmaps = 72
	for _, motes := range []uint64{0, 1, 2, 10, 54, 250, 2000, 100_000} {
		sent, received := tally.NewCounter(bitmaps, motes), tally.NewCounter(bitmaps, motes)
		for mote := range 2 * motes {
			sent.Add(mote%motes, 1)
		}
		sent.Shrink()
		encoded := sent.Append(nil)
		if _, err := received.Decode(encoded); err != nil {
			t.Fatal(err)
		}
		received.Merge(sent)
		lower, upper := received.Bounds(0.999)
		if n := float64(motes); received.Exact() != (motes < 1000) || n < lower || n > upper || len(encoded) > 56 {
			t.Errorf("%d motes: [%g, %g] in %d bytes, exact %t", motes, lower, upper, len(encoded), received.Exact())
		}
	}
}

func FuzzDecode(f *testing.F) {
	const bitmaps = 20
	c := tally.NewCounter(bitmaps, 1)
	for key := range uint64(30) {
		c.Add(key*key, key)
		c.Fit(200 - 4*int(key))
		f.Add(c.Append(nil))
	}
	f.Add(bytes.Repeat([]byte{0xff}, 16))
	f.Fuzz(func(t *testing.T, src []byte) {
		read, again := tally.NewCounter(bitmaps, 1), tally.NewCounter(bitmaps, 1)
		if _, err := read.Decode(src); err != nil {
			return
		}
		encoded := read.Append(nil)
		if _, err := again.Decode(encoded); err != nil || again.Estimate() != read.Estimate() {
			t.Errorf("%g became %g in encoding: %v", read.Estimate(), again.Estimate(), err)
		}
		if _, err := again.Decode(encoded[:len(encoded)-1]); err == nil {
			t.Error("a truncated counter was accepted")
		}
	})
}

// BenchmarkHop is what one mote does: decode a peer, add its own weight, and encode.
func BenchmarkHop(b *testing.B) {
	peer := tally.New(72, 1)
	peer.Add(0, 1000)
	encoded := encode(peer)
	for b.Loop() {
		s, _ := decode(encoded, 72, 1)
		s.Add(1, 20)
		encode(s)
	}
}

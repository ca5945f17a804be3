package classed_test

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/sketch/frequent/classed"
)

func Example() {
	config := classed.Config{Epsilon: 0.01, Bitmaps: 64, Seed: 1}
	north, south := classed.New[string](config), classed.New[string](config)
	shared := map[string]uint64{"crow": 30, "heron": 10}
	north.Add(1, 50, maps.All(map[string]uint64{"crow": 50}))
	north.Add(2, 40, maps.All(shared))
	south.Add(2, 40, maps.All(shared)) // Mote 2 is heard on both paths.
	north.Merge(south)
	for _, e := range north.Evaluate(0.99, strings.Compare).Entries {
		fmt.Println(e.Item, e.Count)
	}
	// Output:
	// crow 80
	// heron 10
}

type summary = classed.Summary[int64]

var codec coding.IntegerCodec

func encode(s *summary) []byte {
	var w coding.Writer
	s.Write(&w, codec)
	return w.Bytes()
}

func decode(config classed.Config, src []byte) (*summary, error) {
	s, r := classed.New[int64](config), coding.NewReader(src)
	s.Read(&r, codec)
	return s, r.Close()
}

// braid sends along a line in which each mote hears the two before it. Every mote sees three
// common items, and ten rare ones of its own.
func braid(t *testing.T, config classed.Config, ready func(*summary)) (last *summary, truth map[int64]uint64) {
	random := rand.New(rand.NewPCG(config.Seed, 0))
	truth = map[int64]uint64{}
	var sent [][]byte
	for mote := range int64(24) {
		counts, total := map[int64]uint64{}, uint64(0)
		for i := range int64(13) {
			item, count := i, 1+random.Uint64N(2000>>i+1)
			if i >= 3 {
				item, count = 100*mote+i, 1+random.Uint64N(80)
			}
			counts[item], truth[item], total = count, truth[item]+count, total+count
		}
		last = classed.New[int64](config)
		last.Add(uint64(mote), total, maps.All(counts))
		for _, src := range sent[max(len(sent)-2, 0):] {
			heard, err := decode(config, src)
			if err != nil {
				t.Fatalf("seed %d: %v", config.Seed, err)
			}
			last.Merge(heard)
		}
		ready(last)
		sent = append(sent, encode(last))
	}
	return last, truth
}

func holds(result classed.Result[int64], truth map[int64]uint64) bool {
	bounds := map[int64]classed.Estimate{}
	for _, e := range result.Entries {
		bounds[e.Item] = e.Estimate
	}
	for item, count := range truth {
		b, kept := bounds[item]
		if !kept {
			b.Upper = result.Missing
		}
		if float64(count) < b.Lower || float64(count) > b.Upper {
			return false
		}
	}
	return true
}

func TestRareItemsAreDroppedAndBoundsHold(t *testing.T) {
	const runs, confidence = 40, 0.9
	misses := 0
	for seed := range uint64(runs) {
		s, truth := braid(t, classed.Config{Epsilon: 0.1, Bitmaps: 24, Seed: seed}, (*summary).Shrink)
		result := s.Evaluate(confidence, cmp.Compare)
		if len(result.Entries) > len(truth)/2 || result.Entries[0].Item > 1 {
			t.Errorf("seed %d: %d of %d items are kept, led by %d", seed, len(result.Entries), len(truth), result.Entries[0].Item)
		}
		if !holds(result, truth) {
			misses++
		}
	}
	if misses > runs*(1-confidence) {
		t.Errorf("the bounds missed in %d of %d runs", misses, runs)
	}
}

func TestFitMeetsTheBudgetAndOwnsUpToWhatItEvicts(t *testing.T) {
	const runs, confidence = 40, 0.9
	misses := 0
	for seed := range uint64(runs) {
		budgetBytes := classed.MinBytes + 3*int(seed)
		s, truth := braid(t, classed.Config{Bitmaps: 12, Seed: seed}, func(s *summary) {
			if s.Fit(8*budgetBytes, codec); len(encode(s)) > budgetBytes {
				t.Fatalf("seed %d: %d bytes for a budget of %d", seed, len(encode(s)), budgetBytes)
			}
		})
		if !holds(s.Evaluate(confidence, cmp.Compare), truth) {
			misses++
		}
	}
	if misses > runs*(1-confidence) {
		t.Errorf("the bounds missed in %d of %d runs", misses, runs)
	}
}

func FuzzRead(f *testing.F) {
	config := classed.Config{Epsilon: 0.1, Bitmaps: 8, Seed: 1}
	s := classed.New[int64](config)
	for origin := range uint64(20) {
		f.Add(encode(s))
		s.Add(origin, 100, maps.All(map[int64]uint64{1: 70, int64(origin) + 2: 30}))
		s.Fit(400, codec)
	}
	f.Fuzz(func(t *testing.T, src []byte) {
		read, err := decode(config, src)
		if err != nil {
			return
		}
		again, err := decode(config, encode(read))
		if err != nil || !bytes.Equal(encode(again), encode(read)) {
			t.Fatalf("the summary changed in encoding: %v", err)
		}
		read.Merge(again)
		read.Evaluate(0.99, cmp.Compare)
	})
}

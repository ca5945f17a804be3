package cost

import (
	"math"
	"slices"

	"github.com/rootward/rootward/network"
)

const (
	// depthSteps is at how many depths the model follows a reading.
	depthSteps = 8
	// longPathHops is the depth from which it takes several hops at a time.
	longPathHops = 100
	// separateShare is the share of the motes that overhear a report whose ways on are their own.
	// The ways of the rest soon meet those of another, and fail with them.
	separateShare = 0.5
	// balanceSteps is how many halvings find the coverage that agrees with its own message sizes.
	balanceSteps = 7
)

// coverage returns the share of the motes whose readings should reach the base station in the
// worst of an epoch's waves. All but one of them carry short reports, which cannot pool retries.
func (r *radio) coverage(multipath bool, waves int, messageBytes func(tier) float64) float64 {
	covered := r.waveCoverage(multipath, messageBytes)
	if waves > 1 {
		return min(covered, r.shortCoverage(multipath))
	}
	return covered
}

// shortCoverage is the coverage of reports of one packet.
func (r *radio) shortCoverage(multipath bool) float64 {
	return r.meanSurvival(make([]float64, len(r.tiers)), multipath)
}

// waveCoverage is the coverage of one wave.
//
// Loss limits itself: a mote that hears fewer readings sends fewer packets, and those are likelier
// to arrive all together. So this looks for the coverage whose messages give that coverage.
func (r *radio) waveCoverage(multipath bool, messageBytes func(tier) float64) float64 {
	sizes := make([]float64, len(r.tiers))
	given := func(covered float64) float64 {
		for i, t := range r.tiers {
			heard := math.Pow(covered, float64(t.place.Height)/float64(t.place.MaxHeight))
			t.place.Subtree, t.overheard = int(math.Ceil(heard*float64(t.place.Subtree))), heard*t.overheard
			sizes[i] = messageBytes(t)
		}
		return r.meanSurvival(sizes, multipath)
	}
	low := given(1)
	if low >= 1 {
		return 1
	}
	high := given(max(low, math.SmallestNonzeroFloat64))
	for step := 0; step < balanceSteps && high > low; step++ {
		if middle := (low + high) / 2; given(middle) > middle {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}

// meanSurvival returns the share of the readings that arrive, given the size of a message in each tier.
func (r *radio) meanSurvival(messageBytes []float64, multipath bool) float64 {
	if r.info.LinkDelivery >= 1 {
		return 1
	}
	var covered float64
	for step := range depthSteps {
		// Depth grows with the motes that are nearer as height does with those below.
		nearer := (float64(step) + 0.5) / depthSteps
		covered += r.survival(messageBytes, multipath, (1+r.growth)*math.Pow(nearer, r.growth)) / depthSteps
	}
	return covered
}

// survival returns the chance that a reading arrives from some multiple of the mean depth.
//
// It works outward from the base station. A reading arrives from a mote if it does from any of
// those that got the mote's message. So in a delta the chance levels off with distance, as
// long as each message reaches more than one mote, while on a tree it only falls. On rings it falls
// too, though more slowly: the ways soon meet again, and some motes have only their parent in the
// next ring. The model knows only mean links, so it expects too much of multipath where all ways
// pass through one mote.
func (r *radio) survival(messageBytes []float64, multipath bool, distance float64) float64 {
	arrives, depth := 1.0, 0.0
	for i, t := range slices.Backward(r.tiers) {
		packets := r.packets(messageBytes[i])
		toParent, overheard := r.arrival(packets, r.rounds), r.arrival(packets, r.tries) // a listener asks for no retries
		listeners := 0.0
		if multipath && r.options.Routing == network.Rings {
			// The number that overhear a message has about Poisson's distribution.
			toParent = 1 - (1-toParent)*math.Exp(-overheard*r.listeners())
		} else if multipath {
			listeners = separateShare * r.listeners()
		}
		for left := distance * t.hops; left > 0 && arrives > 0; {
			// Beside the base station, only half as many are nearer or as near.
			others, hops := listeners*min((1+math.Floor(depth))/2, 1), min(left, max(depth/longPathHops, 1))
			next := 1 - (1-toParent*arrives)*math.Pow(1-overheard*arrives, others)
			arrives, depth, left = min(arrives*math.Pow(next/arrives, hops), 1), depth+hops, left-hops
		}
	}
	return arrives
}

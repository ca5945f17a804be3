package cost

import (
	"cmp"
	"math"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/mote"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/routing"
	"github.com/rootward/rootward/operators/aggregate/summary"
)

// headerBytes is about what addresses and counts add to each packet, beside the transport's overhead.
const headerBytes = 9

// radio models what a network's motes put on the air.
type radio struct {
	info    network.Info
	options network.Options
	tiers   []tier
	// growth is the power of a subtree's size that gives its height: 1 on a line, about a half in a plane.
	growth float64
	// poorTree says that a tree should miss the coverage target even with reports of one packet.
	poorTree bool
}

// newsShare is the part of an overheard report that its listener has not had from another mote.
const newsShare = 0.75

// tier is some motes whose subtrees are of about one size.
type tier struct {
	motes float64
	hops  float64 // that a mean reading makes from them
	place summary.Place
	// overheard is how many motes outside its subtree a mote has heard of on multipath.
	overheard float64
}

// widened returns the place as if all that a mote holds on multipath were its subtree.
func (t tier) widened() summary.Place {
	t.place.Subtree = min(t.place.Subtree+int(math.Round(t.overheard)), max(t.place.Network, 1))
	return t.place
}

// The shares of a mote's neighbours that send after it. On rings they are those of the next ring.
// In a delta, half of its own ring does so too.
const laterOnRings, laterInDelta = 0.3, 0.5

// listeners is how many motes beside the parent merge a report on multipath if they hear it.
func (r *radio) listeners() float64 {
	later := laterInDelta
	if r.options.Routing == network.Rings {
		later = laterOnRings
	}
	return max(later*r.info.Audience/r.info.LinkDelivery-1, 0)
}

func newRadio(info network.Info, options network.Options) *radio {
	r := &radio{info: info, options: options}
	if r.info.LinkDelivery <= 0 {
		r.info.LinkDelivery = 1
	}
	r.info.OverheadBytes += headerBytes
	r.info.PacketBytes = cmp.Or(options.PacketBytes, info.PacketBytes, network.MaxPacketBytes)
	r.growth = math.Log(float64(max(info.Height, 1))) / math.Log(float64(max(info.Motes, 2)))
	for i, motes := range info.Subtrees {
		if i == len(info.Subtrees)-1 {
			motes-- // the base station sends nothing
		}
		size := min(int(math.Round(math.Ldexp(math.Sqrt2, i)-0.4)), max(info.Motes-1, 1))
		if motes > 0 {
			r.tiers = append(r.tiers, tier{motes: float64(motes), place: summary.Place{
				Depth: max(int(info.MeanDepth), 1), Height: int(math.Ceil(math.Pow(float64(size), r.growth))),
				Subtree: size, Network: info.Motes, MaxHeight: max(info.Height, 1),
			}})
		}
	}
	var carried float64
	for _, t := range r.tiers {
		carried += t.motes * float64(t.place.Subtree)
	}
	for i, t := range r.tiers {
		r.tiers[i].hops = info.MeanDepth * t.motes * float64(t.place.Subtree) / carried
		// A mote overhears as many as overhear it, and a mean subtree has one mote more than the mean depth.
		r.tiers[i].overheard = newsShare * r.listeners() * (info.MeanDepth + 1)
	}
	r.poorTree = r.shortCoverage(false) < options.CoverageTarget
	return r
}

// rounds is how often one packet of a message may be sent. A message's packets pool their
// retries, so one may take what the others are not expected to need.
func (r *radio) rounds(packets float64) float64 {
	own, needed := float64(r.options.Retries+1), 1/(r.info.LinkDelivery*r.info.LinkDelivery)
	return min(own+(packets-1)*max(own-needed, 0), mote.PooledTries*own)
}

// tries is how often a packet of a message is sent before it is acknowledged or given up.
func (r *radio) tries(packets float64) float64 {
	both := r.info.LinkDelivery * r.info.LinkDelivery
	return (1 - math.Pow(1-both, r.rounds(packets))) / both
}

// arrival returns the chance that all of a message reaches a mote, if each packet is sent so many
// times. A mean of 1.5 packets stands for messages of one and of two, which fare very differently.
func (r *radio) arrival(packets float64, sendings func(packets float64) float64) float64 {
	whole := func(n float64) float64 { return math.Pow(1-math.Pow(1-r.info.LinkDelivery, sendings(n)), n) }
	fewer, longer := math.Modf(packets)
	return (1-longer)*whole(fewer) + longer*whole(fewer+1)
}

// usesMultipath reports whether motes should send by many paths. An adaptive
// routing starts so if the known links make a tree too poor.
func (r *radio) usesMultipath(chosen network.Routing) bool {
	return chosen == network.Rings || chosen.Adaptive() && r.poorTree
}

// broadcast returns the bytes of one message that is sent once and not acknowledged.
func (r *radio) broadcast(payloadBytes float64) float64 {
	return payloadBytes + r.packets(payloadBytes)*float64(r.info.OverheadBytes)
}

func (r *radio) packets(payloadBytes float64) float64 {
	// Sizes vary about their estimate, so beyond one packet the last is half full.
	return max(payloadBytes/float64(r.info.PacketBytes)+0.5, 1)
}

// unicast returns the bytes of one message to a parent, with its retries and acknowledgements.
func (r *radio) unicast(payloadBytes float64) float64 {
	if r.options.Retries == 0 {
		return r.broadcast(payloadBytes)
	}
	packets := r.packets(payloadBytes)
	acknowledgements := r.info.LinkDelivery * packets * float64(r.info.OverheadBytes)
	return r.tries(packets) * (r.broadcast(payloadBytes) + acknowledgements)
}

// flood returns the bytes that take a message from the base station to every mote.
func (r *radio) flood(payloadBytes float64) float64 {
	relays := r.info.Motes
	if len(r.info.Subtrees) > 0 {
		relays -= r.info.Subtrees[0]
	}
	return float64(relays*routing.Repeats(packet.QualityOf(r.info.LinkDelivery))) * r.broadcast(payloadBytes)
}

// orderCost is what new parameters cost a standing query, in waves of short reports. Over a
// link that can lose them, silence would be ambiguous, so every mote reports again.
func (r *radio) orderCost() float64 {
	cost := r.flood(paramBytes) / (float64(max(r.info.Motes-1, 1)) * r.unicast(paramBytes))
	if r.info.LinkDelivery < 1 {
		cost++
	}
	return cost
}

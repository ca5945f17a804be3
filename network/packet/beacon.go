package packet

import (
	"encoding/binary"
	"math"
)

// Quality is the chance that a packet crosses a link, in 255ths.
type Quality uint8

// Perfect is the quality of a link that loses nothing.
const Perfect Quality = 255

// QualityOf rounds a chance. Only a link that delivers nothing has quality 0,
// and only one that loses next to nothing is [Perfect].
func QualityOf(delivery float64) Quality {
	if delivery <= 0 {
		return 0
	}
	return Quality(min(max(math.Floor(delivery*255+0.05), 1), 255))
}

// Delivery returns the chance that q stands for.
func (q Quality) Delivery() float64 { return float64(q) / 255 }

// Hearing is how well one mote hears another.
type Hearing struct {
	Sender  uint32
	Quality Quality
}

// Extent is the size of the whole network, as the base station has learned it.
type Extent struct {
	Motes  uint32
	Height uint32 // of the base station
	Reach  uint32 // the greatest path cost
}

// Beacon tells a mote's neighbours of its route, and of how well it hears them.
type Beacon struct {
	Sequence uint8
	// Routed is set if the sender has a route. Otherwise only Hears follows.
	Routed bool
	// Boot names the base station's present run. Generation rises while it lasts.
	Boot       uint64
	Generation uint32
	Now        Time

	Parent, Cost, Depth uint32
	// Height, Subtree and Reach describe the sender's subtree.
	Height, Subtree, Reach uint32
	Network                Extent

	Hears []Hearing
}

// Append appends the encoded beacon to dst.
func (b *Beacon) Append(dst []byte) []byte {
	dst = append(dst, b.Sequence, flag(b.Routed, 1))
	if b.Routed {
		dst = binary.AppendVarint(appendNaturals(dst, b.Boot), int64(b.Now))
		dst = appendNaturals(dst, b.Generation, b.Parent, b.Cost, b.Depth, b.Height, b.Subtree, b.Reach,
			b.Network.Motes, b.Network.Height, b.Network.Reach)
	}
	return appendHearings(dst, b.Hears)
}

// Decode reads a beacon. It reuses the room in b.Hears.
func (b *Beacon) Decode(message []byte) error {
	r := reader{src: message}
	*b = Beacon{Sequence: r.byte(), Routed: r.upTo(1) == 1, Hears: b.Hears[:0]}
	if b.Routed {
		b.Boot, b.Now, b.Generation = r.uint64(), r.instant(), r.uint32()
		b.Parent, b.Cost, b.Depth = r.uint32(), r.uint32(), r.uint32()
		b.Height, b.Subtree, b.Reach = r.uint32(), r.uint32(), r.uint32()
		b.Network = Extent{Motes: r.uint32(), Height: r.uint32(), Reach: r.uint32()}
	}
	b.Hears = r.hearings(b.Hears)
	return r.end()
}

func appendHearings(dst []byte, hears []Hearing) []byte {
	dst = appendNaturals(dst, len(hears))
	for _, h := range hears {
		dst = append(appendUint32(dst, h.Sender), byte(h.Quality))
	}
	return dst
}

func (r *reader) hearings(dst []Hearing) []Hearing {
	for range r.count() {
		dst = append(dst, Hearing{Sender: r.uint32(), Quality: Quality(r.byte())})
	}
	return dst
}

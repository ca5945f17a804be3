// Package packet is the format of everything that motes put on the air.
//
// A packet is a [Header] and one part of a message. Decoders accept any bytes:
// they return [ErrMalformed] or [ErrVersion], and allocate no more than a small
// multiple of their input. What they return may point into that input.
// Encryption is the transport's business. docs/protocol.md has the layout.
//
// It is not a public API.
package packet

import (
	"encoding/binary"
	"errors"
	"time"
)

// Version is the version of the format, in the first four bits of every packet.
const Version = 1

// The ways in which decoding fails.
var (
	ErrMalformed = errors.New("malformed packet")
	ErrVersion   = errors.New("packet of an unknown version")
)

// Time is an instant or a duration in microseconds. On the air, instants are
// on the base station's clock.
type Time int64

// Duration converts a length of time.
func (t Time) Duration() time.Duration { return time.Duration(t) * time.Microsecond }

// Kind tells what a packet carries.
type Kind uint8

// The kinds of packet. Those from KindQuery on belong to a query.
const (
	KindBeacon       Kind = iota + 1 // a [Beacon], to all neighbours
	KindAnnouncement                 // an [Announcement], hop by hop to the base station
	KindQuery                        // a [Query] and the [Order] in force
	KindOrder                        // an [Order]
	KindRequest                      // asks the parent for KindQuery
	KindStop                         // ends a query
	KindReport                       // a [Report]
	KindAck                          // acknowledges one part of a report
)

// OfQuery reports whether packets of this kind belong to a query.
func (k Kind) OfQuery() bool { return k >= KindQuery }

// Header starts every packet.
type Header struct {
	Kind Kind
	// Addressed is set if To names a mote. Broadcast is set if any mote may use the packet.
	Addressed, Broadcast bool
	WantAck              bool
	From, To             uint32

	Query uint16
	// Epoch, of which only the low bits are sent, and Wave place a report or its acknowledgement.
	Epoch uint16
	Wave  uint8

	// Origin made an announcement, which has come Hops hops.
	Origin, Hops uint32

	// Serial numbers an order or an announcement. In a report it names the order that the sender follows.
	Serial uint32
	// Message numbers a sender's reports in one wave.
	Message uint32
	// Part, from 0 to LastPart, numbers the packets of a message.
	Part, LastPart uint32
}

const (
	flagAddressed = 1 << iota
	flagBroadcast
	flagWantAck
	flagWave
	flagSerial
	flagMessage
	flagSplit
	flagReserved
)

func flag(set bool, bit byte) byte {
	if set {
		return bit
	}
	return 0
}

// Append appends the encoded header to dst.
func (h *Header) Append(dst []byte) []byte {
	flags := flag(h.Addressed, flagAddressed) | flag(h.Broadcast, flagBroadcast) | flag(h.WantAck, flagWantAck) |
		flag(h.Wave != 0, flagWave) | flag(h.Serial != 0, flagSerial) | flag(h.Message != 0, flagMessage) |
		flag(h.LastPart != 0, flagSplit)
	dst = appendUint32(append(dst, Version<<4|byte(h.Kind), flags), h.From)
	if h.Addressed {
		dst = appendUint32(dst, h.To)
	}
	if h.Kind.OfQuery() {
		dst = binary.LittleEndian.AppendUint16(dst, h.Query)
	}
	switch h.Kind {
	case KindReport, KindAck:
		dst = binary.LittleEndian.AppendUint16(dst, h.Epoch)
	case KindAnnouncement:
		dst = appendUint32(appendUint32(dst, h.Origin), h.Hops)
	}
	if h.Wave != 0 {
		dst = append(dst, h.Wave)
	}
	if h.Serial != 0 {
		dst = appendUint32(dst, h.Serial)
	}
	if h.Message != 0 {
		dst = appendUint32(dst, h.Message)
	}
	if h.LastPart != 0 {
		dst = appendUint32(appendUint32(dst, h.Part), h.LastPart)
	}
	return dst
}

// Decode reads the header of a packet, and returns the part that follows it.
func (h *Header) Decode(packet []byte) (part []byte, err error) {
	r := reader{src: packet}
	first, flags := r.byte(), r.byte()
	if first>>4 != Version && !r.failed {
		return nil, ErrVersion
	}
	*h = Header{
		Kind:      Kind(first & 15),
		Addressed: flags&flagAddressed != 0,
		Broadcast: flags&flagBroadcast != 0,
		WantAck:   flags&flagWantAck != 0,
		From:      r.uint32(),
	}
	if h.Addressed {
		h.To = r.uint32()
	}
	if h.Kind.OfQuery() {
		h.Query = r.fixed16()
	}
	switch h.Kind {
	case KindReport, KindAck:
		h.Epoch = r.fixed16()
	case KindAnnouncement:
		h.Origin, h.Hops = r.uint32(), r.uint32()
	}
	if flags&flagWave != 0 {
		h.Wave = r.byte()
	}
	if flags&flagSerial != 0 {
		h.Serial = r.uint32()
	}
	if flags&flagMessage != 0 {
		h.Message = r.uint32()
	}
	if flags&flagSplit != 0 {
		h.Part, h.LastPart = r.uint32(), r.uint32()
	}
	r.require(h.Kind >= KindBeacon && h.Kind <= KindAck && flags&flagReserved == 0 && h.Part <= h.LastPart)
	return r.rest()
}

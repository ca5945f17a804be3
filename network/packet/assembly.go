package packet

import "slices"

// MaxMessageBytes is the size of the largest message.
const MaxMessageBytes = 1 << 28

// LastPart returns the number of the last packet of a message.
func LastPart(messageBytes, packetBytes int) uint32 {
	if messageBytes <= packetBytes {
		return 0
	}
	return uint32((messageBytes - 1) / packetBytes)
}

// Part returns what one packet carries of a message.
func Part(message []byte, part uint32, packetBytes int) []byte {
	from := int(part) * packetBytes
	return message[from:min(from+packetBytes, len(message))]
}

// Assembly puts a message together from parts that may come in any order, and
// more than once. It holds only bytes that have arrived.
type Assembly struct {
	message  []byte
	next     uint32
	lastPart uint32
	early    map[uint32][]byte
	held     int
}

// Reset starts on the message that a header belongs to, reusing the memory.
func (a *Assembly) Reset(h *Header) {
	a.message, a.next, a.lastPart, a.early, a.held = a.message[:0], 0, h.LastPart, nil, 0
}

// Add takes a part. It reports whether the assembly now has that part, and
// whether it was the one that completed the message.
func (a *Assembly) Add(h *Header, part []byte) (has, completed bool) {
	switch {
	case h.LastPart != a.lastPart:
		return false, false
	case h.Part < a.next || a.early != nil && a.early[h.Part] != nil:
		return true, false
	case a.held+len(part) > MaxMessageBytes || len(part) == 0 && a.lastPart > 0:
		return false, false
	}
	a.held += len(part)
	if h.Part > a.next {
		if a.early == nil {
			a.early = map[uint32][]byte{}
		}
		a.early[h.Part] = slices.Clone(part)
		return true, false
	}
	a.message = append(a.message, part...)
	for a.next++; len(a.early) > 0 && a.early[a.next] != nil; a.next++ {
		a.message = append(a.message, a.early[a.next]...)
		delete(a.early, a.next)
	}
	return true, a.Complete()
}

// Complete reports whether every part has arrived.
func (a *Assembly) Complete() bool { return a.next > a.lastPart }

// Message returns a complete message. It is valid until the next Reset.
func (a *Assembly) Message() []byte { return a.message }

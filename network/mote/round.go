package mote

import (
	"sync"

	"github.com/rootward/rootward/network/packet"
)

// round is the messages that a mote holds during one wave.
type round struct {
	inbox []*incoming
	index map[uint64]*incoming // of a long inbox

	header  packet.Header // of what is being sent
	out     []byte
	reports []outgoing
	acked   []bool // for each packet of each report
	unacked int
	// tries is how many more times to send, at intervals of retryDelay.
	tries      int
	retryDelay packet.Time
}

// incoming is one message from one sender.
type incoming struct {
	packet.Assembly
	from, number uint32
	// mine is set if it was addressed to this mote, and cached if the cache stands for it.
	mine, cached bool
}

// outgoing is a report in round.out.
type outgoing struct {
	start, end  int
	firstPacket int
	allowance   int // how many more packets it may take
}

const (
	// shortInbox is the length up to which searching an inbox beats an index.
	shortInbox = 16
	// maxSpareBytes keeps one large report from making every later round large.
	maxSpareBytes = 1 << 14
)

// message returns the message that a packet belongs to, starting it if need be.
func (r *round) message(from, number uint32, h *packet.Header) *incoming {
	key := uint64(from)<<32 | uint64(number)
	if r.index != nil {
		if m := r.index[key]; m != nil {
			return m
		}
	} else {
		for _, m := range r.inbox {
			if m.from == from && m.number == number {
				return m
			}
		}
	}
	m := r.grow()
	m.from, m.number, m.mine, m.cached = from, number, false, false
	m.Reset(h)
	if r.index != nil {
		r.index[key] = m
	} else if len(r.inbox) > shortInbox {
		r.index = make(map[uint64]*incoming)
		for _, m := range r.inbox {
			r.index[uint64(m.from)<<32|uint64(m.number)] = m
		}
	}
	return m
}

// grow lengthens the inbox, reusing a message of an earlier wave if it can.
func (r *round) grow() *incoming {
	n := len(r.inbox)
	if n < cap(r.inbox) && r.inbox[:n+1][n] != nil {
		r.inbox = r.inbox[:n+1]
	} else {
		r.inbox = append(r.inbox, new(incoming))
	}
	return r.inbox[n]
}

// spareRounds lets a million motes make do with the rounds of the few that are gathering at once.
var spareRounds = sync.Pool{New: func() any { return new(round) }}

// acquire makes sure that *slot holds a round, and returns it.
func acquire(slot **round) *round {
	if *slot == nil {
		*slot = spareRounds.Get().(*round)
	}
	return *slot
}

// release empties *slot, and keeps its round for the next mote that needs one.
func release(slot **round) {
	if r := *slot; r != nil {
		*slot = nil
		r.recycle()
	}
}

func (r *round) recycle() {
	held := cap(r.out)
	for _, m := range r.inbox {
		held += len(m.Message())
	}
	if held <= maxSpareBytes {
		r.inbox, r.index, r.out, r.reports, r.acked = r.inbox[:0], nil, r.out[:0], r.reports[:0], r.acked[:0]
		spareRounds.Put(r)
	}
}

package station

import (
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/mote"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/routing"
	"github.com/rootward/rootward/operators/aggregate/standing"
	"github.com/rootward/rootward/types"
)

// slotRange is how many times shorter than [Config.Slot] a query may make its slots.
const slotRange = 5

// mostWaves returns how many waves an epoch of a query must have room for.
func mostWaves(q *network.Query) int {
	waves := 1
	for _, scan := range q.Plan.Scans {
		for _, s := range scan.Summaries {
			switch tree, multipath := s.Spec.Tree, s.Spec.Multipath; {
			case tree == standing.Quantiles:
				waves = max(waves, standing.MaxWaves)
			case tree.NewDriver != nil:
				waves = max(waves, max(tree.Waves, 1)+1) // one more, for a guess that was wrong
			case q.Options.Routing.Multipath() && multipath != nil && multipath.NewDriver != nil:
				waves = max(waves, 2)
			}
		}
	}
	return waves
}

func (s *Station) slot() packet.Time { return packet.Time(s.config.Slot.Microseconds()) }

// epochLength returns how long some waves take in the network as it is now.
func (s *Station) epochLength(r network.Routing, slot packet.Time, waves int) packet.Time {
	return packet.Time(waves)*mote.WaveLength(r, slot, s.mote.Route().Network) + lagSlots*slot
}

// Check refuses a query whose period is too short for its waves.
func (s *Station) Check(q network.Query) error {
	waves := mostWaves(&q)
	if q.LastEpoch() > q.FirstEpoch() && q.Period < s.epochLength(q.Options.Routing, s.slot()/slotRange, waves).Duration() {
		return s.errTooShort(q.Period, q.Options.Routing, waves)
	}
	return nil
}

func (s *Station) errTooShort(period time.Duration, r network.Routing, waves int) error {
	least := max(s.epochLength(r, s.slot()/slotRange, waves).Duration(), period).Truncate(time.Millisecond) + time.Millisecond
	return types.Errorf(types.ProgramLimitExceeded, "the network cannot gather an epoch every %s", period).
		WithDetail("The farthest mote is at depth %d, and an epoch of this query may cross the network %d times.", s.mote.Route().Network.Height-1, 2*waves).
		WithHint("Use a period of at least %s, or start the server with a shorter --slot.", least)
}

// timing gives a query the longest slot, up to the given one, with which its waves
// leave a fifth of the period free, for the network to grow into. It also returns their number.
func (s *Station) timing(now packet.Time, q *network.Query, slot packet.Time) (Timing, int) {
	pace, waves := packet.Time(q.Period.Microseconds()), mostWaves(q)
	if q.LastEpoch() == q.FirstEpoch() {
		pace = s.epochLength(q.Options.Routing, slot, 4*(network.MaxWaves+1))
	} else if needed := s.epochLength(q.Options.Routing, slot, waves) * 5 / 4; needed > pace {
		slot = max(packet.Time(float64(slot)*float64(pace)/float64(needed)), routing.HopCost)
	}
	return Timing{
		Slot: slot.Duration(), PacketBytes: s.config.Mote.PacketBytes, Seed: s.config.Seed,
		Begin: max(now, packet.Time(q.Start.UnixMicro())) + lagSlots*slot, Pace: pace,
	}, waves
}

// Outgrown reports whether the network has become too deep for a query's slots.
// Starting the query again gives it shorter ones.
func (s *Station) Outgrown(id uint16) bool {
	q := s.queries[id]
	return s.epochLength(q.query.Routing, q.query.Slot, q.waves) > q.query.Pace
}

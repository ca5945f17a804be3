package station

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/mote"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/routing"
	"github.com/rootward/rootward/types"
)

// Config sets up the base station of a real network.
type Config struct {
	ID   uint32
	Mote mote.Config
	// Slot is the time that one hop of a wave is given, unless a query's period
	// needs a shorter one. All retries fit in half of it.
	Slot time.Duration
	Seed uint64
	// Announced, if set, sees each announcement before it replaces the mote's
	// entry in the roster, which is nil for a newcomer.
	Announced func(a *mote.Announced, before *Member)
}

// Station is the base station of a real network: a mote, a conductor for each
// query, and the roster. Like a mote it is a state machine for one goroutine at
// a time. Its clock is Unix time, which it teaches the motes. After each step,
// the caller sends and resets Out.
type Station struct {
	config  Config
	mote    *mote.Mote
	context mote.Context
	roster  *Roster
	queries map[uint16]*installed
	lastID  uint16
}

// installed is a query that runs.
type installed struct {
	*Conductor
	waves int // that an epoch has room for
	// yields are the waves that have ended and not been collected.
	yields []*mote.Yield
	// wave is the one that was last led. It is over by deadline, whatever has come.
	wave     network.Wave
	deadline packet.Time
	meters   map[uint32]packet.QueryMeter // as each mote last reported
	cost     network.Cost                 // since the last harvest
}

const (
	// lagSlots is how long after an epoch's time its first wave starts, which leaves time to call Lead.
	lagSlots = 2
	// maxYields is how many waves wait for a caller that has fallen behind.
	maxYields = 32
)

// New returns a base station that starts now.
func New(config Config, now packet.Time) *Station {
	s := &Station{config: config, roster: NewRoster(config.ID), queries: map[uint16]*installed{}}
	// Query ids start where those of an earlier run are unlikely to be.
	s.lastID = uint16(uint64(now) * 0x9e3779b97f4a7c15 >> 48)
	s.mote = mote.New(config.ID, routing.NewBaseRouter(config.ID, max(uint64(now)/1000, 1)), &s.config.Mote, now)
	s.Wake(now)
	return s
}

// Out returns the packets to send.
func (s *Station) Out() *mote.Outbox { return &s.context.Out }

// SetFanout is [mote.Mote.SetFanout].
func (s *Station) SetFanout(copies int) { s.mote.SetFanout(copies) }

// Charge is [mote.Mote.Charge].
func (s *Station) Charge(bytes int) { s.mote.Charge(bytes) }

// Roster returns what the motes have announced.
func (s *Station) Roster() *Roster { return s.roster }

// Info describes the network, apart from its columns.
func (s *Station) Info() network.Info {
	info := network.Info{Motes: s.joined(), OverheadBytes: s.config.Mote.OverheadBytes, PacketBytes: s.config.Mote.PacketBytes, Slot: s.config.Slot}
	Describe(&info, s.roster.Census())
	for _, m := range s.roster.members {
		info.ReadingsPerMote += float64(m.Profile.Readings) / float64(s.roster.Len())
		if spacing := m.Profile.Spacing.Duration(); spacing > 0 {
			info.ReadingSpacing = min(cmp.Or(info.ReadingSpacing, spacing), spacing)
		}
		info.SpentJoules = max(info.SpentJoules, EnergyJoules(m.Meter))
		beacons := network.Joules(m.Meter.BeaconBytes, m.Meter.BeaconBytes*int64(len(m.Hears)), 0)
		info.IdleWatts = max(info.IdleWatts, network.SleepWatts+beacons/max(m.Meter.Uptime, s.config.Mote.BeaconPeriod).Duration().Seconds())
	}
	return info
}

// joined also counts motes that beacons have told of, but whose announcements are still to come.
func (s *Station) joined() int { return max(s.roster.Len(), s.Routed()) }

// Routed returns how many motes have a route now, as far as beacons tell. They count
// a subtree twice while it moves, and for as long as its old parent passes for alive.
// So a count beyond the roster stands only as far as there are ids for it.
func (s *Station) Routed() int {
	counted := int(s.mote.Route().Subtree)
	if counted <= s.roster.Len() {
		return counted
	}
	strangers := map[uint32]bool{}
	for _, m := range s.roster.members {
		for _, h := range m.Hears {
			if s.roster.Member(h.Sender) == nil {
				strangers[h.Sender] = true
			}
		}
	}
	return min(counted, s.roster.Len()+len(strangers))
}

// WakeAt returns when to call Wake, and then Collect for the waves that are awaited.
func (s *Station) WakeAt() packet.Time {
	at := s.mote.WakeAt()
	for _, q := range s.queries {
		at = min(at, q.deadline)
	}
	return at
}

// Wake does what is due.
func (s *Station) Wake(now packet.Time) {
	for s.mote.WakeAt() <= now {
		s.mote.Wake(&s.context, now)
		s.absorb(now)
	}
	for _, q := range s.queries {
		if q.deadline <= now {
			q.deadline = mote.Never
		}
	}
}

// Receive takes a packet.
func (s *Station) Receive(now packet.Time, bytes []byte) {
	s.mote.Receive(&s.context, now, bytes)
	s.absorb(now)
}

// absorb takes what the mote's step has left in the context.
func (s *Station) absorb(now packet.Time) {
	c := &s.context
	for _, a := range c.Announced {
		if s.config.Announced != nil {
			s.config.Announced(&a, s.roster.Member(a.ID))
		}
		s.roster.Record(a.ID, a.Announcement, time.UnixMicro(int64(now)))
		for _, meter := range a.Queries {
			if q := s.queries[meter.Query]; q != nil {
				q.account(a.ID, meter)
			}
		}
	}
	if y := c.Yield; y != nil && s.queries[y.Query] != nil {
		q := s.queries[y.Query]
		q.yields = append(q.yields[max(len(q.yields)+1-maxYields, 0):], y)
	}
	c.Announced, c.Yield = nil, nil
}

// account adds what a mote has spent since it last said. Totals that fall mean that it has restarted.
func (q *installed) account(id uint32, m packet.QueryMeter) {
	last := q.meters[id]
	if q.meters[id] = m; m.BytesSent < last.BytesSent {
		last = packet.QueryMeter{}
	}
	sent := m.BytesSent - last.BytesSent
	q.cost.Add(network.Cost{
		RadioBytes: sent, Packets: m.PacketsSent - last.PacketsSent, PayloadBytes: m.PayloadBytes - last.PayloadBytes,
		MaxPayloadBytes: m.LastPayloadBytes, Busiest: id, BusiestBytes: sent,
		EnergyJoules: network.Joules(sent, m.BytesReceived-last.BytesReceived, (m.Listened - last.Listened).Duration()),
	})
}

// Start prepares a query, and returns its id. [Station.Check] tells whether its period is long enough.
func (s *Station) Start(now packet.Time, q network.Query) (uint16, error) {
	return s.StartStretched(now, q, 1)
}

// StartStretched is Start with slots that are some times as long, as far as the period has room.
func (s *Station) StartStretched(now packet.Time, q network.Query, times int) (uint16, error) {
	timing, waves := s.timing(now, &q, min(s.slot()*packet.Time(times), packet.MaxSlot))
	if len(s.queries) >= mote.MaxQueries {
		return 0, errTooManyQueries
	}
	for s.lastID++; s.queries[s.lastID] != nil; {
		s.lastID++
	}
	conductor, err := NewConductor(s.lastID, q, timing, s.roster.Census())
	if err != nil {
		return 0, err
	}
	s.queries[s.lastID] = &installed{Conductor: conductor, waves: waves, deadline: mote.Never, meters: map[uint32]packet.QueryMeter{}}
	return s.lastID, nil
}

var errTooManyQueries = types.Errorf(types.ConfigurationLimitExceeded, "motes can run at most %d queries", mote.MaxQueries)

// Lead starts a wave of a query that has been started and not stopped.
func (s *Station) Lead(now packet.Time, id uint16, w network.Wave) (err error) {
	q := s.queries[id]
	if w.Number > 0 && s.epochLength(q.query.Routing, q.query.Slot, w.Number+1) > q.query.Pace {
		return s.errTooShort(q.query.Pace.Duration(), q.query.Routing, w.Number+1)
	}
	if !slices.Equal(w.Params, q.order.Params) {
		q.yields = nil // they were gathered with other parameters
	}
	if !s.mote.Act(&s.context, now, id, func(base *mote.Duty) { err = q.Lead(&s.context, base, w) }) {
		return errTooManyQueries
	}
	begins := now
	if w.Number == 0 {
		begins = q.Begins(w.Epoch)
	}
	q.wave, q.deadline = w, begins+s.epochLength(q.query.Routing, q.query.Slot, 1)
	s.Wake(now)
	return err
}

// Collect returns the harvest of the wave that was last led, once it is over.
// A wave that was missed altogether has heard from no mote.
func (s *Station) Collect(id uint16) (harvest network.Harvest, over bool) {
	q := s.queries[id]
	if i := slices.IndexFunc(q.yields, func(y *mote.Yield) bool { return y.Epoch == q.wave.Epoch && int(y.Wave) == q.wave.Number }); i >= 0 {
		harvest = q.Harvest(q.yields[i], Population{s.joined(), s.Routed(), maps.Keys(s.roster.members)})
		q.yields = q.yields[i+1:]
	} else if q.deadline != mote.Never {
		return harvest, false
	} else {
		harvest.Joined = s.joined()
	}
	harvest.Cost, q.cost, q.deadline = q.cost, network.Cost{}, mote.Never
	return harvest, true
}

// Stop removes a query from the motes.
func (s *Station) Stop(now packet.Time, id uint16) {
	delete(s.queries, id)
	s.mote.Act(&s.context, now, id, func(base *mote.Duty) { base.Stop(&s.context) })
}

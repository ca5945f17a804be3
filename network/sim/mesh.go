package sim

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/station"
)

// mesh is the routing of one network over time. It goes only forward, so a
// query that lags behind the others meets the routes of the latest.
//
// While nothing changes, beacons are metered but not stepped. Each change in
// the faults sets the routers going, until their routes are quiet again.
type mesh struct {
	*scenario
	current    atomic.Pointer[routes]
	conditions atomic.Pointer[network.Conditions]

	mu sync.Mutex
	at time.Time // up to which beacons are accounted for
	// routers is nil for as long as the routes are the settled ones.
	routers *routers
	// spent is what beacons and announcements have cost each mote, apart from
	// idleRounds on the current routes. It is nil until there is something to count.
	spent      []meter
	idleRounds int64
}

// view is what the table motes is made from.
type view struct {
	at      time.Time // which on a private copy is where its latest query ended
	routes  *routes
	motes   []network.Mote
	beacons []meter
}

func (s *scenario) newMesh(at time.Time, c network.Conditions) *mesh {
	m := &mesh{scenario: s, at: at}
	m.conditions.Store(&c)
	m.current.Store(s.settledIn(s.faults.phase(at), c))
	return m
}

// latest returns the routes as far as they have been simulated. It never waits.
func (m *mesh) latest() *routes { return m.current.Load() }

func (m *mesh) setConditions(c network.Conditions) { m.conditions.Store(&c) }

// routesAt simulates routing up to an instant.
func (m *mesh) routesAt(ctx context.Context, at time.Time) (*routes, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	err := m.advance(ctx, at)
	return m.latest(), err
}

func (m *mesh) advance(ctx context.Context, to time.Time) error {
	if c := *m.conditions.Load(); c != m.latest().weather.Conditions {
		m.resettle(c)
	}
	for {
		w := m.latest().weather
		if w.phase == len(m.faults.changes) || m.faults.changes[w.phase].After(to) {
			return m.pass(ctx, to)
		}
		if err := m.pass(ctx, m.faults.changes[w.phase]); err != nil {
			return err
		}
		m.disturb(m.weatherIn(w.phase+1, w.Conditions))
	}
}

// pass lets the beacon periods go by that end no later than an instant.
func (m *mesh) pass(ctx context.Context, to time.Time) error {
	period, stepped := m.config.BeaconPeriod, false
	for m.routers != nil && m.routers.busy() && to.Sub(m.at) >= period {
		m.at = m.at.Add(period)
		if err := m.routers.round(ctx, m.at); err != nil {
			return err
		}
		if stepped = true; m.routers.restless() {
			m.resettle(m.latest().weather.Conditions)
		}
	}
	if stepped && m.routers != nil {
		m.current.Store(m.routers.routes())
	}
	if rounds := to.Sub(m.at) / period; rounds > 0 {
		m.at, m.idleRounds = m.at.Add(rounds*period), m.idleRounds+int64(rounds)
	}
	return nil
}

// disturb brings in new weather, which the motes have yet to notice.
func (m *mesh) disturb(w *weather) {
	m.closeAccount()
	if m.routers == nil {
		m.routers = newRouters(m.latest(), m.at)
	}
	m.routers.change(w)
	m.current.Store(m.routers.routes())
}

// resettle replaces the routes with those that exact link estimates give.
func (m *mesh) resettle(c network.Conditions) {
	m.closeAccount()
	m.routers = nil
	m.current.Store(m.settledIn(m.latest().weather.phase, c))
}

// closeAccount moves the cost of beacons so far into spent.
func (m *mesh) closeAccount() {
	m.spent, m.idleRounds = m.beaconMeters(), 0
	if m.routers != nil {
		clear(m.routers.air.meters)
	}
}

func (m *mesh) beaconMeters() []meter {
	meters := make([]meter, len(m.layout.ids))
	copy(meters, m.spent)
	if m.idleRounds > 0 {
		m.latest().meterBeacons(meters, m.idleRounds, m.at)
	}
	if m.routers != nil {
		for i := range meters {
			meters[i].add(&m.routers.air.meters[i])
		}
	}
	return meters
}

func (m *mesh) roster() *station.Roster {
	if m.routers != nil {
		return m.routers.roster
	}
	return m.latest().roster()
}

func (m *mesh) view(ctx context.Context, at time.Time) (view, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if err := m.advance(ctx, at); err != nil {
		return view{}, err
	}
	if m.at.After(at) {
		at = m.at
	}
	return view{at: at, routes: m.latest(), motes: m.roster().Motes(), beacons: m.beaconMeters()}, nil
}

func (m *mesh) links(ctx context.Context, at time.Time) ([]network.Link, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if err := m.advance(ctx, at); err != nil {
		return nil, err
	}
	return m.roster().Links(), nil
}

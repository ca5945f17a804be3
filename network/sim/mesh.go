package sim

import (
	"context"
	"time"

	"github.com/rootward/rootward/network"
)

type mesh struct{ routes *routes }

type view struct {
	routes  *routes
	motes   []network.Mote
	beacons []meter
}

func (s *scenario) newMesh(at time.Time, c network.Conditions) *mesh {
	return &mesh{s.settledAt(at, c)}
}
func (m *mesh) latest() *routes                                      { return m.routes }
func (m *mesh) setConditions(network.Conditions)                     {}
func (m *mesh) routesAt(context.Context, time.Time) (*routes, error) { return m.routes, nil }
func (m *mesh) view(context.Context, time.Time) (view, error) {
	return view{m.routes, m.routes.roster().Motes(), make([]meter, len(m.routes.of))}, nil
}
func (m *mesh) links(context.Context, time.Time) ([]network.Link, error) {
	return m.routes.roster().Links(), nil
}

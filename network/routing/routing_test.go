package routing_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/routing"
	"github.com/rootward/rootward/sketch/frequent"
)

// scatter places motes at random in a square, with the base station, mote 0, in
// the middle. Each hears about fourteen others, with a quality from pick.
func scatter(random *rand.Rand, motes int, pick func() packet.Quality) *routing.Graph {
	x, y := []float64{0.5}, []float64{0.5}
	for range motes - 1 {
		x, y = append(x, random.Float64()), append(y, random.Float64())
	}
	g, qualities := &routing.Graph{Offsets: []int32{0}}, map[[2]int]packet.Quality{}
	for i := range motes {
		for j := range motes {
			if i == j || math.Hypot(x[i]-x[j], y[i]-y[j]) > math.Sqrt(14/math.Pi/float64(motes)) {
				continue
			}
			if i < j {
				qualities[[2]int{i, j}], qualities[[2]int{j, i}] = pick(), pick()
			}
			g.Neighbours = append(g.Neighbours, int32(j))
			g.Out, g.Back = append(g.Out, qualities[[2]int{i, j}]), append(g.Back, qualities[[2]int{j, i}])
		}
		g.IDs, g.Offsets = append(g.IDs, uint32(i)), append(g.Offsets, int32(len(g.Neighbours)))
	}
	return g
}

func perfect() packet.Quality { return packet.Perfect }

// mesh runs a router at each mote of a graph.
type mesh struct {
	*routing.Graph
	random  *rand.Rand
	routers []routing.Router
	dead    []bool
}

func newMesh(random *rand.Rand, g *routing.Graph) *mesh {
	m := &mesh{Graph: g, random: random, routers: []routing.Router{routing.NewBaseRouter(0, 1)}, dead: make([]bool, len(g.IDs))}
	for _, id := range g.IDs[1:] {
		m.routers = append(m.routers, routing.NewRouter(id))
	}
	return m
}

// round has the living motes send a beacon each, in any order, and calls after for each.
func (m *mesh) round(after func(mote int)) {
	var beacon packet.Beacon
	for _, i := range m.random.Perm(len(m.IDs)) {
		if m.dead[i] {
			continue
		}
		m.routers[i].Tick(0, &beacon, 14)
		for link := m.Offsets[i]; link < m.Offsets[i+1]; link++ {
			if m.random.Float64() < m.Out[link].Delivery() {
				m.routers[m.Neighbours[link]].Hear(uint32(i), &beacon, 0)
			}
		}
		after(i)
	}
}

func (m *mesh) routes() []routing.Route {
	routes := make([]routing.Route, len(m.routers))
	for i := range routes {
		routes[i] = *m.routers[i].Route()
	}
	return routes
}

func domination(routes []routing.Route) float64 {
	heights := make([]int, routes[0].Height)
	for _, r := range routes {
		if r.Joined {
			heights[r.Height-1]++
		}
	}
	return frequent.DominationFactor(heights)
}

func TestRoutersComeToTheSettledCosts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	m := newMesh(random, scatter(random, 200, perfect))
	for range 80 {
		m.round(func(int) {})
	}
	settled := routing.Settle(m.Graph)
	for i, got := range m.routes() {
		if want := settled[i]; got.Joined != want.Joined || got.Cost != want.Cost || got.Depth != want.Depth || got.Network.Motes != want.Network.Motes {
			t.Errorf("mote %d has %+v, want %+v", i, got, want)
		}
	}
}

func TestAParentIsChosenByExpectedTransmissionsBothWays(t *testing.T) {
	// Mote 2 reaches the base station well but hardly hears it. Mote 3 only listens.
	routes := routing.Settle(&routing.Graph{
		IDs: []uint32{0, 1, 2, 3}, Offsets: []int32{0, 3, 5, 7, 8}, Neighbours: []int32{1, 2, 3, 0, 2, 0, 1, 0},
		Out:  []packet.Quality{255, 51, 255, 255, 255, 255, 255, 0},
		Back: []packet.Quality{255, 255, 0, 255, 255, 51, 255, 255},
	})
	if r := routes[2]; r.Parent != 1 || r.Cost != 2*routing.HopCost || routes[3].Joined {
		t.Errorf("routes: %+v", routes)
	}
}

func TestDeathsAndLossNeverMakeALoop(t *testing.T) {
	for seed := range uint64(6) {
		random := rand.New(rand.NewPCG(seed, 0))
		m := newMesh(random, scatter(random, 60, func() packet.Quality { return packet.Quality(100 + random.IntN(156)) }))
		served := make([]bool, 60) // by a living parent, in one of the last rounds
		for round := range 160 {
			if round > 20 && round < 100 && round%4 == 0 {
				m.dead[1+random.IntN(59)] = true
			}
			m.round(func(start int) {
				if r := m.routers[start].Route(); round >= 150 && r.Joined && !m.dead[r.Parent] {
					served[start] = true
				}
				for mote, hops := start, 0; mote != 0 && m.routers[mote].Route().Joined; mote, hops = int(m.routers[mote].Route().Parent), hops+1 {
					if hops > 60 {
						t.Fatalf("seed %d, round %d: the route of mote %d is a loop", seed, round, start)
					}
				}
			})
		}
		for link, neighbour := range m.Neighbours {
			if m.dead[neighbour] {
				m.Out[link] = 0
			}
		}
		for i, want := range routing.Settle(m.Graph) {
			if !m.dead[i] && served[i] != want.Joined {
				t.Errorf("seed %d: in the end mote %d has %+v", seed, i, m.routers[i].Route())
			}
		}
	}
}

func firstHeard(random *rand.Rand, g *routing.Graph) []routing.Route {
	routes := routing.Settle(g)
	order := random.Perm(len(routes))
	slices.SortFunc(order, func(a, b int) int { return int(routes[b].Depth) - int(routes[a].Depth) })
	for i := range routes {
		routes[i].Height = 1
	}
	for _, i := range order {
		nearer := slices.DeleteFunc(slices.Clone(g.Neighbours[g.Offsets[i]:g.Offsets[i+1]]), func(n int32) bool { return routes[n].Depth >= routes[i].Depth })
		if len(nearer) > 0 {
			parent := &routes[nearer[random.IntN(len(nearer))]]
			parent.Height = max(parent.Height, routes[i].Height+1)
		}
	}
	return routes
}

func TestChoosingHeavyParentsRaisesTheDominationFactor(t *testing.T) {
	const networks = 5
	var plain, settled, learned float64
	for seed := range uint64(networks) {
		random := rand.New(rand.NewPCG(seed, 0))
		m := newMesh(random, scatter(random, 200, perfect))
		for range 70 {
			m.round(func(int) {})
		}
		plain += domination(firstHeard(random, m.Graph)) / networks
		settled += domination(routing.Settle(m.Graph)) / networks
		learned += domination(m.routes()) / networks
	}
	t.Logf("any parent %.2f, settled %.2f, by beacons %.2f", plain, settled, learned)
	if settled <= plain || learned <= plain {
		t.Error("no gain")
	}
}

func TestCensus(t *testing.T) {
	c := routing.NewCensus([]routing.Branch{{Up: 255}, {Parent: 0, Up: 204}, {Parent: 1, Up: 255}, {Parent: 1, Up: 51}})
	if !slices.Equal(c.Heights, []int{2, 1, 1}) || !slices.Equal(c.Subtrees, []int{2, 1, 1}) || c.MeanDepth != 1.25 || c.MaxChildren != 2 {
		t.Errorf("%+v", c)
	}
	if got, want := c.Coverage(0), (1+0.8+0.8+0.16)/4; math.Abs(got-want) > 1e-9 {
		t.Errorf("coverage %v, want %v", got, want)
	}
}

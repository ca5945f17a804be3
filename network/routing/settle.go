package routing

import (
	"cmp"
	"math"
	"slices"

	"github.com/rootward/rootward/network/packet"
)

// Graph is a network's links, with the motes numbered from 0.
type Graph struct {
	IDs  []uint32
	Base int32
	// Neighbours[Offsets[i]:Offsets[i+1]] are the motes that mote i can hear or be heard by, by rising id.
	Offsets, Neighbours []int32
	// Out and Back are parallel to Neighbours: how well the neighbour hears the mote, and the reverse.
	Out, Back []packet.Quality
}

// usable reports whether a link works in both directions.
func (g *Graph) usable(link int32) bool { return g.Out[link] > 0 && g.Back[link] > 0 }

func (g *Graph) cost(link int32) uint32 {
	if g.Out[link]&g.Back[link] == packet.Perfect {
		return HopCost
	}
	return LinkCost(g.Out[link], g.Back[link])
}

// Settle returns the routes that routers come to once their link estimates are
// right: every mote has a parent on a cheapest path.
//
// Among equally cheap parents a mote takes one that is already tall or heavy.
// That leaves most motes low in the tree, and so raises its domination factor.
func Settle(g *Graph) []Route {
	s := settler{Graph: g, routes: make([]Route, len(g.IDs)), parents: make([]int32, len(g.IDs))}
	s.findCosts()
	s.chooseParents()
	s.descend()
	s.listRelatives()
	return s.routes
}

type settler struct {
	*Graph
	routes  []Route
	costs   []uint32
	order   []int32 // the motes that can join, by rising cost
	parents []int32
}

// findCosts is Dijkstra's algorithm with a ring of buckets, one for each cost.
func (s *settler) findCosts() {
	s.costs = slices.Repeat([]uint32{math.MaxUint32}, len(s.IDs))
	s.order = make([]int32, 0, len(s.IDs))
	buckets := make([][]int32, 2*maxLinkCost)
	s.costs[s.Base], buckets[0] = 0, []int32{s.Base}
	for cost, waiting := uint32(0), 1; waiting > 0; cost++ {
		bucket := buckets[cost%(2*maxLinkCost)]
		buckets[cost%(2*maxLinkCost)] = nil
		waiting -= len(bucket)
		for _, mote := range bucket {
			if s.costs[mote] != cost {
				continue
			}
			s.order = append(s.order, mote)
			s.routes[mote] = Route{Joined: true, Up: packet.Perfect, Down: packet.Perfect, Cost: cost, Height: 1, Subtree: 1, Reach: cost}
			for link := s.Offsets[mote]; link < s.Offsets[mote+1]; link++ {
				if !s.usable(link) {
					continue
				}
				if next, through := s.Neighbours[link], add(cost, s.cost(link)); through < s.costs[next] {
					s.costs[next] = through
					buckets[through%(2*maxLinkCost)] = append(buckets[through%(2*maxLinkCost)], next)
					waiting++
				}
			}
		}
	}
}

// leadsHome reports whether a link of a mote starts one of its cheapest paths.
func (s *settler) leadsHome(mote, link int32) bool {
	next := s.costs[s.Neighbours[link]]
	return next < s.costs[mote] && s.usable(link) && next+s.cost(link) == s.costs[mote]
}

// chooseParents works inward one cost at a time, and lets tall motes choose first.
func (s *settler) chooseParents() {
	suitors := make([]int32, len(s.IDs))
	for end := len(s.order); end > 1; {
		start := end - 1
		for s.costs[s.order[start-1]] == s.costs[s.order[start]] {
			start--
		}
		ring := s.order[start:end]
		slices.SortFunc(ring, func(a, b int32) int {
			return cmp.Or(cmp.Compare(s.routes[b].Height, s.routes[a].Height), cmp.Compare(a, b))
		})
		for _, mote := range ring {
			for link := s.Offsets[mote]; link < s.Offsets[mote+1]; link++ {
				if s.leadsHome(mote, link) {
					suitors[s.Neighbours[link]]++
				}
			}
		}
		for _, mote := range ring {
			s.attach(mote, suitors)
		}
		end = start
	}
	s.parents[s.Base], s.routes[s.Base].Parent = s.Base, s.IDs[s.Base]
}

// attach gives a mote the candidate parent with the largest subtree so far, or
// else the one that the most motes could choose.
func (s *settler) attach(mote int32, suitors []int32) {
	best, bestScore := int32(0), uint64(0)
	for link := s.Offsets[mote]; link < s.Offsets[mote+1]; link++ {
		if !s.leadsHome(mote, link) {
			continue
		}
		next := s.Neighbours[link]
		if score := uint64(s.routes[next].Subtree)<<32 | uint64(suitors[next]); score > bestScore {
			best, bestScore = link, score
		}
	}
	parent, r := s.Neighbours[best], &s.routes[mote]
	s.parents[mote], r.Parent, r.Up = parent, s.IDs[parent], s.Out[best]
	s.routes[parent].adopt(r.Height, r.Subtree, r.Reach, s.Back[best])
}

// descend hands down what beacons carry away from the base station.
func (s *settler) descend() {
	base := &s.routes[s.Base]
	base.Network = packet.Extent{Motes: base.Subtree, Height: base.Height, Reach: base.Reach}
	for _, mote := range s.order[1:] {
		s.routes[mote].Depth, s.routes[mote].Network = s.routes[s.parents[mote]].Depth+1, base.Network
	}
}

// listRelatives fills in what each mote knows of its neighbours.
func (s *settler) listRelatives() {
	children, parents := make([]uint32, 0, len(s.order)), make([]uint32, 0, 4*len(s.order))
	for _, mote := range s.order {
		r := &s.routes[mote]
		if cap(parents)-len(parents) < maxParents {
			parents = make([]uint32, 0, len(s.order)+maxParents)
		}
		parents = append(parents, r.Parent)
		for link := s.Offsets[mote]; link < s.Offsets[mote+1]; link++ {
			next := s.Neighbours[link]
			other := &s.routes[next]
			if !other.Joined || s.Back[link] == 0 {
				continue
			}
			r.Earshot = max(r.Earshot, other.Cost-min(other.Cost, r.Cost))
			if s.parents[next] == mote {
				children = append(children, s.IDs[next])
			} else if next != s.parents[mote] && len(parents) < maxParents && s.usable(link) && r.sharesWith(other.Depth, other.Cost, s.cost(link)) {
				parents = append(parents, s.IDs[next])
			}
		}
		r.Children, children = slices.Clip(children), children[len(children):]
		r.Parents, parents = slices.Clip(parents), parents[len(parents):]
	}
}

// sharesWith reports whether a neighbour belongs in Parents.
func (r *Route) sharesWith(depth, cost, linkCost uint32) bool {
	return depth < r.Depth && add(cost, linkCost) <= add(r.Cost, HopCost)
}

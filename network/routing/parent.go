package routing

import (
	"slices"

	"github.com/rootward/rootward/network/packet"
)

const (
	// maxLagGenerations is how far a parent may fall behind another neighbour
	// before it is taken to have lost its way.
	maxLagGenerations = 6
	// youthBeacons is for how long after joining a mote trades its parent for an equally cheap but heavier one.
	youthBeacons = 24
	// maxDepth keeps a corrupt route from growing without end.
	maxDepth = 1 << 22
)

// feasible reports whether taking a neighbour as parent cannot form a loop.
// Every mote below this one has an older lineage, or the same and a cost above
// the least that this one has had in it.
func (r *Router) feasible(n *neighbour) bool {
	return n.after(r.lineage) || n.lineage == r.lineage && n.cost < r.bound
}

// eligible reports whether a neighbour could serve as parent at all.
func (r *Router) eligible(n *neighbour) bool {
	lapsed := n.boot == r.lapsed.boot && !n.after(r.lapsed)
	return n.leads() && n.parent != r.id && n.depth < maxDepth && !lapsed
}

// choose returns the parent to have, or nil.
func (r *Router) choose() *neighbour {
	var current, best *neighbour
	var newest lineage
	for i := range r.neighbours {
		if n := &r.neighbours[i]; r.eligible(n) && n.after(newest) {
			newest = n.lineage
		}
	}
	for i := range r.neighbours {
		n := &r.neighbours[i]
		if !r.eligible(n) || n.boot != newest.boot || newest.generation-n.generation > maxLagGenerations {
			continue
		}
		if r.route.Joined && n.id == r.route.Parent && !r.lineage.after(n.lineage) {
			current = n
		} else if r.feasible(n) && (best == nil || n.through() < best.through() || n.through() == best.through() && n.subtree > best.subtree) {
			best = n
		}
	}
	if current == nil || best != nil && r.prefers(best, current) {
		return best
	}
	return current
}

// prefers reports whether another parent is worth the change. Joining the
// heavier of two equals leaves fewer tall motes, which raises the domination factor.
func (r *Router) prefers(other, current *neighbour) bool {
	if r.routedFor < youthBeacons && other.through() <= current.through() && other.subtree > current.subtree {
		return true
	}
	return add(other.through(), current.linkCost/2+HopCost/4) < current.through()
}

// follow takes the route that a parent offers.
func (r *Router) follow(parent *neighbour) {
	if parent == nil {
		r.route, r.routedFor = Route{}, 0
		return
	}
	if r.routedFor++; parent.after(r.lineage) {
		r.lineage, r.bound, r.stale = parent.lineage, parent.through(), 0
	}
	r.bound, r.offset, r.extent = min(r.bound, parent.through()), parent.offset, parent.network
	r.survey(Route{Joined: true, Parent: parent.id, Up: parent.out, Cost: parent.through(), Depth: parent.depth + 1})
}

// survey completes a route with what the neighbours' beacons say, and adopts it.
func (r *Router) survey(route Route) {
	route.Height, route.Subtree, route.Reach, route.Down, route.Earshot = 1, 1, route.Cost, packet.Perfect, 0
	var room [2 * maxParents]uint32
	parents, children := append(room[:0:maxParents], route.Parent), room[maxParents:maxParents]
	for i := range r.neighbours {
		n := &r.neighbours[i]
		if !n.routed || n.dead() {
			continue
		}
		route.Earshot = max(route.Earshot, n.cost-min(n.cost, route.Cost))
		if n.parent == r.id && n.id != route.Parent {
			children = append(children, n.id)
			route.adopt(n.height, n.subtree, n.reach, max(n.out, 1))
		} else if n.id != route.Parent && len(parents) < maxParents && n.leads() && route.sharesWith(n.depth, n.cost, n.linkCost) {
			parents = append(parents, n.id)
		}
	}
	route.Parents, route.Children = reuse(r.route.Parents, parents), reuse(r.route.Children, children)
	if r.base {
		r.extent = packet.Extent{Motes: route.Subtree, Height: ceiling(r.extent.Height, route.Height), Reach: ceiling(r.extent.Reach, route.Reach)}
	}
	route.Network = r.extentInUse(route.Height)
	r.route = route
}

func reuse(old, next []uint32) []uint32 {
	if slices.Equal(old, next) {
		return old
	}
	return append([]uint32(nil), next...)
}

// ceiling follows a value up at once, but down only when it has halved.
func ceiling(old, value uint32) uint32 {
	if value < old && value > old/2 {
		return old
	}
	return value
}

// extentInUse returns the extent that the mote times its turns by. A smaller one
// means an earlier turn, so a mote takes it up only after those below it have.
func (r *Router) extentInUse(height uint32) packet.Extent {
	old, next := r.route.Network, r.extent
	if r.shrinking++; next.Height >= old.Height && next.Reach >= old.Reach || r.shrinking > 3*height {
		r.shrinking = 0
		return next
	}
	return packet.Extent{Motes: next.Motes, Height: max(old.Height, next.Height), Reach: max(old.Reach, next.Reach)}
}

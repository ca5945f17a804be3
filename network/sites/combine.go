package sites

import (
	"cmp"
	"slices"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

var siteColumn = types.Column{Name: "site", Type: types.Text, Comment: "The site that the mote belongs to."}

// defaultPacketBytes serves until a site has announced its own.
const defaultPacketBytes = 96

// combine describes the sites as one network.
func combine(sites []known) network.Info {
	all := network.Info{Columns: append(network.BuiltinColumns(), siteColumn), Sites: []string{}}
	for _, k := range sites {
		all.Sites, all.Motes = append(all.Sites, k.Site), all.Motes+k.Info.Motes
	}
	for _, k := range sites {
		info, share := k.Info, float64(k.Info.Motes)/float64(max(all.Motes, 1))
		for _, c := range info.Columns {
			c.Name = nameAtHead(c.Name)
			if i := slices.IndexFunc(all.Columns, func(have types.Column) bool { return have.Name == c.Name }); i < 0 {
				all.Columns = append(all.Columns, c)
			} else {
				all.Columns[i].Type = commonType(all.Columns[i].Type, c.Type)
			}
		}
		for i, motes := range info.Subtrees {
			if i == len(all.Subtrees) {
				all.Subtrees = append(all.Subtrees, 0)
			}
			all.Subtrees[i] += motes
		}
		all.MeanDepth += share * info.MeanDepth
		all.ReadingsPerMote += share * info.ReadingsPerMote
		all.Audience += share * info.Audience
		all.LinkDelivery += share * info.LinkDelivery
		all.Height, all.MaxChildren = max(all.Height, info.Height), max(all.MaxChildren, info.MaxChildren)
		all.ReadingSpacing, all.Slot = max(all.ReadingSpacing, info.ReadingSpacing), max(all.Slot, info.Slot)
		all.IdleWatts, all.SpentJoules = max(all.IdleWatts, info.IdleWatts), max(all.SpentJoules, info.SpentJoules)
		all.OverheadBytes, all.PacketBytes = max(all.OverheadBytes, info.OverheadBytes), min(cmp.Or(all.PacketBytes, info.PacketBytes), info.PacketBytes)
	}
	all.PacketBytes = cmp.Or(all.PacketBytes, defaultPacketBytes)
	return all
}

// nameAtHead moves a site's own column called site out of the way.
func nameAtHead(name string) string {
	if name == siteColumn.Name {
		return "sensor_" + name
	}
	return name
}

// commonType is double precision for different numbers, and text for anything else that differs.
func commonType(a, b types.Type) types.Type {
	switch {
	case a == b:
		return a
	case a.Category() == types.CategoryNumeric && b.Category() == types.CategoryNumeric:
		return types.Float8
	}
	return types.Text
}

// localize fits a program to one site: its name replaces the column site, its
// own types are cast to the head's, and the columns that it lacks are NULL. It
// returns nil if the filters then rule the site out.
func localize(program *fragment.Program, k known) ([]byte, error) {
	plan, wanted := program.Plan(), false
	for i := range plan.Scans {
		plan.Scans[i].Substitute(func(c types.Column, slot expr.Slot) (types.Column, expr.Expr) {
			if c.Name == siteColumn.Name {
				return c, &expr.Const{Value: types.NewText(k.Site), Typ: c.Type}
			}
			for _, own := range k.Info.Columns {
				if nameAtHead(own.Name) != c.Name {
					continue
				}
				if cast, ok := expr.Cast(&expr.Column{Slot: slot, Typ: own.Type, Name: own.Name}, c.Type, expr.Explicit); ok {
					return own, cast
				}
			}
			return c, &expr.Const{Typ: c.Type}
		})
		wanted = wanted || !slices.ContainsFunc(expr.Conjuncts(plan.Scans[i].Filter), neverTrue)
	}
	if !wanted {
		return nil, nil
	}
	return plan.Encode()
}

func neverTrue(e expr.Expr) bool {
	constant, ok := e.(*expr.Const)
	return ok && !constant.Value.Bool()
}

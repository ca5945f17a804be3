package parse

import pg "github.com/pganalyze/pg_query_go/v6"

// Bits of WindowDef.FrameOptions. Each bit for a frame's end is the one after
// the bit for its start.
const (
	frameGiven              = 0x00001
	frameRows               = 0x00004
	frameGroups             = 0x00008
	frameUnboundedPreceding = 0x00020
	frameUnboundedFollowing = 0x00080
	framePreceding          = 0x00800
	frameFollowing          = 0x02000
	frameExcludeCurrentRow  = 0x08000
	frameExcludeGroup       = 0x10000
	frameExcludeTies        = 0x20000
)

func (c *converter) window(n *pg.WindowDef) *Window {
	w := &Window{
		Pos: c.pos(n.Location), Name: n.Name, Base: n.Refname,
		PartitionBy: c.exprs(n.PartitionClause), OrderBy: each(n.OrderClause, c.sortKey),
	}
	bits := n.FrameOptions
	if bits&frameGiven == 0 {
		return w
	}
	w.Frame = &Frame{
		Unit:  "RANGE",
		Start: FrameBound{Kind: boundKind(bits), Distance: c.expr(n.StartOffset)},
		End:   FrameBound{Kind: boundKind(bits >> 1), Distance: c.expr(n.EndOffset)},
	}
	switch {
	case bits&frameRows != 0:
		w.Frame.Unit = "ROWS"
	case bits&frameGroups != 0:
		w.Frame.Unit = "GROUPS"
	}
	switch {
	case bits&frameExcludeCurrentRow != 0:
		w.Frame.Exclude = "CURRENT ROW"
	case bits&frameExcludeGroup != 0:
		w.Frame.Exclude = "GROUP"
	case bits&frameExcludeTies != 0:
		w.Frame.Exclude = "TIES"
	}
	return w
}

func boundKind(bits int32) BoundKind {
	switch {
	case bits&frameUnboundedPreceding != 0:
		return UnboundedPreceding
	case bits&frameUnboundedFollowing != 0:
		return UnboundedFollowing
	case bits&framePreceding != 0:
		return Preceding
	case bits&frameFollowing != 0:
		return Following
	}
	return CurrentRow
}

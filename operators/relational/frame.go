package relational

import "github.com/rootward/rootward/operators/expr"

// Frame is the part of its partition that a window function sees from a row.
type Frame struct {
	Unit       FrameUnit
	Start, End FrameBound
	Exclude    FrameExclusion
}

// DefaultFrame returns RANGE BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW.
func DefaultFrame() Frame { return Frame{End: FrameBound{Kind: CurrentRow}} }

// FrameUnit is what a frame's offsets count.
type FrameUnit uint8

// The units of a frame.
const (
	FrameRange FrameUnit = iota
	FrameRows
	FrameGroups
)

// FrameBound is one end of a frame.
type FrameBound struct {
	Kind BoundKind
	// Offset, for Preceding and Following, reads no column. It is a bigint
	// unless the unit is FrameRange.
	Offset expr.Expr
	// Edge, for such a bound under FrameRange, is the value at which the frame
	// ends: the row's one ORDER BY key minus Offset for Preceding and plus Offset
	// for Following, and the other way round under DESC. Key is that ORDER BY key,
	// cast to Edge's type.
	Edge, Key expr.Expr
}

func (m Mapper) frameBound(b FrameBound) FrameBound {
	return FrameBound{Kind: b.Kind, Offset: m.expr(b.Offset), Edge: m.expr(b.Edge), Key: m.expr(b.Key)}
}

// BoundKind places one end of a frame.
type BoundKind uint8

// The kinds of bound.
const (
	UnboundedPreceding BoundKind = iota
	Preceding
	CurrentRow
	Following
	UnboundedFollowing
)

// FrameExclusion is a frame's EXCLUDE clause.
type FrameExclusion uint8

// The exclusions.
const (
	ExcludeNoOthers FrameExclusion = iota
	ExcludeCurrentRow
	ExcludeGroup
	ExcludeTies
)

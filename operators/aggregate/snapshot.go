package aggregate

import "github.com/rootward/rootward/operators/aggregate/summary"

// HasSnapshots reports whether the accumulator's state keeps its size and does
// not depend on the order of rows, so that snapshots of it are cheap to combine.
func (a *Accumulator) HasSnapshots() bool {
	_, grows := a.summary.(summary.Sized)
	return !grows
}

// AppendSnapshot appends the accumulator's state to dst.
func (a *Accumulator) AppendSnapshot(dst []byte) []byte { return a.summary.Encode(dst) }

// AddSnapshot counts the rows that another accumulator of the same call had seen.
func (a *Accumulator) AddSnapshot(snapshot []byte) error {
	peer := NewAccumulator(a.call).summary
	if _, err := peer.Decode(snapshot); err != nil {
		return err
	}
	return a.summary.Merge(peer)
}

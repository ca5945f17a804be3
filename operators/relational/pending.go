package relational

import "github.com/rootward/rootward/types"

func (n *Aggregate) open(*Execution) (Iterator, error) {
	return nil, types.Errorf(types.FeatureNotSupported, "aggregates at the base station are not supported")
}

func (n *Window) open(*Execution) (Iterator, error) {
	return nil, types.Errorf(types.FeatureNotSupported, "window functions are not supported")
}

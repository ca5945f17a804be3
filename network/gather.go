package network

import (
	"context"

	"github.com/rootward/rootward/types"
)

// gatherer runs the waves of one installed query.
type gatherer struct {
	run Run
}

func newGatherer(ctx context.Context, net Network, q Query) (*gatherer, error) {
	run, err := net.Start(ctx, q)
	return &gatherer{run: run}, err
}

func (g *gatherer) gather(context.Context, int64) (*Epoch, error) {
	return nil, types.Errorf(types.FeatureNotSupported, "gathering an epoch is not supported")
}

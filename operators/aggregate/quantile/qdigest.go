package quantile

import (
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/qdigest"
)

// qdigestKind's size is in buckets.
var qdigestKind = method{
	id: 33, name: "qdigest", guarantee: alwaysWithinEpsilon, answers: allQuestions,
	minBytes: qdigest.MinBytes, minSize: 3, newSketch: newDigest, bytes: qdigestBytes,
}.kind()

type digest struct{ *qdigest.Digest }

func newDigest(ctx *summary.Context) sketch {
	if bindsEpsilon(ctx.Spec) {
		return digest{qdigest.NewForError(domainOf(ctx.Spec), ctx.Spec.Epsilon)}
	}
	return digest{qdigest.New(domainOf(ctx.Spec), int64(ctx.Spec.Size/3))}
}

func (d digest) merge(peer sketch) bool { return mergeWith(peer, func(p digest) { d.Merge(p.Digest) }) }

func (d digest) shrink(ctx *summary.Context) {
	if d.Compress(); ctx.Spec.MaxBytes > 0 {
		d.Fit(budgetBytes(ctx.Spec))
	}
}

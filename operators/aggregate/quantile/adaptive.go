package quantile

import (
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/munro"
	"github.com/rootward/rootward/sketch/rank"
)

// adaptiveParams is what AMP's driver sends down. It sends nothing for a one-shot query in a
// given memory.
type adaptiveParams struct {
	readings    int64 // for which motes choose their memory, if epsilon decides it
	changesFrom int64 // the first epoch in which motes send changes in place of a sketch, or 0
}

func maintains(spec *summary.Spec) bool { return spec.Incremental && spec.Multipath == nil }

// adaptiveMemory returns AMP's M.
func adaptiveMemory(spec *summary.Spec, readings int64) int {
	if !bindsEpsilon(spec) {
		return max(spec.Size, spec.MaxBytes)
	}
	epsilon := spec.Epsilon
	if maintains(spec) {
		epsilon /= 2 // the other half is for changes
	}
	k := munro.LengthForError(epsilon, readings)
	return k * max(munro.Buffers(k, readings), 2)
}

// serverMemory is more than the base station needs to merge what it receives without folding.
const serverMemory = 1 << 30

func newAdaptive(ctx *summary.Context) sketch {
	var p adaptiveParams
	unpackParams(ctx.Params, &p.readings, &p.changesFrom)
	memory := adaptiveMemory(ctx.Spec, max(p.readings, int64(ctx.Place.Network), 1))
	if ctx.Place.Depth == 0 {
		memory = serverMemory
	}
	fresh := buffers{munro.NewAdaptive(domainOf(ctx.Spec), memory)}
	if !maintains(ctx.Spec) {
		return fresh
	}
	return &tracking{buffers: fresh, ctx: ctx, memory: memory, changesOnly: p.changesFrom > 0 && ctx.Epoch >= p.changesFrom}
}

// adaptiveDriver gives AMP more memory if epsilon needs it. In a standing query it keeps the
// histogram that changes are applied to, and calls for a new sketch when that grows too
// uncertain or a change was lost.
type adaptiveDriver struct {
	spec     *summary.Spec
	params   adaptiveParams
	attempts int

	histogram   *munro.Maintained
	maxBuckets  int
	fingerprint uint32 // of the readings in the histogram
	tolerance   int64  // of its uncertainty, when a size and not epsilon is given
	pauseEpochs int64  // for which to ask for sketches, the next time that changes do not pay
}

// maxPauseEpochs bounds how long a driver waits before it tries changes again.
const maxPauseEpochs = 32

func (d *adaptiveDriver) Params() []byte {
	if d.params == (adaptiveParams{}) {
		return nil
	}
	return packParams(d.params.readings, d.params.changesFrom)
}

func (d *adaptiveDriver) Advance(merged summary.Summary) (summary.Summary, error) {
	t, tracked := sketchOf[*tracking](merged)
	if tracked && t.changesOnly {
		return d.update(stateOf(merged), t), nil
	}
	b, ok := sketchOf[buffers](merged)
	if tracked {
		b, ok = t.buffers, true
	}
	if d.attempts++; ok && tooUncertain(d.spec, b.Uncertainty(), b.Count()) && d.attempts < maxAttempts {
		d.params.readings = 2 * max(d.params.readings, b.Count())
		return nil, nil
	}
	if d.attempts = 0; tracked {
		t.report()
		room := adaptiveMemory(d.spec, b.Count())
		d.histogram, d.maxBuckets = munro.Maintain(b.Sketch, room), b.Len()+2*room
		d.fingerprint, d.tolerance = t.changes.Basis, 2*b.Uncertainty()
		d.params.changesFrom = max(d.params.changesFrom, t.ctx.Epoch+1)
	}
	return merged, nil
}

// update applies changes. It returns the answer, or nil to call for a new sketch.
func (d *adaptiveDriver) update(merged *state, t *tracking) summary.Summary {
	t.report()
	if t.overflowed || d.histogram == nil || t.changes.Basis != d.fingerprint {
		d.pause(t.ctx.Epoch)
		return nil
	}
	for _, key := range t.changes.New {
		d.histogram.Insert(key)
	}
	for _, key := range t.changes.Old {
		d.histogram.Delete(key)
	}
	d.fingerprint += munro.Fingerprint(t.changes.New) - munro.Fingerprint(t.changes.Old)
	uncertainty := d.histogram.Uncertainty()
	if tooUncertain(d.spec, uncertainty, d.histogram.Count()) || d.histogram.Len() > d.maxBuckets ||
		!bindsEpsilon(d.spec) && uncertainty > d.tolerance {
		d.params.changesFrom = t.ctx.Epoch + 1
		return nil
	}
	if int64(t.changes.Len()) > d.histogram.Count() {
		d.pause(t.ctx.Epoch + 1)
	} else {
		d.pauseEpochs = 0
	}
	table := munro.Widen(d.histogram.Table(), domainOf(d.spec), d.spec.Deadband)
	return &state{ctx: merged.ctx, sketch: maintained{t, table}, rounded: merged.rounded}
}

// pause asks for sketches through the given epoch, and for longer each time in a row.
func (d *adaptiveDriver) pause(epoch int64) {
	d.params.changesFrom = epoch + 1 + d.pauseEpochs
	d.pauseEpochs = min(2*d.pauseEpochs+1, maxPauseEpochs)
}

// maintained answers from the base station's histogram.
type maintained struct {
	sketch
	table rank.Table
}

func (m maintained) Table() rank.Table { return m.table }
func (m maintained) Count() int64      { return m.table.Count() }

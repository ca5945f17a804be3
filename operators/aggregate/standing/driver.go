package standing

import (
	"math"
	"slices"

	"github.com/rootward/rootward/operators/aggregate/quantile"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
)

// maxGuesses is how often cuts move in one epoch before the driver asks for the plain summary.
const maxGuesses = 5

// MaxWaves is the most waves in one epoch: the counts, the guesses, and two for the plain summary.
const MaxWaves = maxGuesses + 3

// minReadings is the least for which counts are tried.
const minReadings = 16

// driver chooses between counts and the plain summary, and keeps the cuts in their bands.
type driver struct {
	spec   *summary.Spec
	domain coding.Domain
	plain  summary.Driver
	ledger ledger

	aims  []aim
	fixed []int64 // the cuts that questions name

	counting bool
	goals    []goal

	reshaped bool
	// resuming says that the plain summary was asked for only to place the cuts again.
	resuming bool
	guesses  int

	lastOutline outline
	lastCounts  []int64 // of the last wave: at most each cut, and in all
	lastChanges []int64 // in those, over the last epoch
}

func newDriver(spec *summary.Spec) summary.Driver {
	domain, _ := summary.DomainOf(spec.Input)
	return &driver{spec: spec, domain: domain, plain: quantile.Auto.NewDriver(spec), ledger: ledger{sharers: 1, orderCost: spec.OrderCost}}
}

func (d *driver) Expect(questions []summary.Question, sharers int) {
	aims, fixed := aimsOf(questions)
	if d.counting && (!slices.Equal(aims, d.aims) || len(fixed) != len(d.fixed)) {
		d.stopCounting()
		d.ledger.giveUp()
	} else if d.counting && !slices.Equal(fixed, d.fixed) {
		d.ledger.spend(d.ledger.moveCost())
	}
	d.aims, d.fixed, d.guesses, d.ledger.sharers = aims, fixed, 0, float64(sharers)
}

func (d *driver) Params() []byte {
	if !d.counting {
		return orders{plain: d.plain.Params()}.encode(d.domain)
	}
	var o orders
	for _, key := range d.fixed {
		o.cuts = append(o.cuts, cut{key: key})
	}
	for _, g := range d.goals {
		o.cuts = append(o.cuts, g.cut)
	}
	return o.encode(d.domain)
}

func (d *driver) Reshaped() bool {
	reshaped := d.reshaped
	d.reshaped = false
	return reshaped
}

func (d *driver) stopCounting() {
	d.counting, d.reshaped, d.goals, d.lastOutline = false, true, nil, outline{}
}

func (d *driver) Advance(merged summary.Summary) (summary.Summary, error) {
	own, onTree := merged.(*state)
	switch {
	case onTree && own.counts():
		return d.advanceCounts(&own.census, own.ctx.Epoch), nil
	case onTree:
		return d.advancePlain(own.plain, own.ctx.Epoch)
	case d.counting:
		d.stopCounting()
		return nil, nil
	}
	d.resuming, d.lastOutline = false, outline{}
	return d.plain.Advance(merged)
}

// advancePlain answers from the plain summary, and starts counting if that should pay.
func (d *driver) advancePlain(plain summary.Summary, epoch int64) (summary.Summary, error) {
	answering, err := d.plain.Advance(plain)
	if answering == nil {
		return nil, err
	}
	now, earlier, resuming := outlineOf(plain.(summary.Weighted)), d.lastOutline, d.resuming
	d.lastOutline, d.resuming, d.ledger.waitEpochs = now, false, max(d.ledger.waitEpochs-1, 0)
	cuts, tolerance := len(d.aims)+len(d.fixed), math.Floor(d.spec.Epsilon*float64(now.count))
	if cuts == 0 || cuts > maxCuts || now.count < minReadings || tolerance == 0 && len(d.aims) > 0 {
		return answering, nil
	}
	d.ledger.priceAgainst(len(plain.Encode(nil)))
	if resuming || earlier.count > 0 && d.ledger.promising(now.churn(earlier), now.count, cuts, len(d.aims), tolerance) {
		d.counting, d.reshaped, d.lastCounts = true, true, nil
		for _, a := range d.aims {
			d.goals = append(d.goals, now.place(d.domain, a, d.spec.Epsilon, epoch))
		}
	}
	return answering, nil
}

// advanceCounts answers from the counts if every band holds a cut, and otherwise moves cuts.
func (d *driver) advanceCounts(counts *census, epoch int64) summary.Summary {
	marks, n := counts.marks()
	d.account(marks, n)
	moved, stuck := false, false
	for i := 0; i < len(d.goals) && n > 0; i++ {
		g := &d.goals[i]
		first, last := g.band(n, d.spec.Epsilon)
		own := marks[slices.IndexFunc(marks, func(m mark) bool { return m.key == g.cut.at(d.domain, epoch) })]
		if slices.ContainsFunc(marks, func(m mark) bool { return m.miss(first, last) == 0 }) {
			g.settle(d.domain, own)
			continue
		}
		moved, stuck = true, !g.move(d.domain, own, first, last, epoch) || stuck
	}
	broke := d.ledger.bankrupt()
	switch {
	case broke:
		d.stopCounting()
		d.ledger.giveUp()
	case stuck || moved && d.guesses == maxGuesses:
		d.stopCounting()
		d.ledger.spend(d.ledger.restartCost())
		if d.resuming = !d.ledger.bankrupt(); !d.resuming {
			d.ledger.giveUp()
		}
	case moved:
		d.guesses++
		d.ledger.spend(d.ledger.moveCost())
	}
	if moved {
		return nil
	}
	return counts
}

// account enters a wave of counts in the ledger. The base station sees only net changes. Where
// they are steady they are drift; where they jump about, far more crossings have cancelled.
func (d *driver) account(marks []mark, n int64) {
	counts := []int64{n}
	for _, m := range marks {
		counts = append(counts, m.atMost)
	}
	if d.lastCounts == nil {
		d.lastCounts, d.lastChanges = counts, make([]int64, len(counts))
		return
	}
	var crossings float64
	for i, count := range counts {
		change := count - d.lastCounts[i]
		if crossings += math.Abs(float64(change)); d.guesses == 0 {
			crossings += math.Pow(float64(change-d.lastChanges[i]), 2) / 2
			d.lastChanges[i] = change
		}
	}
	if d.lastCounts = counts; d.guesses == 0 {
		d.ledger.earn()
	}
	d.ledger.spend(d.ledger.crossingCost(crossings, n))
}

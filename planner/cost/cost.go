// Package cost completes the mote part of a plan: it picks a summary for each
// aggregate and a routing for the query, by the radio bytes that they cost.
//
// The model knows the shape of the tree and the quality of its links, but
// nothing of the data. It supposes that every row passes its filters.
//
// It is not a public API.
package cost

import (
	"slices"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/fragment"
)

// Schedule says when a query runs.
type Schedule struct {
	Start  time.Time     // of epoch 1
	Period time.Duration // 0 for a single epoch
	Epochs int64         // 0 for no end
}

func (s Schedule) standing() bool { return s.Period > 0 && s.Epochs != 1 }

// Estimate explains a plan. Its figures are for a mean epoch.
type Estimate struct {
	RadioBytes, PayloadBytes float64
	// BusiestBytes is what the mote with the most to send puts on the air.
	BusiestBytes  float64
	RoutingReason string
	// Summaries[i][j] explains the plan's Scans[i].Summaries[j].
	Summaries [][]Choice
}

// Choice explains one summary.
type Choice struct {
	Calls        []int // the scan's calls that read it
	Method       string
	Guarantee    string
	Reason       string
	PayloadBytes float64
}

// Choose plans the scans of one statement. It returns the options that the
// network is to run with, in which routing auto may have been settled.
func Choose(scans []fragment.Scan, settings aggregate.Settings, options network.Options, info network.Info,
	schedule Schedule,
) (*fragment.Plan, network.Options, Estimate, error) {
	p := &planner{scans: scans, schedule: schedule, info: info, radio: newRadio(info, options)}
	for i := range scans {
		requests, err := p.requests(&scans[i], settings)
		if err != nil {
			return nil, options, Estimate{}, err
		}
		p.wanted = append(p.wanted, requests)
	}
	best, err := p.route(options)
	if err != nil {
		return nil, options, Estimate{}, err
	}
	return best.plan, best.options, best.estimate, nil
}

// planner holds what does not depend on the routing.
type planner struct {
	scans    []fragment.Scan
	wanted   [][]request // by scan and call
	schedule Schedule
	info     network.Info
	radio    *radio
	// leastCoverage, if not 0, passes over the summaries with which a tree should cover less.
	leastCoverage float64
}

// design is a whole plan under one routing.
type design struct {
	plan     *fragment.Plan
	options  network.Options
	shares   [][]*share // by scan
	estimate Estimate
	coverage float64 // expected
}

// design picks the summaries for a routing.
func (p *planner) design(options network.Options) (*design, error) {
	d := &design{options: options}
	for i := range p.scans {
		c := chooser{radio: p.radio, scan: &p.scans[i], routing: options.Routing, load: p.loadOf(&p.scans[i]), schedule: p.schedule}
		c.incremental, c.leastCoverage = options.Incremental && p.schedule.standing(), p.leastCoverage
		shares, err := c.share(p.wanted[i])
		if err != nil {
			return nil, err
		}
		d.shares = append(d.shares, shares)
	}
	return d, p.complete(d)
}

// complete writes a design's summaries into its plan, and estimates its cost.
func (p *planner) complete(d *design) error {
	routing := d.options.Routing
	d.plan = &fragment.Plan{Scans: slices.Clone(p.scans), Collect: routing == network.Collect, Fractional: routing == network.Fractional}
	d.plan.Steady = p.followQuantiles(d)
	d.estimate = Estimate{Summaries: make([][]Choice, len(p.scans))}
	for i, shares := range d.shares {
		scan := &d.plan.Scans[i]
		scan.Summaries, scan.Uses = nil, make([]int, len(scan.Calls))
		for number, s := range shares {
			scan.Summaries = append(scan.Summaries, s.summary())
			for _, r := range s.requests {
				scan.Uses[r.number] = number
			}
			d.estimate.Summaries[i] = append(d.estimate.Summaries[i], s.explain(routing))
		}
	}
	encoded, err := d.plan.Encode()
	if err == nil {
		p.estimate(d, len(encoded))
	}
	return err
}

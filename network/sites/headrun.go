package sites

import (
	"context"
	"crypto/rand"
	mathrand "math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

// leastPatience is what a site gets for a wave however short the period.
const leastPatience = 2 * time.Second

// headRun is one query over all sites. Sites that appear later join it.
type headRun struct {
	head    *Head
	seed    uint64
	query   network.Query
	program *fragment.Program
	parts   map[string]*part
}

// part is one site's share of a run.
type part struct {
	number  uint16
	columns []types.Column // that plan was made for
	plan    []byte         // nil if the query does not concern the site
	run     string
	started bool
	// missed is the last epoch in which the site failed a wave. It sits out the rest of that epoch.
	missed int64
}

// Start implements [network.Network].
func (h *Head) Start(_ context.Context, q network.Query) (network.Run, error) {
	encoded, err := q.Plan.Encode()
	if err != nil {
		return nil, err
	}
	program, err := fragment.Decode(encoded)
	if err != nil {
		return nil, err
	}
	return &headRun{head: h, seed: mathrand.Uint64(), query: q, program: program, parts: map[string]*part{}}, nil
}

// partOf returns a site's part, made anew if the site's columns have changed what it must run.
func (r *headRun) partOf(k known) (*part, error) {
	p := r.parts[k.Site]
	if p == nil {
		p = &part{number: uint16(len(r.parts)%maxSites + 1)}
		r.parts[k.Site] = p
	} else if slices.Equal(p.columns, k.Info.Columns) {
		return p, nil
	}
	plan, err := localize(r.program, k)
	if p.columns = k.Info.Columns; !slices.Equal(plan, p.plan) {
		r.closePart(k.Site)
		p.plan, p.run, p.started = plan, rand.Text(), false
	}
	return p, err
}

func (r *headRun) Wave(ctx context.Context, w network.Wave) (network.Harvest, error) {
	sites := r.head.all()
	replies, parts := make([]reply, len(sites)), make([]*part, len(sites))
	for i, k := range sites {
		var err error
		if parts[i], err = r.partOf(k); err != nil {
			return network.Harvest{}, err
		}
	}
	var asking sync.WaitGroup
	for i, k := range sites {
		if p := parts[i]; p.plan != nil && p.missed != w.Epoch {
			asking.Go(func() { replies[i] = r.askWave(ctx, k, p, w) })
		}
	}
	asking.Wait()
	if err := context.Cause(ctx); err != nil {
		return network.Harvest{}, err
	}

	var all network.Harvest
	for i, k := range sites {
		switch answer := replies[i]; {
		case parts[i].plan == nil:
		case answer.Error != nil:
			return all, answer.Error.WithDetail("At site %q. %s", k.Site, answer.Error.Detail)
		case answer.Harvest == nil:
			all.Joined += k.Info.Motes
			parts[i].missed = w.Epoch
		default:
			add(&all, answer.Harvest, parts[i].number)
		}
	}
	return all, nil
}

// askWave returns an empty reply for a site that is down or late.
func (r *headRun) askWave(ctx context.Context, k known, p *part, w network.Wave) reply {
	patience := r.head.patience
	if r.query.LastEpoch() > r.query.FirstEpoch() && p.started {
		// A standing query waits about a period, and as long as real motes need for their slots.
		need := max(r.query.Period, leastPatience)
		if !k.Info.Simulated {
			need += 2 * time.Duration(k.Info.Height) * k.Info.Slot
		}
		patience = min(patience, need)
	}
	p.started = true
	answer, err := r.head.ask(ctx, k.Site, request{Wave: &waveRequest{
		Run: p.run, Plan: p.plan, Options: r.query.Options, Part: network.Part{Number: p.number, Seed: r.seed},
		Time: r.query.Time(w.Epoch), Period: r.query.Period, Last: r.query.Epochs, Wave: w,
	}}, patience)
	if err != nil {
		r.head.log.Debug("a site missed a wave", "site", k.Site, "epoch", w.Epoch, "error", err)
		return reply{}
	}
	return answer
}

// add takes one site's harvest into that of all.
func add(all, site *network.Harvest, number uint16) {
	for _, partial := range site.Partials {
		partial.Origin += uint64(number) << 32
		all.Partials = append(all.Partials, partial)
	}
	all.Heard += site.Heard
	all.Estimated = all.Estimated || site.Estimated
	all.Joined += site.Joined
	all.Seed = site.Seed
	all.Cost.Add(site.Cost)
}

func (r *headRun) Close() {
	for site := range r.parts {
		r.closePart(site)
	}
}

func (r *headRun) closePart(site string) {
	if p := r.parts[site]; p.started {
		// A site that misses this drops the run when it is no longer asked.
		_ = send(r.head.conn, sitePrefix+site, r.head.conn.NewInbox(), request{Close: p.run})
	}
}

package sites

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/types"
)

const (
	// A site that has not announced itself for downAfter is not asked, but its
	// motes count against coverage until forgetAfter.
	downAfter   = 5 * announceEvery
	forgetAfter = 24 * time.Hour
	// discoverFor is how long a new head listens before it serves.
	discoverFor = 500 * time.Millisecond
	// DefaultPatience is the longest that a head waits for a site that is up.
	DefaultPatience = 30 * time.Second
	maxSites        = 4095
)

// Head is all sites as one [network.Network], on the wall clock.
type Head struct {
	conn          *nats.Conn
	log           *slog.Logger
	clock         network.Clock
	patience      time.Duration
	announcements *nats.Subscription

	mu    sync.Mutex
	sites map[string]known
	info  *network.Info // nil when it must be combined again
}

// known is a site as it last announced itself.
type known struct {
	announcement
	heard time.Time
}

func (k known) up() bool { return !k.Leaving && time.Since(k.heard) < downAfter }

// NewHead finds the sites that are up. A patience of 0 means [DefaultPatience].
func NewHead(ctx context.Context, conn *nats.Conn, patience time.Duration, log *slog.Logger) (*Head, error) {
	h := &Head{conn: conn, log: log, clock: network.WallClock(), patience: cmp.Or(patience, DefaultPatience), sites: map[string]known{}}
	var err error
	if h.announcements, err = receive(conn, announceSubject, h.hear); err == nil {
		err = conn.Publish(discoverSubject, nil)
	}
	if err == nil {
		err = h.clock.Wait(ctx, h.clock.Now().Add(discoverFor))
	}
	if err != nil {
		h.Close()
		return nil, fmt.Errorf("looking for sites: %w", err)
	}
	return h, nil
}

// Close stops listening for sites.
func (h *Head) Close() { _ = h.announcements.Unsubscribe() } // it fails only on a closed connection

func (h *Head) hear(a announcement, _ string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	before, seen := h.sites[a.Site]
	if CheckName(a.Site) != nil || (!seen && len(h.sites) == maxSites) {
		return
	}
	a.Info.Columns = slices.DeleteFunc(a.Info.Columns, func(c types.Column) bool { return !c.Type.Known() || c.Type.Polymorphic() })
	if a.Leaving {
		h.log.Warn("a site has stopped", "site", a.Site)
	} else if !before.up() {
		h.log.Info("a site is up", "site", a.Site, "motes", a.Info.Motes)
	}
	h.sites[a.Site], h.info = known{a, time.Now()}, nil
}

// all returns the sites in order of name.
func (h *Head) all() []known {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.allLocked()
}

func (h *Head) allLocked() []known {
	maps.DeleteFunc(h.sites, func(_ string, k known) bool { return time.Since(k.heard) > forgetAfter })
	return slices.SortedFunc(maps.Values(h.sites), func(a, b known) int { return cmp.Compare(a.Site, b.Site) })
}

// Info implements [network.Network].
func (h *Head) Info() network.Info {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.info == nil {
		h.info = new(combine(h.allLocked()))
	}
	return *h.info
}

// Clock implements [network.Network].
func (h *Head) Clock() network.Clock { return h.clock }

// ask gives up on a site as soon as it is down.
func (h *Head) ask(ctx context.Context, site string, r request, patience time.Duration) (reply, error) {
	ctx, stop := context.WithTimeout(ctx, patience)
	defer stop()
	return ask(ctx, h.conn, site, r, func() bool {
		h.mu.Lock()
		defer h.mu.Unlock()
		return h.sites[site].up()
	})
}

// Motes implements [network.Network].
func (h *Head) Motes(ctx context.Context) ([]network.Mote, error) {
	return collect(ctx, h, request{Motes: true}, func(site string, r reply) []network.Mote {
		for i := range r.Motes {
			r.Motes[i].Site = site
		}
		return r.Motes
	})
}

// Links implements [network.Network].
func (h *Head) Links(ctx context.Context) ([]network.Link, error) {
	return collect(ctx, h, request{Links: true}, func(site string, r reply) []network.Link {
		for i := range r.Links {
			r.Links[i].Site = site
		}
		return r.Links
	})
}

// collect lists the rows of the sites that are up. These tables have no
// coverage to show a gap, so such a site must answer.
func collect[T network.Mote | network.Link](ctx context.Context, h *Head, r request, rowsOf func(site string, r reply) []T) ([]T, error) {
	sites := slices.DeleteFunc(h.all(), func(k known) bool { return !k.up() })
	rows, failures := make([][]T, len(sites)), make([]error, len(sites))
	var asking sync.WaitGroup
	for i, k := range sites {
		asking.Go(func() {
			answer, err := h.ask(ctx, k.Site, r, h.patience)
			if err == nil && answer.Error != nil {
				err = answer.Error
			}
			if rows[i] = rowsOf(k.Site, answer); err != nil {
				failures[i] = types.Errorf(types.ConnectionFailure, "site %q did not answer: %v", k.Site, err)
			}
		})
	}
	asking.Wait()
	return slices.Concat(rows...), cmp.Or(context.Cause(ctx), cmp.Or(failures...))
}

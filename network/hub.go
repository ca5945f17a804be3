package network

import (
	"context"
	"reflect"
	"runtime/debug"
	"slices"
	"sync"

	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

// backlogEpochs is how far a stream may lag behind the others of a shared query.
const backlogEpochs = 32

// Hub lets identical standing queries on a live clock share one query in the
// network. The zero Hub is ready for use, and is safe for concurrent use.
type Hub struct {
	mu     sync.Mutex // also guards the shares and their members
	shares []*share
}

// share is one query in the network with the streams that read it. Whichever
// stream first needs an epoch has it gathered, so none waits for another.
type share struct {
	hub     *Hub
	net     Network
	query   Query
	members []*member
	backlog []*Epoch
	latest  int64         // the last epoch that was asked of the network
	busy    chan struct{} // while an epoch is gathered; closed after it
	err     error

	ctx      context.Context // ends when the last member leaves
	cancel   context.CancelFunc
	gatherer *gatherer // belongs to the goroutine that made the share busy
}

// member is a stream's place in a share.
type member struct {
	share  *share
	offset int64 // from the stream's epoch numbers to the share's
	needs  int64 // the share's number for the first epoch that it has not read
}

// Open is like the function [Open], but joins an identical standing query if
// there is one. Epoch 1 is then that query's current epoch, which may be up to
// a period before q.Start. A nil Hub shares nothing.
func (h *Hub) Open(ctx context.Context, net Network, q Query) (*Stream, error) {
	if h == nil || !shareable(net, &q) {
		return Open(ctx, net, q)
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	s := h.shareFor(net, q)
	m := &member{share: s, offset: max(0, int64(q.Start.Sub(s.query.Start)/q.Period))}
	m.needs = m.offset + 1
	s.members = append(s.members, m)
	q.Start = s.query.Time(m.needs)
	return &Stream{net: net, query: q, next: 1, member: m}, nil
}

// Shared returns how many queries the hub runs, and how many streams read them.
func (h *Hub) Shared() (queries, streams int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, s := range h.shares {
		streams += len(s.members)
	}
	return len(h.shares), streams
}

// shareable excludes plans that read the column epoch on the motes, because
// each stream numbers the epochs from its own start.
func shareable(net Network, q *Query) bool {
	readsEpoch := func(scan fragment.Scan) bool {
		return slices.ContainsFunc(scan.Columns, func(c types.Column) bool { return c.Name == "epoch" })
	}
	return q.FirstEpoch() == 1 && q.LastEpoch() > 1 && net.Clock().RealTime(q.Period) > 0 &&
		!slices.ContainsFunc(q.Plan.Scans, readsEpoch)
}

func (h *Hub) shareFor(net Network, q Query) *share {
	for _, s := range h.shares {
		if s.err == nil && s.net == net && s.query.Period == q.Period && s.query.Options == q.Options && s.query.Part == q.Part &&
			reflect.DeepEqual(s.query.Plan, q.Plan) {
			return s
		}
	}
	q.Epochs = 0
	s := &share{hub: h, net: net, query: q}
	s.ctx, s.cancel = context.WithCancel(context.Background())
	h.shares = append(h.shares, s)
	return s
}

// epoch returns one of the stream's epochs, or nil if the share has left it behind.
func (m *member) epoch(ctx context.Context, number int64) (*Epoch, error) {
	for {
		epoch, busy, err := m.poll(number)
		if busy == nil {
			return epoch, err
		}
		select {
		case <-busy:
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
}

// poll is epoch without waiting: it returns a channel if there is work to wait for.
func (m *member) poll(number int64) (*Epoch, <-chan struct{}, error) {
	s, wanted := m.share, number+m.offset
	s.hub.mu.Lock()
	defer s.hub.mu.Unlock()
	if i := slices.IndexFunc(s.backlog, func(e *Epoch) bool { return e.Number == wanted }); i >= 0 {
		epoch := *s.backlog[i]
		epoch.Number, m.needs = number, wanted+1
		return &epoch, nil, nil
	}
	if s.busy == nil && s.err == nil && wanted > s.latest {
		s.latest, s.busy = wanted, make(chan struct{})
		go s.gather(wanted)
	}
	if wanted < s.latest {
		return nil, nil, nil
	}
	return nil, s.busy, s.err
}

// gather runs on a goroutine of its own, so that cancelling one stream does not spoil the epoch for the rest.
func (s *share) gather(number int64) {
	epoch, err := s.runEpoch(number)
	s.hub.mu.Lock()
	defer s.hub.mu.Unlock()
	if s.err = err; err == nil {
		s.keep(epoch)
	}
	close(s.busy)
	s.busy = nil
}

// runEpoch turns a panic into the query's error, since no session is there to do so.
func (s *share) runEpoch(number int64) (epoch *Epoch, err error) {
	defer func() {
		if failure := recover(); failure != nil {
			err = types.Errorf(types.InternalError, "internal error: %v", failure).WithDetail("%s", debug.Stack())
		}
	}()
	if s.gatherer == nil {
		if s.gatherer, err = newGatherer(s.ctx, s.net, s.query); err != nil {
			return nil, err
		}
	}
	return s.gatherer.gather(s.ctx, number)
}

// keep adds an epoch to the backlog, and drops those that are read or too old.
func (s *share) keep(epoch *Epoch) {
	oldest := epoch.Number
	for _, m := range s.members {
		if m.needs > epoch.Number-backlogEpochs {
			oldest = min(oldest, m.needs)
		}
	}
	s.backlog = append(slices.DeleteFunc(s.backlog, func(e *Epoch) bool { return e.Number < oldest }), epoch)
}

// leave takes the stream out of its share. The last to leave ends the query.
func (m *member) leave() {
	s, h := m.share, m.share.hub
	h.mu.Lock()
	s.members = slices.DeleteFunc(s.members, func(other *member) bool { return other == m })
	last, busy := len(s.members) == 0, s.busy
	if last {
		h.shares = slices.DeleteFunc(h.shares, func(other *share) bool { return other == s })
	}
	h.mu.Unlock()
	if !last {
		return
	}
	s.cancel()
	if busy != nil {
		<-busy
	}
	if s.gatherer != nil {
		s.gatherer.run.Close()
	}
}

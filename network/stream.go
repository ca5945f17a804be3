package network

import (
	"context"
	"io"
	"time"

	"github.com/rootward/rootward/types"
)

// Epoch is the result of one epoch of a query.
type Epoch struct {
	Number int64
	Time   time.Time
	// Rows holds the rows of each scan. Clients share them, so they must not be changed.
	Rows [][]types.Row
	// Coverage is the share of the joined motes that every wave heard from.
	Coverage float64
	// Missing is set if Coverage is below 1, and Estimated if it comes from a sketch.
	Missing, Estimated bool
	Joined             int
	Waves              int
	Cost               Cost
}

// Stream is a running query, read one epoch at a time by one goroutine.
type Stream struct {
	net        Network
	query      Query
	next       int64
	reachedEnd bool

	// While the stream is open, it has one of these.
	own    *gatherer
	member *member
}

// Open starts a query on a network. The caller must close the stream.
func Open(ctx context.Context, net Network, q Query) (*Stream, error) {
	own, err := newGatherer(ctx, net, q)
	if err != nil {
		return nil, err
	}
	return &Stream{net: net, query: q, next: q.FirstEpoch(), own: own}, nil
}

// Next waits for the next epoch and gathers it, or returns [io.EOF] after the
// last. If there is another epoch, it first calls beforeWait, which may be nil.
func (s *Stream) Next(ctx context.Context, beforeWait func() error) (*Epoch, error) {
	if s.next > s.query.LastEpoch() || s.own == nil && s.member == nil {
		return nil, io.EOF
	}
	at := s.query.Time(s.next)
	if end := s.net.Info().End; s.next > s.query.FirstEpoch() && !end.IsZero() && at.After(end) {
		s.reachedEnd = true
		return nil, io.EOF
	}
	if beforeWait != nil {
		if err := beforeWait(); err != nil {
			return nil, err
		}
	}
	if err := s.net.Clock().Wait(ctx, at); err != nil {
		return nil, err
	}
	epoch, err := s.gather(ctx)
	if err == nil {
		s.next++
	}
	return epoch, err
}

// gather takes the next epoch from the shared query. A stream that has fallen
// too far behind the others goes on with a query of its own.
func (s *Stream) gather(ctx context.Context) (*Epoch, error) {
	if s.member != nil {
		epoch, err := s.member.epoch(ctx, s.next)
		if epoch != nil || err != nil {
			return epoch, err
		}
		s.Close()
		s.query.Start, s.query.First = s.query.Time(s.next), s.next
		if s.own, err = newGatherer(ctx, s.net, s.query); err != nil {
			return nil, err
		}
	}
	return s.own.gather(ctx, s.next)
}

// ReachedEnd reports whether the stream ended early because its trace did.
func (s *Stream) ReachedEnd() bool { return s.reachedEnd }

// Close ends the query. Closing again does nothing.
func (s *Stream) Close() {
	if s.own != nil {
		s.own.run.Close()
	}
	if s.member != nil {
		s.member.leave()
	}
	s.own, s.member = nil, nil
}

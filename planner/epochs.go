package planner

import (
	"context"
	"errors"
	"io"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/types"
)

// epochs runs a statement's network query as its plan asks for one epoch after another.
type epochs struct {
	ctx       context.Context
	statement *statement
	stream    *network.Stream // nil until the first epoch

	fetched int64
	latest  *relational.Epoch
	kept    []*relational.Epoch // the first few, if the plan goes back to them
	memory  relational.Account
	totals  totals

	unfinished bool // BeforeWait has not run for the latest epoch
	warned     bool
	ended      bool
}

// Epoch implements [relational.EpochSource].
func (e *epochs) Epoch(index int64) (*relational.Epoch, error) {
	for index >= e.fetched {
		if err := e.advance(); err != nil {
			return nil, err
		}
	}
	switch {
	case index == e.fetched-1:
		return e.latest, nil
	case index < int64(len(e.kept)):
		return e.kept[index], nil
	}
	return nil, types.Errorf(types.InternalError, "epoch %d is no longer held", index+1)
}

// finishEpoch tells the session that an epoch's rows are all out.
func (e *epochs) finishEpoch() error {
	s := e.statement
	if !e.unfinished || s.schedule.period == 0 || s.rt.BeforeWait == nil {
		return nil
	}
	e.unfinished = false
	return s.rt.BeforeWait()
}

func (e *epochs) advance() error {
	if e.ended {
		return io.EOF
	}
	if err := e.finishEpoch(); err != nil {
		return err
	}
	s := e.statement
	if s.schedule.outOfRange(e.fetched) {
		return types.Errorf(types.DatetimeFieldOverflow, "a continuous query cannot span more than 250 years")
	}
	gathered, err := e.gather()
	if e.ended = errors.Is(err, io.EOF); err != nil {
		return err
	}
	e.record(gathered)
	if e.fetched > s.schedule.keptEpochs {
		return nil
	}
	e.kept = append(e.kept, e.latest)
	bytes := epochOverheadBytes
	for _, rows := range e.latest.Rows {
		for _, row := range rows {
			bytes += relational.RowBytes(row)
		}
	}
	return e.memory.Charge(bytes)
}

const epochOverheadBytes = 160

func (e *epochs) gather() (*network.Epoch, error) {
	s := e.statement
	if s.query.Plan == nil {
		return e.tick()
	}
	if e.stream == nil {
		stream, err := s.rt.Hub.Open(e.ctx, s.rt.Network, s.query)
		if err != nil {
			return nil, err
		}
		e.stream = stream
	}
	gathered, err := e.stream.Next(e.ctx, nil)
	if errors.Is(err, io.EOF) && e.stream.ReachedEnd() {
		s.notifyTraceEnded(e.fetched)
	}
	return gathered, err
}

// tick waits for the next epoch of a statement that asks the motes nothing.
func (e *epochs) tick() (*network.Epoch, error) {
	s := e.statement
	number := s.schedule.firstEpoch + e.fetched
	at := s.query.Time(number)
	if end := s.rt.Network.Info().End; e.fetched > 0 && !end.IsZero() && at.After(end) {
		s.notifyTraceEnded(e.fetched)
		return nil, io.EOF
	}
	return &network.Epoch{Number: number, Time: at, Coverage: 1}, s.rt.Network.Clock().Wait(e.ctx, at)
}

// record makes a gathered epoch the latest. The first also answers for the preliminaries.
func (e *epochs) record(gathered *network.Epoch) {
	s := e.statement
	own := totalsOf(gathered)
	shown := own
	if e.fetched == 0 {
		shown.include(s.earlier)
		e.totals = shown
	} else {
		e.totals.extend(own)
	}
	e.latest = &relational.Epoch{
		Number: gathered.Number, Time: gathered.Time, Rows: gathered.Rows, Coverage: shown.lowestCoverage,
		RadioBytes: shown.RadioBytes, PayloadBytes: shown.PayloadBytes, MaxPayloadBytes: shown.MaxPayloadBytes,
	}
	e.fetched++
	e.unfinished = true
	if shown.missing && !s.showsCoverage && !e.warned {
		e.warned = true
		s.warnOfCoverage(e.latest, gathered.Joined)
	}
}

func (e *epochs) close() {
	if e.stream != nil {
		e.stream.Close()
	}
	e.kept = nil
}

package engine

import (
	"context"
	"errors"
	"io"
	"strconv"
	"time"

	"github.com/rootward/rootward/types"
)

// ErrSuspended is not a failure: [Session.Execute] has reached its row limit.
var ErrSuspended = errors.New("portal suspended")

// Portal is a statement with its parameters, ready to run or partly run. A
// cursor is a portal too.
type Portal struct {
	Statement *Statement
	Formats   Formats

	name      string
	params    []types.Value
	serial    int64 // orders it among the session's savepoints
	created   time.Time
	hold      bool
	sizeBytes int // that it counts against the session

	ctx    context.Context
	cancel context.CancelCauseFunc

	started, failed bool
	// foreign is set once it runs a query whose text is not in its statement.
	foreign bool
	outcome
	cursor *cursor // once it has been declared or fetched from
}

// outcome is what starting a statement gives: a tag, and perhaps rows.
type outcome struct {
	tag     string
	counted bool // the tag ends with the number of rows
	rows    rowSource
	columns []types.Column
	copy    *CopyFormat
}

// rowSource yields rows, each valid until the next call, and then io.EOF.
type rowSource interface {
	Next() (types.Row, error)
	Close()
}

// rowList is a source of rows that are all at hand.
type rowList []types.Row

func (l *rowList) Next() (types.Row, error) {
	if len(*l) == 0 {
		return nil, io.EOF
	}
	row := (*l)[0]
	*l = (*l)[1:]
	return row, nil
}

func (l *rowList) Close() {}

// Bind makes a portal, whose name may be empty. Nothing runs yet.
func (s *Session) Bind(name string, statement *Statement, params []types.Value, formats Formats) (err error) {
	defer s.rescue(&err)
	s.join()
	if err := s.refresh(statement); err != nil {
		return err
	}
	if name == "" {
		s.ClosePortal("")
	}
	return s.addPortal(&Portal{Statement: statement, Formats: formats, name: name, params: params})
}

func (s *Session) addPortal(p *Portal) error {
	if err := types.CheckEncoding(p.name); err != nil {
		return err
	}
	if s.portals[p.name] != nil {
		return types.Errorf(types.DuplicateCursor, "cursor %q already exists", p.name)
	}
	if p.name != "" {
		if len(s.portals) >= maxPortals {
			return tooMany("open cursors", maxPortals).WithHint("CLOSE some.")
		}
		if p.sizeBytes = len(p.name) + len(p.Statement.SQL) + sizeOfRow(p.params); s.keptBytes+p.sizeBytes > maxKeptBytes {
			return errKeepsTooMuch
		}
		s.keptBytes += p.sizeBytes
	}
	s.startPortal(p)
	s.portals[p.name] = p
	return nil
}

func (s *Session) startPortal(p *Portal) {
	s.portalsMade++
	p.serial, p.created = s.portalsMade, time.Now()
	p.ctx, p.cancel = context.WithCancelCause(s.ctx)
}

// Portal finds a portal.
func (s *Session) Portal(name string) (*Portal, error) {
	switch p := s.portals[name]; {
	case p != nil:
		return p, nil
	case s.tx.status == InFailedTransaction:
		return nil, errAborted
	}
	return nil, types.Errorf(types.InvalidCursorName, "portal %q does not exist", name)
}

// ClosePortal ends a portal, if it exists.
func (s *Session) ClosePortal(name string) {
	if p := s.portals[name]; p != nil {
		delete(s.portals, name)
		s.keptBytes -= p.sizeBytes
		p.close()
	}
}

func (s *Session) closePortals(doomed func(*Portal) bool) {
	for name, p := range s.portals {
		if doomed(p) {
			s.ClosePortal(name)
		}
	}
}

func (p *Portal) close() {
	p.release()
	p.cancel(errCanceled)
}

// release stops the portal's query.
func (p *Portal) release() {
	if p.rows != nil {
		rows := p.rows
		p.rows = &rowList{}
		rows.Close()
	}
}

// Execute runs a portal. If maxRows is above 0 and that many rows have come, it
// returns [ErrSuspended], and a later call goes on.
func (s *Session) Execute(p *Portal, maxRows int64, h *Handler) (err error) {
	defer s.rescue(&err)
	s.beginRequest(h)
	s.join()
	return s.execute(p, maxRows)
}

func (s *Session) execute(p *Portal, maxRows int64) error {
	if p.Statement.tree == nil {
		return s.out.done("")
	}
	if err := s.checkRunnable(p.Statement.tree); err != nil {
		return err
	}
	if p.failed || p.started && p.rows == nil {
		return p.cannotRun()
	}
	defer s.unwatch(s.watch(p))

	p.failed = true // unless it gets to the end, which a panic does not
	tag, err := s.advance(p, maxRows)
	if err != nil && !errors.Is(err, ErrSuspended) {
		err = p.explain(err)
		p.release()
		return err
	}
	p.failed = false
	if err != nil {
		return err
	}
	return s.out.done(tag)
}

func (p *Portal) cannotRun() error {
	return types.Errorf(types.ObjectNotInPrerequisiteState, "portal %q cannot be run", p.name)
}

// explain replaces the error of an interrupted statement with the reason.
func (p *Portal) explain(err error) error {
	if p.ctx.Err() != nil && (errors.Is(err, context.Canceled) || types.AsError(err).Code == types.QueryCanceled) {
		return context.Cause(p.ctx)
	}
	if e, ok := errors.AsType[*types.Error](err); ok && p.foreign {
		return withoutPosition(e)
	}
	return err
}

func withoutPosition(e *types.Error) *types.Error {
	plain := *e
	plain.Position = 0
	return &plain
}

func (s *Session) advance(p *Portal, maxRows int64) (tag string, err error) {
	if err := p.ctx.Err(); err != nil {
		return "", err
	}
	if !p.started {
		if err := s.startOnce(p); err != nil {
			return "", err
		}
		if maxRows == 0 {
			s.adviseStreaming(p)
		}
	}
	if p.rows == nil {
		return p.tag, nil
	}
	if p.copy != nil {
		maxRows = 0
	} else if !sameTypes(p.columns, p.Statement.Columns) {
		return "", errResultChanged
	}
	if err := s.out.begin(Result{Columns: p.columns, Text: s.textFormat(), Formats: p.Formats, Copy: p.copy}); err != nil {
		return "", err
	}
	count, err := s.sendRows(p, maxRows)
	s.engine.metrics.rows.Add(float64(count))
	if !p.counted {
		return p.tag, err
	}
	return p.tag + " " + strconv.FormatInt(count, 10), err
}

func (s *Session) startOnce(p *Portal) (err error) {
	if !p.started {
		p.started = true
		p.outcome, err = s.start(p)
	}
	return err
}

func (s *Session) sendRows(p *Portal, maxRows int64) (count int64, err error) {
	for ; maxRows == 0 || count < maxRows; count++ {
		if err := p.ctx.Err(); err != nil {
			return count, err
		}
		row, err := p.rows.Next()
		if errors.Is(err, io.EOF) {
			if p.cursor == nil {
				p.release()
			}
			return count, nil
		}
		if err == nil {
			err = s.out.row(row)
		}
		if err != nil {
			return count, err
		}
	}
	return count, ErrSuspended
}

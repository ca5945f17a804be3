package engine

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// rowOverheadBytes is what a kept row costs beside its values.
const rowOverheadBytes = 48

var errForwardOnly = types.Errorf(types.ObjectNotInPrerequisiteState, "cursor can only scan forward").
	WithHint("Declare it with SCROLL option to enable backward scan.")

// cursor gives a portal's rows numbers, from 1, and a position among them.
type cursor struct {
	engine *Engine
	source rowSource
	// endless is the source, if that never ends.
	endless *query

	position int64 // 0 before the first row; one past the last at the end
	read     int64 // rows taken from the source
	ended    bool
	midEpoch bool // an endless source's last word was a row

	scroll    bool
	kept      []types.Row // all that was read, if scroll is set
	keptBytes int64
}

func (s *Session) declare(p *Portal, tree *parse.Declare) error {
	if !tree.Hold && !s.inBlock() {
		return needsBlock("DECLARE CURSOR").WithHint("Send BEGIN first, or declare the cursor WITH HOLD.")
	}
	plan := p.Statement.plan
	declared := &Portal{
		Statement: &Statement{SQL: tree.Text, Columns: plan.Columns, shown: p.Statement.shown, tree: tree.Query, plan: plan},
		Formats:   Formats{tree.Binary}, name: tree.Name, params: p.params, hold: tree.Hold,
	}
	if err := s.addPortal(declared); err != nil {
		return err
	}
	defer p.lendInterrupts(declared)()
	if err := s.makeCursor(declared); err != nil {
		return err
	}
	declared.cursor.scroll = tree.Scroll
	return nil
}

// lendInterrupts makes whatever interrupts p interrupt a cursor too, until the
// result is called.
func (p *Portal) lendInterrupts(to *Portal) (stop func() bool) {
	return context.AfterFunc(p.ctx, func() { to.cancel(context.Cause(p.ctx)) })
}

func (s *Session) makeCursor(p *Portal) error {
	if p.failed || p.Statement.Columns == nil {
		return p.cannotRun()
	}
	if p.cursor != nil {
		return nil
	}
	if err := s.startOnce(p); err != nil {
		p.failed = true
		return err
	}
	p.cursor = &cursor{engine: s.engine, source: p.rows}
	if q, ok := p.rows.(*query); ok && q.rows.Endless() {
		q.pauseAtEpochs()
		p.cursor.endless = q
	}
	p.rows = p.cursor
	return nil
}

func (s *Session) findCursor(name string) (*Portal, error) {
	if p := s.portals[name]; p != nil {
		return p, nil
	}
	return nil, types.Errorf(types.InvalidCursorName, "cursor %q does not exist", name)
}

func (s *Session) closeCursor(name string) (tag string, err error) {
	if name == "" {
		s.closePortals(func(p *Portal) bool { return p.name != "" })
		return "CLOSE CURSOR ALL", nil
	}
	_, err = s.findCursor(name)
	s.ClosePortal(name)
	return "CLOSE CURSOR", err
}

// Next lets the protocol's Execute read a cursor.
func (c *cursor) Next() (types.Row, error) {
	for {
		if row, err := c.moveTo(c.position + 1); !errors.Is(err, errEpochEnd) {
			return row, err
		}
	}
}

func (c *cursor) Close() {
	c.source.Close()
	c.kept = nil
}

// moveTo returns row n, or io.EOF if there is none. After errEpochEnd, the
// caller may ask again.
func (c *cursor) moveTo(n int64) (types.Row, error) {
	if !c.scroll && n <= c.read && c.read > 0 {
		return nil, errForwardOnly
	}
	var row types.Row
	for c.read < n && !c.ended {
		var err error
		if row, err = c.take(); err != nil {
			return nil, err
		}
	}
	c.position = max(0, min(n, c.read+1))
	switch {
	case n < 1 || n > c.read:
		return nil, io.EOF
	case c.scroll:
		return c.kept[n-1], nil
	}
	return row, nil
}

func (c *cursor) take() (types.Row, error) {
	row, err := c.source.Next()
	c.midEpoch = err == nil
	if errors.Is(err, io.EOF) {
		c.ended = true
		c.source.Close()
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	c.read++
	if c.scroll {
		c.kept = append(c.kept, slices.Clone(row))
		c.keptBytes += int64(rowOverheadBytes + sizeOfRow(row))
		if c.keptBytes > c.engine.limits.MemoryBytes {
			return nil, c.engine.outOfMemory("A SCROLL cursor")
		}
	}
	return row, nil
}

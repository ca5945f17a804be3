package engine

import (
	"errors"
	"io"
	"math"
	"strconv"
	"time"

	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// farRow is beyond any row, yet leaves room to add to it.
const farRow = math.MaxInt64 / 4

// fetch is the source of the rows of one FETCH or MOVE.
type fetch struct {
	from       *Portal
	next, step int64 // the number of the next row, and the way to the one after
	left       int64
	stop       func() bool

	// ready, if set, ends the fetch at the last epoch that was due by then.
	ready time.Time
	// owed is set while such a fetch has neither a row nor a whole epoch.
	owed bool
}

func (s *Session) fetch(p *Portal, tree *parse.Fetch) (outcome, error) {
	from, err := s.findCursor(tree.Name)
	if err != nil {
		return outcome{}, err
	}
	if _, nested := from.Statement.tree.(*parse.Fetch); nested {
		return outcome{}, from.cannotRun()
	}
	p.foreign = true
	f := &fetch{from: from, stop: p.lendInterrupts(from)}
	if err = s.makeCursor(from); err == nil {
		err = f.aim(tree)
	}
	if err == nil && !tree.Move {
		return outcome{tag: "FETCH", counted: true, rows: f, columns: from.columns}, nil
	}
	defer f.Close()
	if err != nil {
		return outcome{}, err
	}
	count, err := f.skip()
	return outcome{tag: "MOVE " + strconv.FormatInt(count, 10)}, err
}

func (f *fetch) aim(tree *parse.Fetch) error {
	c, count := f.from.cursor, max(-farRow, min(tree.Count, farRow))
	if tree.All {
		count = farRow
	}
	if tree.Direction == parse.Backward {
		count = -count
	}
	f.step, f.left = 1, 1
	switch {
	case tree.Direction == parse.Absolute && count < 0:
		return f.aimFromEnd(count)
	case tree.Direction == parse.Absolute:
		f.next = count
	case tree.Direction == parse.Relative, count == 0:
		f.next = c.position + count
	case count < 0:
		f.next, f.step, f.left = c.position-1, -1, -count
	default:
		f.next, f.left = c.position+1, count
		if tree.All && c.endless != nil {
			f.ready, f.owed = c.endless.clock.Now(), c.midEpoch
		}
	}
	return nil
}

func (f *fetch) aimFromEnd(count int64) error {
	c := f.from.cursor
	if !c.scroll {
		return errForwardOnly
	}
	if c.endless != nil {
		return types.Errorf(types.FeatureNotSupported, "an endless query has no last row")
	}
	f.next = farRow
	if _, err := f.skip(); err != nil {
		return err
	}
	f.next, f.left = c.position+count, 1
	return nil
}

func (f *fetch) Next() (types.Row, error) {
	c := f.from.cursor
	for f.left > 0 {
		if err := f.from.ctx.Err(); err != nil {
			return nil, f.from.explain(err)
		}
		f.from.failed = true // unless the cursor answers, which after a panic it does not
		row, err := c.moveTo(f.next)
		f.from.failed = false
		switch {
		case err == nil:
			f.next, f.left, f.owed = f.next+f.step, f.left-1, false
			return row, nil
		case errors.Is(err, errEpochEnd):
			if !f.ready.IsZero() && !f.owed && c.endless.nextEpoch().After(f.ready) {
				f.left = 0
			}
			f.owed = false
		case errors.Is(err, io.EOF):
			f.left = 0
		default:
			f.from.failed = true
			f.from.release()
			return nil, err
		}
	}
	return nil, io.EOF
}

func (f *fetch) skip() (count int64, err error) {
	for ; err == nil; count++ {
		if _, err = f.Next(); errors.Is(err, io.EOF) {
			return count, nil
		}
	}
	return 0, err
}

func (f *fetch) Close() { f.stop() }

package engine

import (
	"slices"
	"time"

	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// Status is the state of a session's transaction, as ReadyForQuery spells it.
type Status byte

// The states of a transaction.
const (
	NoTransaction       Status = 'I'
	InTransaction       Status = 'T'
	InFailedTransaction Status = 'E'
)

var errAborted = types.Errorf(types.InFailedSQLTransaction,
	"current transaction is aborted, commands ignored until end of transaction block")

// transaction is what a rollback undoes: settings, cursors, and the changes to
// channels, roles and views, which wait for the commit. Outside BEGIN, a
// transaction lasts until the next [Session.Sync].
type transaction struct {
	status  Status
	started time.Time
	script  bool // it runs a text of several statements, which counts as a block
	queried bool

	// savepoints[0] is the transaction's start. There is none between transactions.
	savepoints []savepoint
	listens    []listenChange
	changes    []change
}

type savepoint struct {
	name             string
	settings         settingScopes
	portalsMade      int64
	listens, changes int
}

func (s *Session) mark(name string) {
	s.tx.savepoints = append(s.tx.savepoints, savepoint{name, s.settings, s.portalsMade, len(s.tx.listens), len(s.tx.changes)})
}

// join starts a transaction unless one is under way.
func (s *Session) join() {
	s.stopIdling()
	if len(s.tx.savepoints) == 0 {
		s.tx.started = time.Now()
		s.mark("")
	}
}

func (s *Session) inBlock() bool { return s.tx.status != NoTransaction || s.tx.script }

// checkRunnable lets only the ways out of a failed transaction run in one.
func (s *Session) checkRunnable(tree parse.Statement) error {
	if s.tx.status != InFailedTransaction || tree == nil {
		return nil
	}
	if t, ok := tree.(*parse.Transaction); ok && (t.Kind == parse.Commit || t.Kind == parse.Rollback || t.Kind == parse.RollbackTo) {
		return nil
	}
	return errAborted
}

// Sync commits the transaction, unless BEGIN started it.
func (s *Session) Sync() (err error) {
	defer s.rescue(&err)
	if s.tx.status != NoTransaction {
		return nil
	}
	return s.commit()
}

func (s *Session) commit() error {
	if len(s.tx.changes) > 0 {
		if _, err := s.engine.apply(s.tx.changes); err != nil {
			s.rollback()
			return err
		}
	}
	for _, l := range s.tx.listens {
		s.setListening(l.channel, l.on)
	}
	s.settings.current = s.settings.lasting
	s.closePortals(func(p *Portal) bool { return !p.hold })
	s.leave()
	return nil
}

func (s *Session) rollback() {
	if len(s.tx.savepoints) > 0 {
		s.undoTo(0)
	}
	s.leave()
}

func (s *Session) leave() {
	s.tx = transaction{status: NoTransaction, savepoints: s.tx.savepoints[:0]}
}

// undoTo returns to a savepoint, which stays.
func (s *Session) undoTo(i int) {
	point := s.tx.savepoints[i]
	s.tx.savepoints = s.tx.savepoints[:i+1]
	s.settings = point.settings
	s.tx.listens, s.tx.changes = s.tx.listens[:point.listens], s.tx.changes[:point.changes]
	s.closePortals(func(p *Portal) bool { return p.serial > point.portalsMade })
}

func (s *Session) abort() {
	if s.tx.status == NoTransaction {
		s.rollback()
		return
	}
	s.undoTo(len(s.tx.savepoints) - 1)
	s.tx.status = InFailedTransaction
}

func (s *Session) controlTransaction(t *parse.Transaction) (tag string, err error) {
	switch t.Kind {
	case parse.Begin:
		return "BEGIN", s.begin(t.Modes)
	case parse.StartTransaction:
		return "START TRANSACTION", s.begin(t.Modes)
	case parse.Savepoint:
		return "SAVEPOINT", s.addSavepoint(t.Savepoint)
	case parse.Release:
		i, err := s.findSavepoint("RELEASE SAVEPOINT", t.Savepoint)
		if err == nil {
			s.tx.savepoints = s.tx.savepoints[:i]
		}
		return "RELEASE", err
	case parse.RollbackTo:
		i, err := s.findSavepoint("ROLLBACK TO SAVEPOINT", t.Savepoint)
		if err == nil {
			s.undoTo(i)
			s.tx.status = InTransaction
		}
		return "ROLLBACK", err
	}
	return s.finish(t)
}

func (s *Session) begin(modes parse.TransactionModes) error {
	if s.tx.status == InTransaction {
		s.warn(types.ActiveSQLTransaction, "there is already a transaction in progress")
	}
	s.tx.status = InTransaction
	return s.setModes("", modes)
}

// finish is COMMIT or ROLLBACK.
func (s *Session) finish(t *parse.Transaction) (tag string, err error) {
	tag = "ROLLBACK"
	commits := t.Kind == parse.Commit && s.tx.status != InFailedTransaction
	if commits {
		tag = "COMMIT"
	}
	var modes parse.TransactionModes
	switch {
	case t.Chain && s.tx.status == NoTransaction:
		return "", needsBlock(tag + " AND CHAIN")
	case t.Chain:
		modes = s.modes()
	case s.tx.status == NoTransaction:
		s.warn(types.NoActiveSQLTransaction, "there is no transaction in progress")
	}
	if commits {
		err = s.commit()
	} else {
		s.rollback()
	}
	if err != nil || !t.Chain {
		return tag, err
	}
	s.join()
	return tag, s.begin(modes)
}

func needsBlock(statement string) *types.Error {
	return types.Errorf(types.NoActiveSQLTransaction, "%s can only be used in transaction blocks", statement)
}

func (s *Session) addSavepoint(name string) error {
	switch {
	case s.tx.status == NoTransaction:
		return needsBlock("SAVEPOINT")
	case len(s.tx.savepoints) > maxSavepoints:
		return tooMany("savepoints", maxSavepoints).WithHint("RELEASE some.")
	}
	s.mark(name)
	return nil
}

func (s *Session) findSavepoint(statement, name string) (int, error) {
	if s.tx.status == NoTransaction {
		return 0, needsBlock(statement)
	}
	for i, point := range slices.Backward(s.tx.savepoints) {
		if i > 0 && point.name == name {
			return i, nil
		}
	}
	return 0, types.Errorf(types.InvalidSavepoint, "savepoint %q does not exist", name)
}

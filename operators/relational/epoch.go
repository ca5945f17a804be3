package relational

import (
	"errors"
	"io"
	"time"

	"github.com/rootward/rootward/types"
)

// Epoch is what one epoch brought to the base station.
type Epoch struct {
	Number   int64
	Time     time.Time
	Rows     [][]types.Row // by [Gather.Index]
	Coverage float64

	RadioBytes, PayloadBytes, MaxPayloadBytes int64
}

// EpochSource runs the epochs of one statement.
type EpochSource interface {
	// Epoch waits for the statement's epoch with the given index, from 0, and
	// returns it, or io.EOF if the network has no more. An epoch that is asked
	// for again has the same rows.
	Epoch(index int64) (*Epoch, error)
}

// epoch returns the current epoch.
func (x *Execution) epoch() (*Epoch, error) {
	if x.epochs == nil {
		return nil, types.Errorf(types.InternalError, "the statement has no epochs")
	}
	epoch, err := x.epochs.Epoch(x.epochIndex)
	if errors.Is(err, io.EOF) {
		return nil, types.Errorf(types.ObjectNotInPrerequisiteState, "the network has no epoch to sample")
	}
	return epoch, err
}

// moment is an epoch as expressions see it.
type moment struct {
	epochIndex int64
	now        time.Time
}

// enter makes m the current epoch, and returns the one that was.
func (x *Execution) enter(m moment) moment {
	previous := x.moment()
	x.epochIndex, x.env.Now = m.epochIndex, m.now
	return previous
}

func (x *Execution) moment() moment { return moment{epochIndex: x.epochIndex, now: x.env.Now} }

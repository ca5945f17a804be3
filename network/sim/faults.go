package sim

import (
	"slices"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/packet"
)

// Faults is a scenario of loss, deaths and disorder. It is immutable.
type Faults struct {
	losses   []fault // a later one overrides an earlier one
	deaths   []fault
	disorder disorder
	changes  []time.Time // when a fault begins or ends, in order
}

// fault strikes some motes for a while.
type fault struct {
	motes []bool // by the world's numbers
	rate  float64
	// from is zero if the fault has always been there, and until if it never ends.
	from, until time.Time
}

// disorder is the chances that a packet arrives twice, and that it arrives late.
type disorder struct {
	repeat, delay float64
	maxDelay      packet.Time
}

// phase returns how many changes have come by an instant.
func (f *Faults) phase(at time.Time) int {
	i, found := slices.BinarySearchFunc(f.changes, at, time.Time.Compare)
	if found {
		i++
	}
	return i
}

func (f *Faults) strikes(x *fault, phase int) bool {
	return (x.from.IsZero() || phase >= f.phase(x.from)) && (x.until.IsZero() || phase < f.phase(x.until))
}

// weatherIn returns the weather in one phase of the faults.
func (s *scenario) weatherIn(phase int, c network.Conditions) *weather {
	f, n := s.faults, len(s.layout.ids)
	w := &weather{Conditions: c, phase: phase, lossy: s.layout.out != nil || c.LinkLoss > 0}
	for _, loss := range f.losses {
		if !f.strikes(&loss, phase) {
			continue
		}
		if w.lossy = true; w.loss == nil {
			w.loss = make([]float32, n)
		}
		for i, mote := range s.layout.inWorld {
			if loss.motes[mote] {
				w.loss[i] = float32(loss.rate)
			}
		}
	}
	if len(f.deaths) > 0 {
		s.addDeaths(w)
	}
	return w
}

func (s *scenario) addDeaths(w *weather) {
	f, n := s.faults, len(s.layout.ids)
	w.dead, w.unborn, w.returns = make([]bool, n), make([]bool, n), make([]int32, n)
	for _, death := range f.deaths {
		strikes, ended := f.strikes(&death, w.phase), !death.until.IsZero() && w.phase >= f.phase(death.until)
		for i, mote := range s.layout.inWorld {
			if !death.motes[mote] {
				continue
			}
			w.dead[i] = w.dead[i] || strikes
			w.unborn[i] = w.unborn[i] || strikes && death.from.IsZero()
			if ended {
				w.returns[i]++
			}
		}
	}
}

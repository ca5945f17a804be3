package engine

import (
	"time"

	"github.com/rootward/rootward/engine/settings"
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/types"
)

var errNotSimulated = types.Errorf(types.ObjectNotInPrerequisiteState, "the network is not simulated").
	WithHint("Real motes have only the live clock, and their own losses.")

// checkSimulation refuses a change that would disturb other connections, or
// that only a simulator could follow.
func (s *Session) checkSimulation(name string, next *settings.Values) error {
	_, simulated := s.engine.network.(network.Simulated)
	switch condition := settings.IsCondition(name); {
	case !simulated && (condition || next.Clock.Private()):
		return errNotSimulated
	case condition && !next.Clock.Private():
		return types.Errorf(types.CantChangeRuntimeParam, "parameter %q cannot be changed on the live clock", name).
			WithDetail("All connections share the live network.").
			WithHint("SET clock = 'start' first, or start the server with --set %s=VALUE.", name)
	}
	return nil
}

// privateNetwork is a session's copy of the simulation, with the settings that it was made for.
type privateNetwork struct {
	network.Network
	clock      settings.Clock
	conditions network.Conditions
}

// now is the time on the session's clock.
func (s *Session) now() time.Time {
	if clock := s.settings.current.Clock; clock.Private() {
		return clock.Instant(s.engine.network.(network.Simulated).Span())
	}
	return s.engine.network.Clock().Now().Truncate(time.Microsecond)
}

// SetLiveConditions changes the seed and the added loss of the live simulation,
// for every connection. Only a superuser may.
func (s *Session) SetLiveConditions(c network.Conditions) error {
	sim, ok := s.engine.network.(network.Simulated)
	switch {
	case !s.Superuser():
		return denied("change the live network")
	case !ok:
		return errNotSimulated
	case !isShare(c.LinkLoss) || !isShare(c.NodeLoss):
		return types.Errorf(types.InvalidParameterValue, "a loss must lie between 0 and 1")
	}
	sim.SetConditions(c)
	s.engine.log.Info("live conditions changed", "user", s.User(), "seed", c.Seed, "link_loss", c.LinkLoss, "node_loss", c.NodeLoss)
	return nil
}

func isShare(x float64) bool { return x >= 0 && x <= 1 }

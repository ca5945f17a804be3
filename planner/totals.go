package planner

import "github.com/rootward/rootward/network"

// totals is what some epochs cost, and how complete they were. Its maximums and
// its busiest mote are those of the worst single epoch.
type totals struct {
	network.Cost
	epochs                      int64
	coverageSum, lowestCoverage float64
	missing                     bool
}

func totalsOf(epoch *network.Epoch) totals {
	return totals{Cost: epoch.Cost, epochs: 1, coverageSum: epoch.Coverage, lowestCoverage: epoch.Coverage, missing: epoch.Missing}
}

// extend adds later epochs.
func (t *totals) extend(other totals) {
	switch {
	case other.epochs == 0:
		return
	case t.epochs == 0:
		*t = other
		return
	}
	t.epochs += other.epochs
	t.coverageSum += other.coverageSum
	t.lowestCoverage = min(t.lowestCoverage, other.lowestCoverage)
	t.missing = t.missing || other.missing
	t.RadioBytes += other.RadioBytes
	t.PayloadBytes += other.PayloadBytes
	t.Packets += other.Packets
	t.EnergyJoules += other.EnergyJoules
	t.MaxPayloadBytes = max(t.MaxPayloadBytes, other.MaxPayloadBytes)
	if other.BusiestBytes > t.BusiestBytes {
		t.Busiest, t.BusiestBytes = other.Busiest, other.BusiestBytes
	}
}

// include adds another query for the same single epoch.
func (t *totals) include(other totals) {
	t.extend(other)
	t.epochs, t.coverageSum = min(t.epochs, 1), t.lowestCoverage
}

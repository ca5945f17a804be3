package network_test

import (
	"testing"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/internal/testplan"
	"github.com/rootward/rootward/types"
)

func TestBatteriesLastAtTheLifetimesPeriod(t *testing.T) {
	const lifetime, epochs = 365 * 24 * time.Hour, 100
	net := watch(t)
	info := net.Info()
	stream, err := network.Open(t.Context(), net, network.Query{
		Plan: testplan.Sum("temperature"), Options: network.Options{Retries: 3}, Start: net.Clock().Now(), Period: time.Millisecond,
	})
	must(t, err)
	defer stream.Close()
	var last *network.Epoch
	for range epochs {
		last = next(t, stream)
	}
	period, err := network.LifetimePeriod(info, float64(last.Cost.BusiestBytes), lifetime)
	must(t, err)
	motes, err := net.Motes(t.Context())
	must(t, err)
	most := 0.0
	for _, m := range motes {
		most = max(most, m.EnergyUsedJoules/epochs*float64(lifetime/period)+info.IdleWatts*lifetime.Seconds())
	}
	if most > network.BatteryJoules || most < network.BatteryJoules/4 {
		t.Errorf("at a period of %s the neediest mote spends %.0f J", period, most)
	}
	if _, err := network.LifetimePeriod(info, 30, 100*lifetime); err == nil || types.AsError(err).Code != types.InvalidParameterValue {
		t.Errorf("for a century: %v", err)
	}
}

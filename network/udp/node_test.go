package udp

import (
	"context"
	"errors"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/internal/testplan"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

// gauge has one attribute, v. It panics once after broken is set, and is slow to read its log.
type gauge struct {
	value  float64
	broken atomic.Bool
}

func (g *gauge) Read(req *fragment.Request, yield func(types.Row) bool) {
	if req.Log {
		time.Sleep(2 * defaultSlot)
	}
	if g.broken.Swap(false) {
		panic("a broken gauge")
	}
	yield(types.Row{types.NewFloat(g.value)})
}

func (*gauge) Profile() packet.Profile {
	return packet.Profile{Columns: []packet.Column{attribute(types.Float8)}}
}
func (*gauge) Revision() uint64        { return 0 }
func (*gauge) SetClock(_, _ time.Time) {}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain until %s", what)
		}
	}
}

// brisk is a beacon period with which motes join soon.
const brisk = 50 * time.Millisecond

// chain is a base station and two motes behind each other on loopback, which read 1 and 10.
type chain struct {
	*Network
	devices [2]*Device
	gauges  [2]gauge
	log     logBook
}

func newChain(t *testing.T, beaconPeriod time.Duration) *chain {
	t.Helper()
	t.Parallel()
	c := &chain{gauges: [2]gauge{{value: 1}, {value: 10}}}
	config := Config{Listen: "127.0.0.1:0", Key: NewKey(), BeaconPeriod: beaconPeriod, Log: c.log.logger()}
	var err error
	if c.Network, err = Attach(config, 0); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	config.Peers = []string{strings.Replace(c.Address().String(), "127.0.0.1", "localhost", 1)}
	for i := range c.devices {
		config.ID++
		if c.devices[i], err = StartDevice(config, &c.gauges[i]); err != nil {
			t.Fatal(err)
		}
		t.Cleanup(c.devices[i].Close)
		config.Peers = []string{c.devices[i].Address().String()}
	}
	eventually(t, "all have joined", func() bool { return c.Info().Height == 3 })
	return c
}

// sum starts an endless query.
func (c *chain) sum(t *testing.T, period time.Duration) *network.Stream {
	t.Helper()
	options := network.DefaultOptions()
	options.Routing, options.Incremental = network.Tree, false
	stream, err := network.Open(t.Context(), c.Network, network.Query{Plan: testplan.Sum("v"), Options: options, Start: c.Clock().Now(), Period: period})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stream.Close)
	return stream
}

// awaitWhole reads up to an epoch that has heard all motes.
func awaitWhole(t *testing.T, stream *network.Stream) {
	t.Helper()
	eventually(t, "an epoch is whole", func() bool { return nextIsWhole(t, stream) })
}

func nextIsWhole(t *testing.T, stream *network.Stream) bool {
	t.Helper()
	epoch, err := stream.Next(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	if sum := epoch.Rows[0][0][0]; epoch.Missing == (!sum.IsNull() && sum.Float() == 11) {
		t.Fatalf("the sum is %v with coverage %v", sum, epoch.Coverage)
	}
	return !epoch.Missing
}

func TestMotesDropAQueryThatHasEnded(t *testing.T) {
	c := newChain(t, brisk)
	stream := c.sum(t, 300*time.Millisecond)
	awaitWhole(t, stream)
	if got := c.devices[1].Queries(); got != 1 {
		t.Errorf("the far mote runs %d queries", got)
	}
	stream.Close()
	eventually(t, "the motes run no query", func() bool { return c.devices[0].Queries()+c.devices[1].Queries() == 0 })
}

func TestAQueryOfSlowLogsGetsLongerSlots(t *testing.T) {
	c := newChain(t, 200*time.Millisecond)
	plan, options := testplan.Sum("v"), network.DefaultOptions()
	plan.Scans[0].Log, options.Incremental = true, false
	open := func(period time.Duration) *network.Stream {
		stream, err := network.Open(t.Context(), c.Network, network.Query{Plan: plan, Options: options, Start: c.Clock().Now(), Period: period})
		if err != nil {
			t.Fatal(err)
		}
		return stream
	}
	// Each query starts with the usual slots. The first may come before beacons have told of all motes.
	eventually(t, "a single epoch is whole", func() bool {
		once := open(0)
		defer once.Close()
		return nextIsWhole(t, once)
	})
	endless := open(1500 * time.Millisecond)
	defer endless.Close()
	awaitWhole(t, endless)
}

func TestAMoteThatPanicsStartsAfresh(t *testing.T) {
	c := newChain(t, brisk)
	stream := c.sum(t, 300*time.Millisecond)
	c.gauges[0].broken.Store(true)
	awaitWhole(t, stream)
	if !strings.Contains(c.log.String(), "a broken gauge") {
		t.Errorf("the log is %s", &c.log)
	}
}

func TestABaseStationThatPanicsEndsItsQueriesAndGoesOn(t *testing.T) {
	c := newChain(t, brisk)
	stream := c.sum(t, 300*time.Millisecond)
	awaitWhole(t, stream)
	c.node.step(func(packet.Time) { panic("a broken station") })
	if _, err := stream.Next(t.Context(), nil); !errors.Is(err, errRestarted) {
		t.Errorf("the query goes on with %v", err)
	}
	eventually(t, "all have joined again", func() bool { return c.Info().Height == 3 })
	awaitWhole(t, c.sum(t, 300*time.Millisecond))
}

func TestAWaveEndsWithItsContextOrItsNetwork(t *testing.T) {
	c := newChain(t, brisk)
	wave := func(ctx context.Context) error {
		r, err := c.Start(ctx, network.Query{Plan: testplan.Sum("v"), Options: network.DefaultOptions(), Start: c.Clock().Now().Add(time.Hour)})
		if err != nil {
			t.Fatal(err)
		}
		defer r.Close()
		_, err = r.Wave(ctx, network.Wave{Epoch: 1})
		return err
	}
	ctx, stop := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer stop()
	if err := wave(ctx); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("a cancelled wave gives %v", err)
	}
	time.AfterFunc(20*time.Millisecond, c.Close)
	for range 2 {
		if err := wave(t.Context()); !errors.Is(err, errClosed) {
			t.Errorf("a wave of a closed network gives %v", err)
		}
	}
}

func TestBadConfigurations(t *testing.T) {
	taken := newChain(t, brisk).Address().String()
	for want, change := range map[string]func(*Config){
		"is in use":                   func(c *Config) { c.Listen = taken },
		`"7433" is not an address`:    func(c *Config) { c.Listen = "7433" },
		`"a:70000" is not an address`: func(c *Config) { c.Peers = []string{"a:70000"} },
		`"udp://a" is not an address`: func(c *Config) { c.Peers = []string{"udp://a"} },
		"needs a host and a port":     func(c *Config) { c.Peers = []string{":7433"} },
		"from 10ms to 10m":            func(c *Config) { c.BeaconPeriod = time.Millisecond },
		"an address without a host":   func(c *Config) { c.Multicast = []string{"lo"} },
	} {
		c := Config{Listen: "127.0.0.1:0", Key: NewKey(), Log: new(logBook).logger()}
		change(&c)
		if _, err := Attach(c, 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAddresses(t *testing.T) {
	type parts struct {
		host string
		port uint16
	}
	for address, want := range map[string]parts{
		"pi.local": {"pi.local", DefaultPort}, "pi:9": {"pi", 9}, ":9": {"", 9}, "10.0.0.2": {"10.0.0.2", DefaultPort},
		"::1": {"::1", DefaultPort}, "[::1]": {"::1", DefaultPort}, "[fe80::1%eth0]:9": {"fe80::1%eth0", 9},
	} {
		if host, port, err := splitAddress(address); err != nil || (parts{host, port}) != want {
			t.Errorf("%s gives %s, %d, %v", address, host, port, err)
		}
	}
}

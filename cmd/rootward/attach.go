package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/udp"
)

type attachFlags struct {
	Attach       string   `group:"devices" placeholder:"ADDR" help:"Be the base station of real motes, at this UDP address, such as :7433."`
	KeyFile      string   `group:"devices" placeholder:"FILE" help:"The network's key, from \"rootward keygen\"."`
	Peer         []string `group:"devices" placeholder:"ADDR" help:"A neighbouring mote. One that names the server as its peer need not be named here. May be repeated."`
	Multicast    []string `group:"devices" placeholder:"INTERFACE" help:"Find motes on this link by IPv6 multicast. May be repeated."`
	Slot         duration `group:"devices" placeholder:"DURATION" help:"The time that a report has for one hop. A short period may cut it to a fifth. Default: 50ms."`
	BeaconPeriod duration `group:"devices" placeholder:"DURATION" help:"How often motes tell their neighbours of their routes. It must be the motes'. Default: 500ms."`
}

func (f *attachFlags) check(simulation simulationFlags) error {
	simulation.Base = "" // the base station's id
	switch {
	case f.Attach == "" && !reflect.ValueOf(*f).IsZero():
		return errors.New("--key-file, --peer and the other flags for real motes need --attach ADDR")
	case f.Attach == "":
		return nil
	case !reflect.ValueOf(simulation).IsZero():
		return errors.New("--attach serves real motes, which have their own readings, links and clock; " +
			"it cannot go with --trace, --topology, --at, --speed or the other flags of a simulation")
	case f.KeyFile == "":
		return errors.New(`--attach needs the network's --key-file, which "rootward keygen FILE" makes`)
	}
	return nil
}

// attach returns once motes have stopped joining.
func (f *networkFlags) attach(ctx context.Context, log *slog.Logger) (*opened, error) {
	id, err := strconv.ParseUint(cmp.Or(f.Base, "0"), 10, 31)
	if err != nil {
		return nil, fmt.Errorf("--base %s: with --attach it is the server's own id, a number that no mote has", f.Base)
	}
	key, err := udp.ReadKey(f.KeyFile)
	if err != nil {
		return nil, fmt.Errorf("--key-file: %w", err)
	}
	motes, err := udp.Attach(udp.Config{
		ID: uint32(id), Listen: f.Attach, Peers: f.Peer, Multicast: f.Multicast, Key: key, BeaconPeriod: time.Duration(f.BeaconPeriod), Log: log,
	}, time.Duration(f.Slot))
	if err != nil {
		return nil, err
	}
	log.Info("listening for motes", "address", motes.Address())
	if err := motes.Settle(ctx); err != nil {
		motes.Close()
		return nil, err
	}
	info := motes.Info()
	net := &opened{Network: motes, close: motes.Close}
	net.summary = []string{fmt.Sprintf("Network:  base station %d on UDP %s; motes attached so far: %d", id, motes.Address(), info.Motes-1)}
	var columns []string
	for _, c := range info.Columns[len(network.BuiltinColumns()):] {
		columns = append(columns, c.Name+" "+c.Type.String())
	}
	if len(columns) > 0 {
		net.summary = append(net.summary, "Columns:  "+strings.Join(columns, ", "))
	}
	net.summary = append(net.summary, "Clock:    real time, since "+motes.Started().UTC().Format("2006-01-02 15:04:05.000 UTC"))
	if info.Motes == 1 {
		net.warnings = []string{"no mote has joined yet; each appears, with its columns, as it announces itself"}
	}
	return net, nil
}

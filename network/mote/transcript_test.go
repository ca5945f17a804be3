package mote_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/cockroachdb/datadriven"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/internal/testplan"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/operators/fragment"
)

// script runs the commands of a transcript:
//
//	network links=(1-2,2-3)    mote 1 is the base station; runs until routes stand
//	query routing=tree ...     starts sum(v), every second
//	epoch [count=N] [quiet]    gathers epochs, and shows their packets unless quiet
//	drop kind=K from=A to=B [count=N]
//	set mote=A v=X, kill mote=A, start mote=A, stop, wait seconds=N, motes, meters
type script struct {
	*lab
	query      network.Query
	id         uint16
	collector  *fragment.Collector
	epoch      int64
	radioBytes int64 // as the motes have reported
}

func TestTranscripts(t *testing.T) {
	datadriven.Walk(t, "testdata", func(t *testing.T, path string) {
		var s *script
		datadriven.RunTest(t, path, func(t *testing.T, d *datadriven.TestData) string {
			if d.Cmd == "network" {
				s = newScript(t, d)
				return s.motes()
			}
			s.transcript.Reset()
			s.zero = s.now
			s.do(t, d)
			return s.transcript.String()
		})
	})
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func number(t *testing.T, d *datadriven.TestData, name string, otherwise int) int {
	d.MaybeScanArgs(t, name, &otherwise)
	return otherwise
}

func newScript(t *testing.T, d *datadriven.TestData) *script {
	var texts []string
	d.ScanArgs(t, "links", &texts)
	links := make([][2]uint32, len(texts))
	for i, text := range texts {
		_, err := fmt.Sscanf(text, "%d-%d", &links[i][0], &links[i][1])
		must(t, err)
	}
	s := &script{lab: newLab(links)}
	s.wait(40 * second)
	return s
}

func (s *script) do(t *testing.T, d *datadriven.TestData) {
	id := uint32(number(t, d, "mote", 0))
	switch d.Cmd {
	case "query":
		s.startQuery(t, d)
	case "epoch":
		for range number(t, d, "count", 1) {
			s.gather(t, d.HasArg("quiet"))
		}
	case "drop":
		rule := &drop{from: uint32(number(t, d, "from", 0)), to: uint32(number(t, d, "to", 0)), count: number(t, d, "count", 1)}
		d.ScanArgs(t, "kind", &rule.kind)
		s.drops = append(s.drops, rule)
	case "set":
		s.readings[id] = float64(number(t, d, "v", 0))
	case "kill":
		if delete(s.devices, id); id == baseID {
			s.base = nil
		}
	case "start":
		s.start(id)
	case "stop":
		s.base.Stop(s.now, s.id)
		s.wait(2 * second)
	case "wait":
		s.wait(packet.Time(number(t, d, "seconds", 1)) * second)
		s.transcript.Reset()
	case "motes":
		s.transcript.WriteString(s.motes())
	case "meters":
		s.wait(10 * second)
		harvest, _ := s.base.Collect(s.id)
		s.transcript.Reset()
		fmt.Fprintf(&s.transcript, "bytes on the air less those that motes reported: %d\n", s.bytes-s.radioBytes-harvest.Cost.RadioBytes)
	default:
		t.Fatalf("unknown command %s", d.Cmd)
	}
}

func (s *script) motes() string {
	text := ""
	for _, id := range s.ids {
		d := s.devices[id]
		switch {
		case d == nil:
			continue
		case d.Route().Joined:
			text += fmt.Sprintf("%d: parent %d, depth %d, subtree %d of %d", id, d.Route().Parent, d.Route().Depth, d.Route().Subtree, d.Route().Network.Motes)
		default:
			text += fmt.Sprintf("%d: no route", id)
		}
		text += fmt.Sprintf(", %d queries\n", d.Queries())
	}
	if s.base != nil {
		text += fmt.Sprintf("roster %v, %d links\n", s.base.Roster().IDs(), len(s.base.Roster().Links()))
	}
	return text
}

func (s *script) startQuery(t *testing.T, d *datadriven.TestData) {
	options := network.Options{
		CoverageTarget: 0.97, Retries: number(t, d, "retries", 0), ChildCache: number(t, d, "child_cache", 0),
		Incremental: true, MaxSilence: number(t, d, "max_silence", 0), PacketBytes: number(t, d, "packet_bytes", 200),
	}
	var routing string
	d.ScanArgs(t, "routing", &routing)
	options.Routing, _ = network.ParseRouting(routing)
	plan := testplan.Sum("v")
	plan.Collect, plan.Fractional = options.Routing == network.Collect, options.Routing == network.Fractional
	s.query = network.Query{
		Plan: plan, Options: options, Start: time.UnixMicro(int64(s.now)),
		Period: time.Duration(number(t, d, "period_ms", 1000)) * time.Millisecond, Epochs: int64(number(t, d, "epochs", 0)),
	}
	var err error
	if err = s.base.Check(s.query); err == nil {
		s.id, err = s.base.Start(s.now, s.query)
	}
	if err != nil {
		fmt.Fprintln(&s.transcript, err)
	}
	s.collector, err = fragment.NewCollector(plan)
	must(t, err)
	s.epoch = 0
}

func (s *script) gather(t *testing.T, quiet bool) {
	before := s.transcript.String()
	s.epoch++
	at := s.query.Time(s.epoch)
	s.wait(packet.Time(at.UnixMicro()) - s.now)
	s.zero = s.now
	must(t, s.collector.Begin(s.epoch, at))
	must(t, s.base.Lead(s.now, s.id, network.Wave{Epoch: s.epoch}))
	var harvest network.Harvest
	s.runUntil(s.now+second, func() (over bool) {
		harvest, over = s.base.Collect(s.id)
		return over
	})
	s.radioBytes += harvest.Cost.RadioBytes
	_, err := s.collector.Absorb(harvest.Partials, harvest.Seed)
	must(t, err)
	rows, err := s.collector.Rows(t.Context(), nil)
	must(t, err)
	if quiet {
		s.transcript.Reset()
		s.transcript.WriteString(before)
	}
	fmt.Fprintf(&s.transcript, "epoch %d: sum %v from %v of %d motes\n", s.epoch, rows[0][0][0].Float(), harvest.Heard, harvest.Joined)
}

package sim_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/internal/testplan"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/sim"
	"github.com/rootward/rootward/network/world"
)

func motesOf(t testing.TB, net network.Network) map[uint32]network.Mote {
	t.Helper()
	rows, err := net.Motes(t.Context())
	must(t, err)
	byID := map[uint32]network.Mote{}
	for _, m := range rows {
		byID[m.ID] = m
	}
	return byID
}

// busiestRelay returns the mote beside the base station that has the most motes below it.
func busiestRelay(t testing.TB, w *world.World) uint32 {
	motes, below := motesOf(t, private(t, w, "", sim.Config{})), map[uint32]int{}
	for _, m := range motes {
		for m.Depth > 1 {
			m = motes[m.Parent]
		}
		below[m.ID]++
	}
	return slices.MaxFunc(w.IDs, func(a, b uint32) int { return below[a] - below[b] })
}

func TestRoutesHealWhenARelayDiesAndTakeItBackWhenItReturns(t *testing.T) {
	w := generate(t, "grid:9x9")
	faults := fmt.Sprintf("[[death]]\nmotes = [%d]\nfrom = '5m'\nuntil = '20m'", busiestRelay(t, w))
	for _, e := range gather(t, private(t, w, faults, sim.Config{}), testplan.RollCall(), plain(network.Tree), 60) {
		heard := countedOnce(t, e)
		switch {
		case e.Coverage != float64(heard)/81:
			t.Errorf("epoch %d: coverage %v for %d motes", e.Number, e.Coverage, heard)
		case e.Number == 11 && heard > 70, e.Number > 20 && e.Number <= 40 && heard != 80, (e.Number <= 10 || e.Number > 50) && heard != 81:
			t.Errorf("epoch %d hears %d motes", e.Number, heard)
		}
	}
}

func TestANewMoteJoinsARunningQuery(t *testing.T) {
	w := generate(t, "grid:5x5")
	epochs := gather(t, private(t, w, "[[death]]\nmotes = [1]\nuntil = '2m'", sim.Config{}), testplan.RollCall(), plain(network.Tree), 20)
	if first := epochs[0]; first.Joined != 24 || first.Coverage != 1 {
		t.Errorf("at first %d have joined, with coverage %v", first.Joined, first.Coverage)
	}
	if last := epochs[19]; last.Joined != 25 || countedOnce(t, last) != 25 {
		t.Errorf("in the end %d have joined, and %d answer", last.Joined, len(last.Rows[0]))
	}
}

func TestSilenceDoesNotHideADeathBeyondMaxSilence(t *testing.T) {
	w := generate(t, "line:12")
	options := network.DefaultOptions()
	options.Routing, options.MaxSilence = network.Tree, 6
	for dies := int64(2); dies < 9; dies++ {
		faults := fmt.Sprintf("[[death]]\nmotes = [1]\nfrom = '%ds'", 30*(dies-1))
		for _, e := range gather(t, private(t, w, faults, sim.Config{}), testplan.RollCall(), options, 20) {
			heard := countedOnce(t, e)
			if e.Coverage != float64(heard)/12 || e.Number < dies && heard != 12 || e.Number >= dies+6 && heard != 11 {
				t.Errorf("dead from epoch %d: epoch %d has %d motes and coverage %v", dies, e.Number, heard, e.Coverage)
			}
		}
	}
}

// storm returns a scenario that loses, repeats, delays and reorders packets and
// kills motes for twenty minutes, and then leaves the network in peace.
func storm(random *rand.Rand, w *world.World) string {
	var text strings.Builder
	fmt.Fprintf(&text, "[[loss]]\nrate = %.2f\nfrom = '%ds'\nuntil = '20m'\n", 0.4*random.Float64(), random.IntN(300))
	for range 2 + random.IntN(10) {
		if mote, from := random.IntN(len(w.IDs)), random.IntN(900); mote != w.Base {
			fmt.Fprintf(&text, "[[death]]\nmotes = [%d]\nfrom = '%ds'\nuntil = '%ds'\n", w.IDs[mote], from, from+1+random.IntN(300))
		}
	}
	return text.String()
}

// deltaRules watches the air for breaches of Tributary-Delta's correctness rules.
type deltaRules struct {
	t    *testing.T
	sent map[turn]packet.Form
	fed  map[turn]bool // the mote has acknowledged a whole multipath report
}

type turn struct {
	mote  uint32
	epoch uint16
}

func (r deltaRules) check(_ uint32, bytes []byte) {
	var h packet.Header
	part, err := h.Decode(bytes)
	must(r.t, err)
	at := turn{h.From, h.Epoch}
	if h.Kind == packet.KindAck && h.LastPart == 0 && r.sent[turn{h.To, h.Epoch}] == packet.FormMultipath {
		r.fed[at] = true
	}
	if h.Kind != packet.KindReport || h.Part != 0 {
		return
	}
	form := packet.Form(part[0] & 3)
	if earlier, ok := r.sent[at]; ok && earlier != form {
		r.t.Errorf("%+v reports in two forms", at)
	}
	if r.sent[at] = form; form == packet.FormTree && (r.fed[at] || h.Broadcast) {
		r.t.Errorf("%+v sends a tree report that follows a multipath one, or is for more than its parent", at)
	}
}

func TestNoStormCountsAReadingTwiceOrLeavesALoop(t *testing.T) {
	seeds := uint64(12)
	if testenv.Full() {
		seeds = 300
	}
	w := generate(t, "random:40")
	for seed := range seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 0))
			options := network.Options{
				Routing:        []network.Routing{network.Tree, network.Auto, network.Tree, network.TributaryDeltaCoarse, network.Collect, network.Rings}[seed%6],
				CoverageTarget: 0.9, Retries: random.IntN(5), ChildCache: random.IntN(2) * random.IntN(3), Incremental: random.IntN(2) == 0,
				MaxSilence: 2 + random.IntN(10), PacketBytes: 16 << random.IntN(4),
			}
			faults, disorderly := storm(random, w), seed%4 != 0
			if disorderly {
				faults += fmt.Sprintf("[packets]\nrepeat = 0.2\ndelay = 0.1\nmax_delay = '%dms'", 1<<random.IntN(10))
			}
			rules := deltaRules{t: t, sent: map[turn]packet.Form{}, fed: map[turn]bool{}}
			net := private(t, w, faults, sim.Config{Conditions: network.Conditions{Seed: seed}, Tap: rules.check})
			epochs := gather(t, net, testplan.RollCall(), options, 110)
			for _, e := range epochs {
				heard := countedOnce(t, e)
				if !options.Routing.Multipath() && math.Abs(e.Coverage*float64(e.Joined)-float64(heard)) > 1e-9 {
					t.Fatalf("epoch %d: coverage %v of %d for %d motes", e.Number, e.Coverage, e.Joined, heard)
				}
			}
			if last := epochs[len(epochs)-1]; !disorderly && len(last.Rows[0]) != len(w.IDs) {
				t.Errorf("after the storm only %d motes answer, with %+v", len(last.Rows[0]), options)
			}
			motes := motesOf(t, net)
			for id, m := range motes {
				for hops := 0; m.ID != w.IDs[w.Base]; hops, m = hops+1, motes[m.Parent] {
					if hops > len(motes) {
						t.Fatalf("the route of mote %d is a loop", id)
					}
				}
			}
		})
	}
}

func TestABadScenarioNamesItsLine(t *testing.T) {
	w := generate(t, "grid:3x3")
	for text, want := range map[string]string{
		"[[loss]]\nrate = 0.1\n\n[[loss]]\nrate = 1.5":      "f.toml:5: rate must be from 0 to 1",
		"[[loss]]\nrate = nan":                              "f.toml:2: rate must be from 0 to 1",
		"\n[[loss]]\nfrom = '1m'":                           "f.toml:2: a loss needs a rate",
		"[[loss]]\nrate = 0\nregion = [1, 2, 3]":            "f.toml:3: a region is",
		"[[loss]]\nrate = 1\nfrom = 'soon'":                 "f.toml:3: from must be a time",
		"[[loss]]\nrate = 1\nfrom = 10":                     "f.toml:3: ",
		"[[death]]\nmotes = [1]\nfrom = '2m'\nuntil = '1m'": "f.toml:4: until must be later",
		"[[death]]\nmotes = [77]":                           "f.toml:2: there is no mote 77",
		"[[death]]\nmotes = [5]":                            "f.toml:2: mote 5 is the base station",
		"[[death]]\nfrom = '1m'":                            "f.toml:1: a death needs motes or a region",
		"[[death]]\nmote = 1":                               `f.toml:2: unknown key "death.mote"`,
		"[packets]\ndelay = 0.1":                            "f.toml:1: max_delay must be",
		"# comment\n[[loss]\n":                              "f.toml:2: ",
	} {
		if _, err := sim.ParseFaults("f.toml", []byte(text), w); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

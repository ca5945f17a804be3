package settings

import (
	"math"
	"strings"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/types"
)

const (
	categoryAccuracy   = "Sensor Network / Accuracy"
	categoryRadio      = "Sensor Network / Radio"
	categorySimulation = "Sensor Network / Simulation"
)

var rootwardSettings = []*Definition{{
	Name: "epsilon", Default: "0.01", Category: categoryAccuracy,
	Comment: "Allowed error in ranks and frequencies, as a share of the readings. 0 asks for exact answers.",
	Domain:  realIn(0, 1, func(v *Values, x float64) { v.Summaries.Epsilon = x }),
}, {
	Name: "relative_error", Default: "0.05", Category: categoryAccuracy,
	Comment: "Standard error of distinct counts, and of counts and sums on multipath. 0 asks for exact answers.",
	Domain:  realIn(0, 1, func(v *Values, x float64) { v.Summaries.RelativeError = x }),
}, {
	Name: "confidence", Default: "0.99", Category: categoryAccuracy,
	Comment: "Chance that a randomised method keeps within its bounds.",
	Domain:  realIn(0.01, 0.999999999, func(v *Values, x float64) { v.Summaries.Confidence = x }),
}, {
	Name: "max_bytes", Default: "0", Category: categoryAccuracy,
	Comment: "Most bytes that a mote sends for one summary of one group in one epoch, in place of the error settings. 0 sets no limit.",
	Domain:  integerIn(0, 1<<30, func(v *Values, n int64) { v.Summaries.MaxBytes = int(n) }),
}, {
	Name: "deadband", Default: "0", Category: categoryAccuracy,
	Comment: "A mote need not report a smaller change than this. Bounds widen by it.",
	Domain:  realIn(0, math.MaxFloat64, func(v *Values, x float64) { v.Summaries.Deadband = x }),
}, {
	Name: "routing", Default: "auto", Category: categoryRadio,
	Comment: "How partial results travel to the base station.",
	Domain: oneOf(func(v *Values, i int64) { v.Radio.Routing = network.Routing(i) },
		network.RoutingNames()...),
}, {
	Name: "coverage_target", Default: "0.97", Category: categoryRadio,
	Comment: "Share of the motes that the adaptive routings aim to hear.",
	Domain:  realIn(0, 1, func(v *Values, x float64) { v.Radio.CoverageTarget = x }),
}, {
	Name: "retries", Default: "3", Category: categoryRadio,
	Comment: "Retransmissions of an unacknowledged packet.",
	Domain:  integerIn(0, network.MaxRetries, func(v *Values, n int64) { v.Radio.Retries = int(n) }),
}, {
	Name: "child_cache", Default: "0", Category: categoryRadio,
	Comment: "Epochs for which a parent may reuse a silent child's last summary.",
	Domain:  integerIn(0, 10_000, func(v *Values, n int64) { v.Radio.ChildCache = int(n) }),
}, {
	Name: "incremental", Default: "on", Category: categoryRadio,
	Comment: "Lets a standing query send only what changed.",
	Domain:  boolean(func(v *Values, b bool) { v.Radio.Incremental = b }),
}, {
	Name: "max_silence", Default: "20", Category: categoryRadio,
	Comment: "Most epochs for which a mote's silence may pass for no change.",
	Domain:  integerIn(0, 10_000, func(v *Values, n int64) { v.Radio.MaxSilence = int(n) }),
}, {
	Name: "packet_bytes", Default: "96", Category: categoryRadio,
	Comment: "Payload of one packet. Larger messages are split, and each part can be lost.",
	Domain:  integerIn(network.MinPacketBytes, network.MaxPacketBytes, func(v *Values, n int64) { v.Radio.PacketBytes = int(n) }),
}, {
	Name: "clock", Default: "live", Category: categorySimulation,
	Comment: "live, or else start, end or a timestamp for a private copy of a simulated network that never waits.",
	Domain:  Domain{Type: "string", assign: assignClock},
}, {
	Name: "seed", Default: "1", Category: categorySimulation,
	Comment: "Random seed of the simulation.",
	Domain:  integerIn(0, math.MaxInt64, func(v *Values, n int64) { v.Conditions.Seed = uint64(n) }),
}, {
	Name: "link_loss", Default: "0", Category: categorySimulation,
	Comment: "Added chance that the simulation loses a transmission.",
	Domain:  realIn(0, 1, func(v *Values, x float64) { v.Conditions.LinkLoss = x }),
}, {
	Name: "node_loss", Default: "0", Category: categorySimulation,
	Comment: "Added chance that the simulation loses a mote.",
	Domain:  realIn(0, 1, func(v *Values, x float64) { v.Conditions.NodeLoss = x }),
}}

// Clock is the value of the setting clock. The zero Clock is the live one.
type Clock struct {
	mode clockMode
	at   time.Time
}

type clockMode uint8

const (
	clockLive clockMode = iota
	clockStart
	clockEnd
	clockAt
)

var clockWords = map[string]clockMode{"live": clockLive, "start": clockStart, "end": clockEnd}

// Private reports whether the connection has a copy of the network to itself.
func (c Clock) Private() bool { return c.mode != clockLive }

// Instant returns where a private clock stands in a simulation with the given span.
func (c Clock) Instant(start, end time.Time) time.Time {
	switch c.mode {
	case clockStart:
		return start
	case clockEnd:
		return end
	}
	return c.at
}

func assignClock(v *Values, name, text string) (string, error) {
	word := strings.ToLower(strings.TrimSpace(text))
	if mode, ok := clockWords[word]; ok {
		v.Clock = Clock{mode: mode}
		return word, nil
	}
	at, err := types.ParseText(types.Timestamptz, text, &v.Format)
	if err != nil || at.Time().Year() < 1700 || at.Time().Year() > 2200 {
		return "", invalid(name, text).WithHint("Use live, start, end, or a timestamp in the years 1700 to 2200.")
	}
	v.Clock = Clock{mode: clockAt, at: at.Time()}
	return types.FormatText(types.Timestamptz, at, &v.Format), nil
}

package quantile

import (
	"slices"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// Kinds returns the package's kinds. [Auto] is first.
func Kinds() []*summary.Kind {
	return []*summary.Kind{
		Auto, qdigestKind, gkKind, gkFrequentKind, gkGradientKind, munroKind, adaptiveMunroKind,
		flatSamplingKind, samplingKind, samplingFrequentKind, partitionedKind, equiWidthKind, equiDepthKind,
	}
}

var (
	orderQuestions    = []summary.Ask{summary.AskQuantile, summary.AskRank, summary.AskRangeCount, summary.AskHistogram}
	frequentQuestions = []summary.Ask{summary.AskFrequent, summary.AskFrequentCounts}
	allQuestions      = slices.Concat(orderQuestions, frequentQuestions)
)

// What the kinds promise.
const (
	alwaysWithinEpsilon   = "ranks are always within epsilon"
	probablyWithinEpsilon = "ranks are within epsilon, with probability confidence"
	boundsOnly            = "the bounds are true, but epsilon is not promised"
)

// method is what differs between the kinds.
type method struct {
	id         uint8
	name       string
	guarantee  string
	answers    []summary.Ask
	minBytes   int // the least max_bytes that the sketch can keep
	minSize    int
	newSketch  func(ctx *summary.Context) sketch
	newDriver  func(spec *summary.Spec) summary.Driver
	bytes      func(spec *summary.Spec, readings float64, place summary.Place) float64
	waves      int // in a single epoch, if more than one
	randomised bool
	deadband   bool
	remembers  bool
	relay      func(ctx *summary.Context) []byte
}

func (m method) kind() *summary.Kind {
	return &summary.Kind{
		ID: m.id, Method: m.name, Guarantee: m.guarantee, Answers: m.answers, Check: m.check,
		NewDriver: m.newDriver, Remembers: m.remembers, Relay: m.relay, Waves: m.waves,
		Randomised: m.randomised, Deadband: m.deadband, Baseline: m.guarantee == boundsOnly,
		New: func(ctx *summary.Context) summary.Summary {
			s := state{ctx: ctx, sketch: m.newSketch(ctx)}
			if _, ok := s.sketch.(halver); ok {
				return &reusable{s}
			}
			return new(s)
		},
		Bytes: func(spec *summary.Spec, readings float64, place summary.Place) float64 {
			bytes := m.bytes(spec, max(readings, 0), place)
			if spec.MaxBytes > 0 {
				return min(bytes, float64(spec.MaxBytes))
			}
			return bytes
		},
	}
}

func (m method) check(spec *summary.Spec) error {
	switch overhead := maxAttempts * flagBytes(spec); {
	case !summary.Measurable(spec.Input):
		return types.Errorf(types.DatatypeMismatch, "method %q cannot summarise values of type %s", m.name, spec.Input).
			WithHint("It takes numbers, times and intervals. Method \"list\" takes any type that can be sorted.")
	case spec.MaxBytes > 0 && spec.MaxBytes < m.minBytes+overhead:
		return types.Errorf(types.InvalidParameterValue, "max_bytes = %d is too small for method %q", spec.MaxBytes, m.name).
			WithHint("Allow at least %d bytes.", m.minBytes+overhead)
	case spec.Size > 0 && spec.Size < m.minSize:
		return types.Errorf(types.InvalidParameterValue, "size = %d is too small for method %q", spec.Size, m.name).
			WithHint("Give a size of at least %d.", m.minSize)
	case m.guarantee == boundsOnly && bindsEpsilon(spec) && spec.Epsilon == 0:
		return types.Errorf(types.InvalidParameterValue, "method %q cannot give the exact answers that epsilon = 0 asks for", m.name).
			WithHint("Give a size, or leave out the method.")
	}
	return nil
}

// maxAttempts is how often in one epoch a driver asks the motes for an answer. After that it
// settles for the last, whose bounds say how good it is.
const maxAttempts = 4

// sketchOf returns the sketch of a summary, if it is an S.
func sketchOf[S sketch](s summary.Summary) (found S, ok bool) {
	if own := stateOf(s); own != nil {
		found, ok = own.sketch.(S)
	}
	return found, ok
}

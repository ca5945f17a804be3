package summary

import "github.com/rootward/rootward/types"

// Kind is one algorithm.
type Kind struct {
	ID        uint8  // on the air; never reused
	Method    string // as users name it
	Guarantee string // for EXPLAIN
	Answers   []Ask
	// Check refuses a type or a size that the kind cannot serve.
	Check func(spec *Spec) error
	New   func(ctx *Context) Summary
	// Bytes estimates the encoded size at a place that so many readings pass through.
	Bytes func(spec *Spec, readings float64, place Place) float64

	// NewDriver is set if the kind needs parameters sent down.
	NewDriver func(spec *Spec) Driver
	// Relay, if set, turns the parameters that a mote received into those for its children.
	Relay func(ctx *Context) []byte
	// Remembers gives the kind a [Memory] on each mote.
	Remembers bool
	// Deadband kinds apply Spec.Deadband themselves. For the others it is 0, and the mote applies it.
	Deadband bool
	// Waves is how many waves a single epoch usually takes, or 0 for one.
	Waves int
	// Randomised kinds keep their bounds with probability Spec.Confidence.
	Randomised bool
	// Baseline kinds have true bounds but cannot promise epsilon, so they run only when named.
	Baseline bool
}

// Spec is one summary of a query, as motes are told it.
type Spec struct {
	Tree      *Kind
	Multipath *Kind // nil if the routing never needs one
	Input     types.Type

	Epsilon       float64
	Confidence    float64
	RelativeError float64
	Deadband      float64
	MaxBytes      int // replaces Epsilon and RelativeError unless 0
	Size          int // in the method's own unit, or 0
	// Incremental is set in a standing query that may send only what changed.
	Incremental bool
	// Selective is set if keys or filters may keep some of a mote's rows from the summary.
	Selective bool
	// OrderCost is what a change of parameters costs, in waves of short reports.
	// Only drivers are told it.
	OrderCost float64
}

// Ask is a sort of question.
type Ask uint16

// OwnAsk is the question of a kind that serves one aggregate, which no other kind answers.
func OwnAsk(kindID uint8) Ask { return 1<<8 | Ask(kindID) }

// The sorts of question.
const (
	AskCount Ask = iota + 1
	AskSum
	AskAvg
	AskMin
	AskMax
	AskVarPop
	AskVarSamp
	AskStddevPop
	AskStddevSamp
	AskQuantile       // Args: float8 or float8[]
	AskRank           // Args: a value of the input type
	AskRangeCount     // Args: lo and hi, of the input type
	AskHistogram      // Args: lo and hi, of the input type, and the number of buckets
	AskFrequent       // Args: the support
	AskFrequentCounts // Args: the support
	AskDistinct
	AskSample       // Args: how many values
	AskInterpolated // Args: float8 or float8[]
	AskMode
	AskRows // the rows themselves, through [Weighted]
	AskPairs
	AskMeanX
	AskMeanY
	AskSquaresX
	AskSquaresY
	AskProducts
	AskCorr
	AskCovarPop
	AskCovarSamp
	AskSlope
	AskIntercept
	AskDetermination
)

// Question is what one SQL call wants from a summary. Its arguments have been
// checked, and are not NULL, though elements of an array may be.
type Question struct {
	Ask    Ask
	Args   []types.Value
	Result types.Type
	// Descending reverses the order for percentile_disc, percentile_cont and
	// mode, which only exact lists are asked.
	Descending bool
	// Bounded is set if the answer's Lower or Upper will be read.
	Bounded bool
}

// Answer is a result, with bounds of the same type on the exact result over
// the readings that arrived.
type Answer struct {
	Value, Lower, Upper types.Value
	// RankError is the certified error in rank or frequency, as a share of the readings.
	RankError float64
}

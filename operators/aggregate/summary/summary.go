// Package summary is the contract that every aggregate's partial state keeps,
// from a count to a q-digest.
//
// A mote makes a [Summary], adds its readings, merges what its children sent,
// shrinks the result for its [Place] and encodes it. The base station merges
// what arrives and asks it questions. What only some summaries can do is an
// optional interface.
//
// It is not a public API.
package summary

import (
	"iter"

	"github.com/rootward/rootward/types"
)

// Summary is a partial aggregate of the values of one column in one group.
type Summary interface {
	// Add counts one of this mote's values. It is not NULL.
	Add(v types.Value) error
	// Merge adds a summary made from the same [Spec], and may use it up.
	Merge(peer Summary) error
	// Shrink gives up as much precision as the mote's place allows.
	Shrink()
	// Encode appends the summary in a form that marks its own end.
	Encode(dst []byte) []byte
	// Decode fills an empty summary from the front of src, and returns the rest.
	Decode(src []byte) (rest []byte, err error)
	// Answer reads the summary.
	Answer(q Question) (Answer, error)
}

// DuplicateInsensitive is a summary in which merging the same readings again
// changes nothing, so that it can travel by many paths.
type DuplicateInsensitive interface {
	Summary
	// Convert adds a tree summary. The result depends only on the summary and
	// on origin, which names it among all that are sent in this wave, so it
	// does not matter how many motes convert it.
	Convert(tree Summary, origin uint64) error
}

// Weighted is a tree summary that can list what it holds, for conversion and
// for handing exact values on to a smaller summary.
type Weighted interface {
	// Count returns the number of values that the summary stands for.
	Count() int64
	// Items yields values with the number of readings that each stands for.
	Items() iter.Seq2[types.Value, int64]
	// Slack bounds, in readings, how far a rank or a frequency taken from Items is off.
	Slack() float64
}

// Scalable is a summary that can be split between several parents.
type Scalable interface {
	// Divide keeps one of the given number of equal shares.
	Divide(shares int)
}

// Reusable is a summary that can be emptied, which spares a simulated mote its allocations.
type Reusable interface {
	// Reset makes the summary as New would make it from its [Context], which may
	// have changed. It must share no memory with a summary that it was merged into.
	Reset()
}

// Bulk is a summary that counts many values faster than one by one.
type Bulk interface {
	// AddAll is Add for each value that is not NULL.
	AddAll(values []types.Value) error
}

// AddAll adds to a summary the values that are not NULL.
func AddAll(s Summary, values []types.Value) error {
	if bulk, ok := s.(Bulk); ok {
		return bulk.AddAll(values)
	}
	for _, v := range values {
		if !v.IsNull() {
			if err := s.Add(v); err != nil {
				return err
			}
		}
	}
	return nil
}

// Sized tells how much memory it holds. A summary that grows with its values should be.
type Sized interface {
	SizeBytes() int
}

// Place is a mote's position in one wave of one epoch.
type Place struct {
	Mote      uint32
	Depth     int // hops to the base station
	Height    int // 1 at a leaf
	Subtree   int // motes at and below this one
	Network   int // motes in all
	MaxHeight int // the height of the base station
}

// Context is what a new summary knows. It outlives the summary.
type Context struct {
	Spec  *Spec
	Place Place
	Epoch int64
	Wave  int
	// Seed is the same at every mote in this epoch. Mix in Place.Mote for private randomness.
	Seed uint64
	// Params is what came down for this summary and group, or nil. See [Driver].
	Params []byte
	// Memory lasts from wave to wave and epoch to epoch. It is nil unless [Kind.Remembers].
	Memory *Memory
}

// Memory is what one mote keeps for one summary of one group.
type Memory struct {
	State Sized
}

// Driver is the base station's side of a summary that needs several waves in
// an epoch, or updates itself from changes. There is one for each group, for
// as long as the query runs.
type Driver interface {
	// Params returns what the motes need for the next wave. They keep it until
	// it changes, so returning the same bytes again costs no radio.
	Params() []byte
	// Advance takes all that came up in a wave, merged. It returns the summary
	// that answers this epoch, or nil to ask for another wave.
	Advance(merged Summary) (Summary, error)
}

// Standing is a [Driver] that saves radio by letting motes repeat themselves,
// so that parents may reuse what their children sent under earlier parameters.
type Standing interface {
	Driver
	// Expect is called at the start of each epoch, with what will be asked and
	// the number of summaries, over all groups, that share the motes' messages.
	Expect(questions []Question, sharers int)
	// Reshaped reports whether, since it was last called, the parameters changed
	// so that summaries made under earlier ones can no longer be read.
	Reshaped() bool
}

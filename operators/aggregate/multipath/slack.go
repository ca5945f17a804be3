package multipath

import (
	"math"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
)

// A slack bounds the error that converted tree summaries already had, as a share of the
// readings. It is the largest share of any of them, because a maximum ignores duplicates.
type slack float64

// Shares are rounded up to a quarter of an octave, so that they take about a byte.
const (
	slackStepsPerOctave = 4
	maxSlackSteps       = 40 * slackStepsPerOctave
)

func slackOfSteps(steps uint64) slack { return slack(math.Exp2(-float64(steps) / slackStepsPerOctave)) }

func (s *slack) cover(tree summary.Weighted) {
	if share := tree.Slack() / float64(tree.Count()); share > 0 {
		steps := min(max(-slackStepsPerOctave*math.Log2(share), 0), maxSlackSteps)
		*s = max(*s, slackOfSteps(uint64(steps)))
	}
}

func (s *slack) write(w *coding.Writer) {
	if w.Bool(*s > 0); *s > 0 {
		w.Bits(uint64(math.Round(-slackStepsPerOctave*math.Log2(float64(*s)))), 8)
	}
}

func (s *slack) read(r *coding.Reader) {
	if r.Bool() {
		*s = slackOfSteps(r.AtMost(r.Bits(8), maxSlackSteps))
	}
}

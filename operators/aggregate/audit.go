package aggregate

import (
	"slices"

	"github.com/rootward/rootward/operators/aggregate/exact"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// ErrNoOracle refuses truth and true_error on a network of real motes.
var ErrNoOracle = types.Errorf(types.FeatureNotSupported, "truth and true_error need a simulated network").
	WithHint("On real motes, lower_bound, upper_bound and coverage() say how good an answer is.")

// Limits on the memory of an audit.
const (
	// selectFromBytes is the size of a list beyond which true quantiles are found by further passes.
	selectFromBytes = 16 << 20
	maxAuditBytes   = 1 << 30
	sizeCheckValues = 1 << 16
)

// Audit computes truth and true_error for calls that have the same input, over
// a stream of all its values. Quantiles take little memory however many values
// there are, though truth may then need the stream several times.
//
// Call Watch for each call, then Start, then Add and EndPass until that reports false.
type Audit struct {
	env     *expr.Env
	watched []watched
	count   int64
	done    bool

	ranks     *rankCounter // of the answers, for true_error in rank
	summaries map[*summary.Kind]summary.Summary
	feeds     []summary.Summary
	// selects says that only quantiles need the list, so that a selector can replace it.
	selects  bool
	selector *selector
}

type watched struct {
	call *Call
	// value holds the answer until the audit puts the facet there.
	value    *types.Value
	question summary.Question
	asked    bool
}

// inRank reports whether the answer's distance from the truth is measured in rank.
func (w *watched) inRank() bool {
	return w.call.Facet == TrueError && w.call.Ask() == summary.AskQuantile
}

// Watch adds a call. Its answer is in value, where the audit leaves the call's facet.
func (a *Audit) Watch(call *Call, value *types.Value) {
	a.watched = append(a.watched, watched{call: call, value: value})
}

// Start prepares for the first pass.
func (a *Audit) Start(env *expr.Env) (err error) {
	input := a.watched[0].call.Input().Type()
	_, a.selects = summary.DomainOf(input)
	a.env, a.summaries = env, map[*summary.Kind]summary.Summary{}
	var answers []types.Value
	for i := range a.watched {
		w := &a.watched[i]
		if w.question, w.asked, err = w.call.Question(env); err != nil {
			return err
		}
		if w.inRank() {
			answers = append(answers, elements(*w.value, w.question)...)
			continue
		}
		kind := ExactKind(w.call.Ask())
		if a.summaries[kind] == nil {
			a.summaries[kind] = newExact(kind, input)
			a.feeds = append(a.feeds, a.summaries[kind])
		}
		a.selects = a.selects && w.call.Ask() == summary.AskQuantile
	}
	if len(answers) > 0 {
		a.ranks = newRankCounter(input, answers)
	}
	return nil
}

// elements returns the values of an answer about one fraction or an array of them.
func elements(v types.Value, q summary.Question) []types.Value {
	switch {
	case v.IsNull():
		return nil
	case q.Args[0].Kind() == types.KindArray:
		return v.Items()
	}
	return []types.Value{v}
}

// Add counts a value, which is not NULL.
func (a *Audit) Add(v types.Value) error {
	if a.done {
		return nil
	}
	if a.selector != nil {
		if a.selector.add(summary.KeyOf(v)); a.selector.narrowing() {
			return nil
		}
	}
	if a.ranks != nil {
		a.ranks.add(v)
	}
	for _, s := range a.feeds {
		if err := s.Add(v); err != nil {
			return err
		}
	}
	if a.count++; a.count%sizeCheckValues == 0 {
		return a.checkSize()
	}
	return nil
}

func (a *Audit) checkSize() error {
	size := 0
	for _, s := range a.feeds {
		size += SizeBytes(s)
	}
	switch {
	case size > selectFromBytes && a.selects:
		a.selector, a.feeds = newSelector(), nil
		for v := range a.summaries[exact.List].(summary.Weighted).Items() {
			a.selector.add(summary.KeyOf(v))
		}
		clear(a.summaries)
	case size > maxAuditBytes:
		return types.Errorf(types.OutOfMemory, "the truth of this aggregate needs more than %d MB", maxAuditBytes>>20).
			At(a.watched[0].call.Position)
	}
	return nil
}

// EndPass reports whether the values must be added again. If not, the facets are in place.
func (a *Audit) EndPass() (again bool, err error) {
	if a.done {
		return false, nil
	}
	if a.selector != nil && a.selector.endPass(a.wantedRanks()) {
		return true, nil
	}
	a.done = true
	for _, w := range a.watched {
		if *w.value, err = a.facet(w); err != nil {
			return false, err
		}
	}
	return false, nil
}

func (a *Audit) wantedRanks() []int64 {
	var ranks []int64
	for _, w := range a.watched {
		if w.asked && !w.inRank() {
			summary.MapFractions(w.question.Args[0], func(p float64) types.Value {
				ranks = append(ranks, a.rankOf(p, w.question))
				return types.Null
			})
		}
	}
	slices.Sort(ranks)
	return slices.Compact(ranks)
}

func (a *Audit) rankOf(p float64, q summary.Question) int64 {
	if q.Descending {
		return a.count + 1 - summary.Rank(p, a.count)
	}
	return summary.Rank(p, a.count)
}

func (a *Audit) facet(w watched) (types.Value, error) {
	switch {
	case !w.asked:
		return types.Null, nil
	case w.inRank():
		return a.rankError(w), nil
	case a.selector != nil:
		kind := w.call.Input().Type().Kind()
		return summary.MapFractions(w.question.Args[0], func(p float64) types.Value {
			return summary.ValueOf(kind, a.selector.key(a.rankOf(p, w.question)))
		}), nil
	}
	truth, err := w.call.Answer(a.summaries[ExactKind(w.call.Ask())], a.env)
	if err != nil || w.call.Facet == Truth {
		return truth.Value, err
	}
	if w.call.Ask() == summary.AskFrequent && !w.value.IsNull() && a.count > 0 {
		return frequencyError(w.value.Items(), w.question.Args[0].Float(), a.summaries[exact.List].(summary.Weighted)), nil
	}
	return distance(w.question.Ask, *w.value, truth.Value), nil
}

// rankError is the most by which an answer misses its rank, as a share of the values.
func (a *Audit) rankError(w watched) types.Value {
	switch {
	case a.count == 0 && w.value.IsNull():
		return types.Null
	case a.count == 0 || w.value.IsNull():
		return types.NewFloat(1)
	}
	var worst int64
	fractions := elements(w.question.Args[0], w.question)
	for i, answer := range elements(*w.value, w.question) {
		if !answer.IsNull() {
			below, atMost := a.ranks.counts(answer)
			rank := a.rankOf(fractions[i].Float(), w.question)
			worst = max(worst, rank-atMost, below+1-rank)
		}
	}
	return types.NewFloat(float64(worst) / float64(a.count))
}

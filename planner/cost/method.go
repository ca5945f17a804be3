package cost

import (
	"cmp"
	"slices"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/aggregate/exact"
	"github.com/rootward/rootward/operators/aggregate/multipath"
	"github.com/rootward/rootward/operators/aggregate/standing"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

// switchGain is the share of the default summary's cost below which another replaces it. The
// default adapts to the data, and the estimates cannot, so a narrow lead is not trusted.
const switchGain = 0.95

// chooser picks summaries for one scan under one routing.
type chooser struct {
	radio       *radio
	scan        *fragment.Scan
	routing     network.Routing
	load        load
	schedule    Schedule
	incremental bool
	// leastCoverage is the planner's.
	leastCoverage float64
}

// choose fills in a share's summary.
func (c *chooser) choose(s *share) error {
	trees, err := c.treeKinds(s)
	var candidates []candidate
	for _, tree := range trees {
		spec, refusal := c.specFor(s, tree)
		if refusal == nil {
			candidates = append(candidates, c.price(spec))
		}
		err = cmp.Or(err, refusal)
	}
	if len(candidates) == 0 {
		return c.refuse(s, err)
	}
	s.usual, candidates = candidates[0], c.covering(s, candidates)
	s.candidate = candidates[0]
	if others := candidates[1:]; len(others) > 0 {
		rival := slices.MinFunc(others, func(a, b candidate) int { return cmp.Compare(a.radioBytes, b.radioBytes) })
		s.isDefault = s.spec.Tree == s.usual.spec.Tree && rival.radioBytes >= switchGain*s.radioBytes
		if !s.isDefault && rival.radioBytes < s.radioBytes {
			s.candidate, rival = rival, s.candidate
		}
		s.rival = &rival
	}
	return nil
}

// covering returns the candidates with which a tree should cover enough, or all if none does. The
// size of a summary of frequent values depends too much on the data to count on.
func (c *chooser) covering(s *share, candidates []candidate) []candidate {
	if c.leastCoverage == 0 || slices.ContainsFunc(s.asks(), isFrequent) {
		return candidates
	}
	kept := slices.DeleteFunc(slices.Clone(candidates), func(one candidate) bool {
		return c.radio.coverage(false, one.spec.Tree.Waves, func(at tier) float64 {
			_, message := c.radio.message(summaryTraffic(&one.spec, c.load, at, c.routing), at, c.routing)
			return message
		}) < c.leastCoverage
	})
	if len(kept) == 0 {
		return candidates
	}
	return kept
}

func (c *chooser) baseSpec(s *share) summary.Spec {
	d := s.demand
	return summary.Spec{
		Input: s.requests[0].input.Type(), Epsilon: d.Epsilon, Confidence: d.Confidence, RelativeError: d.RelativeError,
		MaxBytes: d.MaxBytes, Size: d.Size, Incremental: c.incremental,
		Selective: c.scan.Selective(s.requests[0].call.Filter),
	}
}

// treeKinds lists the kinds that may take the share's readings, the default first.
func (c *chooser) treeKinds(s *share) ([]*summary.Kind, error) {
	asks, method := s.asks(), s.demand.Method
	if s.demand.Deadband > 0 && slices.Contains(asks, summary.AskSum) {
		asks = append(asks, summary.AskCount) // the bounds widen with each reading
	}
	exactKind := aggregate.ExactKind(asks...)
	var kinds []*summary.Kind
	if exactKind == exact.List && method != exact.List.Method && c.routing != network.Collect {
		kinds = c.approximateKinds(s)
	}
	sized := s.demand.MaxBytes > 0 || s.demand.Size > 0
	switch {
	case exactKind == nil:
		return nil, types.Errorf(types.InternalError, "no summary answers these calls together")
	case len(kinds) == 0:
		return []*summary.Kind{exactKind}, nil
	case c.routing == network.Rings && inRanks(asks[0]) && (method == aggregate.AutoMethod || method == multipath.Sample.Method):
		// There are no tributaries, so each mote converts just its own readings.
		return []*summary.Kind{exact.List}, nil
	case method != aggregate.AutoMethod:
		return kinds, nil
	case sized:
		return kinds[:1], nil
	}
	if _, keyed := summary.DomainOf(s.requests[0].input.Type()); !keyed && asks[0] != summary.AskDistinct && !isFrequent(asks[0]) {
		// Sketches round numerics and intervals even when there are few of them.
		return append([]*summary.Kind{exact.List}, kinds...), nil
	}
	return append(kinds, exact.List), nil
}

// approximateKinds lists the tree kinds of the share's method. A method that
// runs only on multipath leaves the tributaries to the default.
func (c *chooser) approximateKinds(s *share) []*summary.Kind {
	spec, method := c.baseSpec(s), s.demand.Method
	var named, open []*summary.Kind
	for _, kind := range aggregate.Kinds() {
		if spec.Tree = kind; kind == exact.List || kind == standing.Quantiles || !aggregate.Answers(kind, s.asks()...) || !aggregate.ServesTree(kind, &spec) {
			continue
		}
		if kind.Method == method && method != aggregate.AutoMethod {
			named = append(named, kind)
		} else if !kind.Baseline {
			open = append(open, kind)
		}
	}
	switch {
	case len(named) > 0:
		return named[:1]
	case method != aggregate.AutoMethod:
		return open[:min(len(open), 1)]
	}
	return open
}

// specFor completes a spec around a tree kind, or says why the kind cannot serve.
func (c *chooser) specFor(s *share, tree *summary.Kind) (summary.Spec, error) {
	spec := c.baseSpec(s)
	spec.Tree = tree
	if c.routing == network.Collect {
		return summary.Spec{Tree: tree, Input: spec.Input}, tree.Check(&spec)
	}
	if tree.Deadband {
		spec.Deadband = s.demand.Deadband
	}
	if err := tree.Check(&spec); err != nil {
		return spec, err
	}
	var err error
	if c.routing.Multipath() || c.routing == network.Fractional && !fragment.Divisible(&spec) {
		spec.Multipath, err = c.multipathKind(s, &spec)
	}
	if err == nil && !runs(s.demand.Method, &spec) {
		err = types.Errorf(types.InvalidParameterValue, "method %q is for multipath, which routing %q does not use", s.demand.Method, c.routing).
			WithHint("Leave out the method, or SET routing = 'rings'.")
	}
	if err == nil {
		err = cmp.Or(aggregate.CheckSpec(&spec), c.checkFits(&spec))
	}
	return spec, err
}

// runs reports whether a spec uses the method that was asked for.
func runs(method string, spec *summary.Spec) bool {
	return method == aggregate.AutoMethod || method == exact.List.Method || method == spec.Tree.Method ||
		spec.Multipath != nil && method == spec.Multipath.Method
}

// checkFits refuses a byte limit that a summary which cannot shrink would exceed.
func (c *chooser) checkFits(spec *summary.Spec) error {
	if spec.MaxBytes == 0 || spec.Tree.Method != exact.Method {
		return nil
	}
	if needed := exact.MinBytes(spec.Tree); spec.MaxBytes < needed {
		return types.Errorf(types.InvalidParameterValue, "max_bytes = %d is too small for this aggregate", spec.MaxBytes).
			WithHint("Allow at least %d bytes.", needed)
	}
	return nil
}

// multipathKind returns the duplicate-insensitive kind into which a tree kind converts.
func (c *chooser) multipathKind(s *share, spec *summary.Spec) (*summary.Kind, error) {
	method, tree := s.demand.Method, spec.Tree
	if aggregate.IsMultipath(tree, spec) {
		return tree, nil
	}
	if method == exact.List.Method || tree.Method == exact.Method && method == aggregate.AutoMethod && !hasSketch(s.asks()[0], spec) {
		return multipath.List, nil
	}
	wanted := method
	if method == tree.Method && method != multipath.Sample.Method {
		wanted = aggregate.AutoMethod
	}
	// A named tree method needs tributaries to run in, and a protocol of its own needs the whole tree.
	converts := tree.Method == aggregate.AutoMethod || tree.NewDriver == nil && !tree.Remembers && !tree.Baseline
	if converts && (c.routing.Adaptive() || wanted == method) {
		for _, kind := range multipath.Kinds() {
			if kind.Method == wanted && aggregate.Answers(kind, s.asks()...) && aggregate.IsMultipath(kind, spec) {
				return kind, nil
			}
		}
	}
	return nil, types.Errorf(types.InvalidParameterValue, "method %q would count readings twice under routing %q", tree.Method, c.routing).
		WithHint("Leave out the method, or SET routing = 'tree'.")
}

// hasSketch reports whether multipath can estimate what an exact summary answers.
func hasSketch(ask summary.Ask, spec *summary.Spec) bool {
	return spec.Input != types.Interval && slices.ContainsFunc(multipath.Kinds(), func(kind *summary.Kind) bool {
		return kind != multipath.List && aggregate.Answers(kind, ask)
	}) || ask == summary.AskCount
}

// refuse points an error at the argument that caused it, and names a method that works.
func (c *chooser) refuse(s *share, cause error) error {
	call, err := s.requests[0].call, types.AsError(cause)
	if s.demand.Method == aggregate.AutoMethod || s.demand.Method == exact.List.Method {
		return err.At(call.OptionPosition(aggregate.OptionMaxBytes))
	}
	if err.Hint == "" {
		err = err.WithHint("Leave out the method, or use method => 'list', which serves every type and routing.")
	}
	return err.At(call.OptionPosition(aggregate.OptionMethod))
}

package planner

import (
	"math"
	"slices"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/types"
)

// longestSpan is how far from its first epoch a query can go.
const longestSpan = 250 * 365 * 24 * time.Hour

// schedule is when a statement samples.
type schedule struct {
	period     time.Duration // 0 for a single epoch
	lifetime   time.Duration // that the period was chosen for, or 0
	firstEpoch int64
	lastEpoch  int64 // 0 for no end
	// keptEpochs is how many of the first epochs some part of the plan may read
	// after another part has moved on.
	keptEpochs int64
}

// epochs returns how many there are, or 0 for no end.
func (s schedule) epochs() int64 {
	if s.lastEpoch == 0 {
		return 0
	}
	return max(s.lastEpoch-s.firstEpoch+1, 1)
}

func (s schedule) duration() time.Duration {
	steps := max(s.epochs()-1, 0)
	if s.outOfRange(steps) {
		return longestSpan
	}
	return time.Duration(steps) * s.period
}

// outOfRange reports whether the epoch with an index is too far from the first.
func (s schedule) outOfRange(index int64) bool {
	return s.period > 0 && index > int64(longestSpan/s.period)
}

// planSchedule evaluates the sampling clauses, and leaves in each only its number of epochs.
func (s *statement) planSchedule(uses uses) error {
	s.schedule = schedule{firstEpoch: s.rt.firstEpoch(), lastEpoch: s.rt.firstEpoch()}
	if len(uses.samples) == 0 {
		return nil
	}
	var readers []int64 // the epochs that each run over them reads
	if uses.unsampled {
		readers = append(readers, 1)
	}
	counts := map[int]int64{} // by the position of the clause
	for _, sample := range uses.samples {
		if err := s.settlePeriod(sample.Sample, uses.scans); err != nil {
			return err
		}
		count, err := s.countEpochs(sample.Sample)
		if err != nil {
			return err
		}
		counts[sample.Position] = count
		if readers = append(readers, count); sample.repeated {
			readers = append(readers, count)
		}
	}
	slices.Sort(readers)
	if longest := readers[len(readers)-1]; longest == forever {
		s.schedule.lastEpoch = 0
	} else {
		s.schedule.lastEpoch = s.schedule.firstEpoch + max(longest, 1) - 1
	}
	if len(readers) > 1 {
		s.schedule.keptEpochs = readers[len(readers)-2]
	}
	s.plan.Root = relational.Rewrite(s.plan.Root, func(n relational.Node) relational.Node {
		if sample, ok := n.(*relational.Sample); ok {
			return s.settledSample(sample, counts[sample.Position])
		}
		return n
	})
	return nil
}

// forever is the number of epochs of a sampling clause without FOR.
const forever = math.MaxInt64

func (s *statement) settledSample(sample *relational.Sample, count int64) *relational.Sample {
	period := &expr.Const{Value: intervalOf(s.schedule.period), Typ: types.Interval}
	settled := &relational.Sample{Child: sample.Child, Period: period, Position: sample.Position}
	if count != forever {
		settled.Epochs = &expr.Const{Value: types.NewInt(count), Typ: types.Int8}
	}
	return settled
}

// settlePeriod makes a clause's period the statement's.
func (s *statement) settlePeriod(sample *relational.Sample, scans []fragment.Scan) error {
	shortest := max(s.rt.MinPeriod, shortestPeriod)
	var period time.Duration
	var err error
	if sample.Period != nil {
		period, err = s.duration(sample.Period, "the sample period")
	} else {
		period, err = s.periodForLifetime(sample.Lifetime, scans)
		period = max(period, shortest)
	}
	switch {
	case err != nil:
		return types.AsError(err).At(sample.Position)
	case period < shortest:
		return types.Errorf(types.ProgramLimitExceeded, "a sample period of %s is too short", period).
			WithHint("The shortest period is %s.", shortest).At(sample.Position)
	case s.schedule.period != 0 && s.schedule.period != period:
		return types.Errorf(types.FeatureNotSupported, "one statement cannot have two sample periods, %s and %s", s.schedule.period, period).
			WithHint("Give every sampling clause the same period, or run separate statements.").At(sample.Position)
	}
	s.schedule.period = period
	return nil
}

// periodForLifetime returns the shortest period at which the batteries last.
func (s *statement) periodForLifetime(e expr.Expr, scans []fragment.Scan) (time.Duration, error) {
	lifetime, err := s.duration(e, "LIFETIME")
	if err != nil {
		return 0, err
	}
	if len(scans) == 0 {
		return 0, types.Errorf(types.FeatureNotSupported, "LIFETIME needs a query to the motes").
			WithHint("Select from sensors or readings, or use SAMPLE PERIOD.")
	}
	// Costing a single epoch counts on no savings from readings that stay the same.
	_, _, estimate, err := s.choose(scans, 0, 1)
	if err != nil {
		return 0, err
	}
	s.schedule.lifetime = lifetime
	return network.LifetimePeriod(s.rt.Network.Info(), estimate.BusiestBytes, lifetime)
}

// countEpochs returns how many epochs a clause has still to run.
func (s *statement) countEpochs(sample *relational.Sample) (int64, error) {
	var last int64
	switch {
	case sample.Epochs != nil:
		count, err := s.constant(sample.Epochs, "the number of epochs")
		if err != nil {
			return 0, types.AsError(err).At(sample.Position)
		}
		if last = count.Int(); last < 1 {
			return 0, types.Errorf(types.InvalidParameterValue, "the number of epochs must be positive").At(sample.Position)
		}
	case sample.Duration != nil:
		duration, err := s.duration(sample.Duration, "the duration after FOR")
		if err != nil {
			return 0, types.AsError(err).At(sample.Position)
		}
		last = int64((duration-1)/s.schedule.period) + 1
	default:
		return forever, nil
	}
	return max(last-s.schedule.firstEpoch+1, 0), nil
}

func (s *statement) constant(e expr.Expr, what string) (types.Value, error) {
	if len(expr.Slots(e)) > 0 {
		return types.Null, types.Errorf(types.FeatureNotSupported, "%s cannot depend on a column", what)
	}
	v, err := e.Eval(&s.env)
	if err == nil && v.IsNull() {
		err = types.Errorf(types.NullValueNotAllowed, "%s must not be null", what)
	}
	return v, err
}

// duration evaluates a positive interval, in which a month is 30 days.
func (s *statement) duration(e expr.Expr, what string) (time.Duration, error) {
	v, err := s.constant(e, what)
	if err != nil {
		return 0, err
	}
	span := v.Interval()
	days := int64(span.Months)*30 + int64(span.Days)
	seconds := float64(days)*day.Seconds() + float64(span.Micros)/1e6
	switch {
	case seconds <= 0:
		return 0, types.Errorf(types.InvalidParameterValue, "%s must be positive", what)
	case seconds > longestSpan.Seconds():
		return 0, types.Errorf(types.ProgramLimitExceeded, "%s must not exceed 250 years", what)
	}
	return time.Duration(days)*day + time.Duration(span.Micros)*time.Microsecond, nil
}

const day = 24 * time.Hour

func intervalOf(d time.Duration) types.Value {
	return types.NewInterval(types.Span{Days: int32(d / day), Micros: (d % day).Microseconds()})
}

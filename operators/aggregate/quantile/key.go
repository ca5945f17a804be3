package quantile

import (
	"math"
	"math/big"
	"strconv"

	"github.com/cockroachdb/apd/v3"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

const microsPerDay = 24 * 60 * 60 * 1_000_000

func domainOf(spec *summary.Spec) coding.Domain {
	if kind := spec.Input.Kind(); kind == types.KindFloat || kind == types.KindNumeric {
		return coding.Floats
	}
	return coding.Integers
}

// keyOf returns the key of a numeric or an interval, and whether the key gives it back.
func keyOf(v types.Value) (key int64, exact bool, err error) {
	if v.Kind() == types.KindInterval {
		span := v.Interval()
		micros := big.NewInt(int64(span.Months)*types.DaysPerMonth + int64(span.Days))
		micros.Add(micros.Mul(micros, big.NewInt(microsPerDay)), big.NewInt(span.Micros))
		if !micros.IsInt64() {
			return 0, false, beyondKeys(types.DatetimeFieldOverflow, "an interval of more than 290,000 years")
		}
		return micros.Int64(), true, nil
	}
	f := summary.Number(v)
	if math.IsInf(f, 0) && v.Numeric().Form == apd.Finite {
		return 0, false, beyondKeys(types.NumericValueOutOfRange, "a numeric beyond the range of double precision")
	}
	return coding.Key(f), types.CompareNumerics(v.Numeric(), decimalOf(f)) == 0, nil
}

func beyondKeys(code types.Code, what string) error {
	return types.Errorf(code, "%s cannot be summarised", what).WithHint("Use method => 'list', which is exact.")
}

// decimalOf returns the shortest numeric that rounds to f.
func decimalOf(f float64) *apd.Decimal {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return summary.Decimal(f)
	}
	d, _, _ := apd.NewFromString(strconv.FormatFloat(f, 'f', -1, 64)) // it is always a number
	return d
}

// valueOf returns the greatest value of type t whose key is at most the given one.
func valueOf(t types.Type, key int64) types.Value {
	switch t.Kind() {
	case types.KindFloat:
		f := coding.FromKey(key)
		if t == types.Float4 {
			single := float32(f)
			if float64(single) > f {
				single = math.Nextafter32(single, float32(math.Inf(-1)))
			}
			f = float64(single)
		}
		return types.NewFloat(f)
	case types.KindNumeric:
		return types.NewNumeric(decimalOf(coding.FromKey(key)))
	case types.KindInterval:
		return types.NewInterval(types.Span{Days: int32(key / microsPerDay), Micros: key % microsPerDay})
	}
	if t == types.Int2 || t == types.Int4 { // a bound may lie beyond the type
		least, greatest := types.IntRange(t)
		key = min(max(key, least), greatest)
	}
	return types.NewInt(key)
}

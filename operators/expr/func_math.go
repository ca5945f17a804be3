package expr

import (
	"math"
	"slices"
	"sort"

	"github.com/cockroachdb/apd/v3"

	"github.com/rootward/rootward/operators/expr/elementary"
	"github.com/rootward/rootward/operators/expr/numeric"
	"github.com/rootward/rootward/types"
)

var errOutsideDomain = types.Errorf(types.NumericValueOutOfRange, "input is out of range")

func mathFuncs() []*Func {
	f := sqlFloat8
	list := slices.Concat(trigonometricFuncs(), bucketFuncs(),
		[]*Func{
			total1("round", f, f, "nearest whole number, with halves to the even one", math.RoundToEven),
			func2("round", f, sqlInt4, f, "round to so many decimal places, with halves away from zero", roundFloat),
			total1("trunc", f, f, "drop the fraction", math.Trunc),
			total1("floor", f, f, "round down", math.Floor),
			total1("sign", f, f, "-1, 0 or 1", func(x float64) float64 { return float64(bit(x > 0) - bit(x < 0)) }),
			func1("exp", f, f, "e to a power", func(x float64) (float64, error) { return checkFloat(elementary.Exp(x), isInf(x), isInf(x)) }),
			func1("ln", f, f, "natural logarithm", logarithm(elementary.Ln)),
		},
		total1("ceil", f, f, "round up", math.Ceil).alias("ceiling"),
		func1("sqrt", f, f, "square root", squareRoot).alias("|/"),
		total1("cbrt", f, f, "cube root", math.Cbrt).alias("||/"),
		func1("log", f, f, "logarithm to base 10", logarithm(elementary.Log10)).alias("log10"),
		func2("^", f, f, f, "raise to a power", power).alias("power", "pow"),
	)
	// Without these, rounding an integer would choose the overload for floats,
	// which PostgreSQL lacks.
	for _, t := range integerTypes {
		list = append(list, total2("round", asInt(t), sqlInt4, sqlNumeric, "round to so many decimal places", func(n, scale int64) *apd.Decimal {
			return numeric.Round(apd.New(n, 0), int(scale), numeric.HalfAway)
		}))
	}
	return list
}

// roundFloat rounds the decimal that x prints as, so 2.675 becomes 2.68.
func roundFloat(x float64, places int64) (float64, error) {
	const exactPowers, shortest = 22, -1
	if scale := math.Pow10(int(places)); 0 <= places && places <= exactPowers && math.Abs(x*scale) < 1e14 {
		nearest, half := math.Round(x*scale), math.Trunc(x*scale)+math.Copysign(0.5, x)
		switch {
		case half/scale == x:
			return math.Round(half) / scale, nil
		case math.Abs(x*scale-half) > 1e-15*math.Abs(half):
			return nearest/scale + 0, nil // adding 0 turns −0 into 0
		}
	}
	rounded := numeric.Round(numeric.FromFloat(x, shortest), int(min(places, 400)), numeric.HalfAway)
	v, err := types.ParseText(types.Float8, string(types.AppendNumeric(nil, rounded)), nil)
	return v.Float(), err
}

func squareRoot(x float64) (float64, error) {
	if x < 0 {
		return 0, numeric.ErrNegativeRoot
	}
	return math.Sqrt(x), nil
}

func logarithm(log func(float64) float64) func(float64) (float64, error) {
	return func(x float64) (float64, error) {
		switch {
		case x == 0:
			return 0, numeric.ErrLogOfZero
		case x < 0:
			return 0, numeric.ErrLogOfNegative
		}
		return log(x), nil
	}
}

func power(x, y float64) (float64, error) {
	switch {
	case x == 0 && y < 0:
		return 0, numeric.ErrPowerOfZero
	case x < 0 && math.Floor(y) < y:
		return 0, numeric.ErrComplexPower
	}
	limit := isInf(x) || isInf(y)
	return checkFloat(elementary.Pow(x, y), limit, limit || x == 0)
}

func trigonometricFuncs() []*Func {
	const radiansPerDegree, anyFinite = math.Pi / 180, math.MaxFloat64
	f, double, infinity := sqlFloat8, floatOf(types.Float8), math.Inf(1)
	return []*Func{
		lax(signature("pi", types.Float8, "the ratio of a circle to its diameter"), func(*Env, []types.Value) (types.Value, error) {
			return types.NewFloat(math.Pi), nil
		}),
		func1("degrees", f, f, "radians to degrees", func(x float64) (float64, error) { return double.divide(x, radiansPerDegree) }),
		func1("radians", f, f, "degrees to radians", func(x float64) (float64, error) { return double.multiply(x, radiansPerDegree) }),
		onDomain("sin", "sine", -anyFinite, anyFinite, math.Sin),
		onDomain("cos", "cosine", -anyFinite, anyFinite, math.Cos),
		onDomain("tan", "tangent", -anyFinite, anyFinite, math.Tan),
		onDomain("cot", "cotangent", -anyFinite, anyFinite, func(x float64) float64 { return 1 / math.Tan(x) }),
		onDomain("asin", "inverse sine", -1, 1, func(x float64) float64 { return math.Atan2(x, otherLeg(x)) }),
		onDomain("acos", "inverse cosine", -1, 1, func(x float64) float64 { return math.Atan2(otherLeg(x), x) }),
		total1("atan", f, f, "inverse tangent", math.Atan),
		total2("atan2", f, f, f, "angle of the point (x, y), given y first", func(y, x float64) float64 {
			return math.Copysign(math.Atan2(y, x), y) // math.Atan2 loses the sign when y ÷ x underflows
		}),
		total1("sinh", f, f, "hyperbolic sine", math.Sinh),
		total1("cosh", f, f, "hyperbolic cosine", math.Cosh),
		total1("tanh", f, f, "hyperbolic tangent", math.Tanh),
		total1("asinh", f, f, "inverse hyperbolic sine", math.Asinh),
		onDomain("acosh", "inverse hyperbolic cosine", 1, infinity, math.Acosh),
		onDomain("atanh", "inverse hyperbolic tangent", -1, 1, math.Atanh),
	}
}

// otherLeg returns √(1 − x²), and stays precise near ±1, where math.Acos does not.
func otherLeg(x float64) float64 { return math.Sqrt((1 - x) * (1 + x)) }

func onDomain(name, comment string, least, greatest float64, f func(float64) float64) *Func {
	return func1(name, sqlFloat8, sqlFloat8, comment, func(x float64) (float64, error) {
		if x < least || x > greatest {
			return 0, errOutsideDomain
		}
		return f(x), nil
	})
}

func bucketFuncs() []*Func {
	const comment = "which of n equal buckets between two bounds holds a number"
	f, n := types.Float8, types.Numeric
	return []*Func{
		strictN(signature("width_bucket", types.Int4, comment, f, f, f, types.Int4), widthBucket(types.Value.Float, floatBucket)),
		strictN(signature("width_bucket", types.Int4, comment, n, n, n, types.Int4), widthBucket(specialValue, numericBucket)),
		func2("width_bucket", asValue(types.AnyCompatible), asValue(types.AnyCompatibleArray), sqlInt4,
			"how many of the sorted thresholds a value reaches", thresholdBucket),
	}
}

// specialValue returns a numeric's NaN or infinity as a float, and otherwise 0.
func specialValue(v types.Value) float64 {
	if v.Numeric().Form == apd.Finite {
		return 0
	}
	x, _ := v.Numeric().Float64()
	return x
}

// widthBucket handles all but the values between the bounds, which inside numbers from 0.
func widthBucket(asFloat func(types.Value) float64, inside func(x, from, to types.Value, n int64) (int64, error)) func(*Env, []types.Value) (types.Value, error) {
	return func(_ *Env, args []types.Value) (types.Value, error) {
		x, from, to, n := args[0], args[1], args[2], args[3].Int()
		var fault string
		switch direction := types.Compare(to, from); {
		case n <= 0:
			fault = "count must be greater than zero"
		case math.IsNaN(max(asFloat(x), math.Abs(asFloat(from))+math.Abs(asFloat(to)))):
			fault = "operand, lower bound, and upper bound cannot be NaN"
		case isInf(asFloat(from)) || isInf(asFloat(to)):
			fault = "lower and upper bounds must be finite"
		case direction == 0:
			fault = "lower bound cannot equal upper bound"
		case types.Compare(from, x) == direction:
			return types.NewInt(0), nil
		case types.Compare(to, x) != direction:
			return sqlInt4.result(integerOf(types.Int4).add(n, 1))
		default:
			bucket, err := inside(x, from, to, n)
			if err != nil {
				return types.Null, err
			}
			return sqlInt4.result(integerOf(types.Int4).add(bucket, 1))
		}
		return types.Null, types.Errorf(types.InvalidArgumentForWidthBucket, "%s", fault)
	}
}

func floatBucket(x, from, to types.Value, n int64) (int64, error) {
	offset, width := x.Float()-from.Float(), to.Float()-from.Float()
	bucket := float64(n) * offset / width
	if isInf(width) || isInf(bucket) {
		share := (x.Float()/2 - from.Float()/2) / (to.Float()/2 - from.Float()/2)
		return min(int64(float64(n)*share), n-1), nil
	}
	return min(int64(bucket+1)-1, n), nil
}

func numericBucket(x, from, to types.Value, n int64) (int64, error) {
	var err error
	step := func(op func(x, y *apd.Decimal) (*apd.Decimal, error), x, y *apd.Decimal) (result *apd.Decimal) {
		if err == nil {
			result, err = op(x, y)
		}
		return result
	}
	offset, width := step(numeric.Sub, x.Numeric(), from.Numeric()), step(numeric.Sub, to.Numeric(), from.Numeric())
	bucket := step(numeric.Div, step(numeric.Mul, offset, apd.New(n, 0)), width)
	if err != nil {
		return 0, err
	}
	return numeric.ToInt(numeric.Round(bucket, 0, numeric.Floor), types.Int4)
}

func thresholdBucket(x, thresholds types.Value) (int64, error) {
	items := thresholds.Items()
	if slices.ContainsFunc(items, types.Value.IsNull) {
		return 0, types.Errorf(types.NullValueNotAllowed, "thresholds array must not contain NULLs")
	}
	return int64(sort.Search(len(items), func(i int) bool { return types.Compare(x, items[i]) < 0 })), nil
}

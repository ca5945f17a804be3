package expr

import (
	"slices"

	"github.com/cockroachdb/apd/v3"

	"github.com/rootward/rootward/operators/expr/numeric"
	"github.com/rootward/rootward/types"
)

func numericFuncs() []*Func {
	n := sqlNumeric
	return slices.Concat(
		[]*Func{
			func2("+", n, n, n, "add", numeric.Add),
			func2("-", n, n, n, "subtract", numeric.Sub),
			func2("*", n, n, n, "multiply", numeric.Mul),
			func2("/", n, n, n, "divide", numeric.Div),
			total1("+", n, n, "the number itself", identity),
			total1("-", n, n, "negate", numeric.Neg),
			total1("sign", n, n, "-1, 0 or 1", numeric.Sign),
			func2("div", n, n, n, "whole part of a quotient", numeric.WholeQuotient),
			roundingWhole("round", "nearest whole number, with halves away from zero", numeric.HalfAway),
			roundingWhole("trunc", "drop the fraction", numeric.TowardZero),
			roundingWhole("floor", "round down", numeric.Floor),
			roundingTo("round", "round to so many decimal places", numeric.HalfAway),
			roundingTo("trunc", "cut to so many decimal places", numeric.TowardZero),
			func1("sqrt", n, n, "square root", numeric.Sqrt),
			func1("exp", n, n, "e to a power", numeric.Exp),
			func1("ln", n, n, "natural logarithm", numeric.Ln),
			func2("log", n, n, n, "logarithm of the second argument, to the first as base", numeric.Log),
			func1("factorial", sqlInt8, n, "product of the numbers from 1 to n", numeric.Factorial),
			countingDigits("scale", "digits shown after the point", numeric.Scale),
			countingDigits("min_scale", "digits needed after the point", numeric.MinScale),
			total1("trim_scale", n, n, "drop zeros from the end of the fraction", func(x *apd.Decimal) *apd.Decimal {
				return numeric.Round(x, numeric.MinScale(x), numeric.TowardZero)
			}),
		},
		roundingWhole("ceil", "round up", numeric.Ceiling).alias("ceiling"),
		total1("abs", n, n, "absolute value", numeric.Abs).alias("@"),
		func2("%", n, n, n, "remainder, with the sign of the dividend", numeric.Mod).alias("mod"),
		func2("^", n, n, n, "raise to a power", numeric.Power).alias("power", "pow"),
		func1("log", n, n, "logarithm to base 10", func(x *apd.Decimal) (*apd.Decimal, error) {
			return numeric.Log(apd.New(10, 0), x)
		}).alias("log10"),
	)
}

func roundingWhole(name, comment string, mode numeric.Rounding) *Func {
	return total1(name, sqlNumeric, sqlNumeric, comment, func(x *apd.Decimal) *apd.Decimal {
		return numeric.Round(x, 0, mode)
	})
}

func roundingTo(name, comment string, mode numeric.Rounding) *Func {
	return total2(name, sqlNumeric, sqlInt4, sqlNumeric, comment, func(x *apd.Decimal, scale int64) *apd.Decimal {
		return numeric.Round(x, int(scale), mode)
	})
}

// countingDigits defines a function that is NULL for NaN and the infinities.
func countingDigits(name, comment string, count func(*apd.Decimal) int) *Func {
	return total1(name, sqlNumeric, asValue(types.Int4), comment, func(x *apd.Decimal) types.Value {
		if x.Form != apd.Finite {
			return types.Null
		}
		return types.NewInt(int64(count(x)))
	})
}

package aggregate

import (
	"sync"

	"github.com/rootward/rootward/operators/aggregate/exact"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// Functions returns every aggregate. The caller must not change them.
func Functions() []*Function { return functionTable() }

var functionTable = sync.OnceValue(func() []*Function {
	const (
		boolean, smallint, integer, bigint = types.Bool, types.Int2, types.Int4, types.Int8
		float4, float8, numeric            = types.Float4, types.Float8, types.Numeric
		interval, text, bytea              = types.Interval, types.Text, types.Bytea
		element, array, like               = types.AnyElement, types.AnyArray, types.AnyCompatible
		fractions                          = types.Float8Array
	)
	counts := overloads{returns(bigint), returns(bigint, types.Any)}
	sums := overloads{
		returns(bigint, smallint), returns(bigint, integer), returns(numeric, bigint), returns(numeric, numeric),
		returns(float4, float4), returns(float8, float8), returns(interval, interval),
	}
	spreads := overloads{
		returns(numeric, smallint), returns(numeric, integer), returns(numeric, bigint), returns(numeric, numeric),
		returns(float8, float4), returns(float8, float8),
	}
	means := append(overloads{returns(interval, interval)}, spreads...)
	extremes := overloads{returns(array, array)}
	for _, t := range []types.Type{
		text, smallint, integer, bigint, float4, float8, numeric, types.OID, types.Bpchar,
		types.Date, types.Time, types.Timestamp, types.Timestamptz, interval,
	} {
		extremes = append(extremes, returns(t, t))
	}
	integers := overloads{returns(smallint, smallint), returns(integer, integer), returns(bigint, bigint)}
	logical := overloads{returns(boolean, boolean)}
	paired := overloads{returns(float8, float8, float8)}
	bySupport := func(result types.Type) overloads {
		signature := returns(result, element, float8)
		signature.Defaults = []types.Value{types.NewFloat(defaultSupport)}
		return overloads{signature}
	}

	return []*Function{
		define("count", summary.AskCount, counts, "The number of rows, or of values that are not null."),
		define("cnt", summary.AskCount, counts, "TinyDB's name for count."),
		define("sum", summary.AskSum, sums, "The sum of the values."),
		define("avg", summary.AskAvg, means, "The arithmetic mean of the values."),
		define("min", summary.AskMin, extremes, "The least value.").alwaysExact(),
		define("max", summary.AskMax, extremes, "The greatest value.").alwaysExact(),
		define("bool_and", summary.AskMin, logical, "Whether all values are true.").alwaysExact(),
		define("every", summary.AskMin, logical, "Whether all values are true.").alwaysExact(),
		define("bool_or", summary.AskMax, logical, "Whether any value is true.").alwaysExact(),
		defineOwn("bit_and", exact.BitAnd, integers, "The bits that all values have."),
		defineOwn("bit_or", exact.BitOr, integers, "The bits that any value has."),
		defineOwn("bit_xor", exact.BitXor, integers, "The bits that an odd number of values have."),
		define("variance", summary.AskVarSamp, spreads, "The sample variance."),
		define("var_samp", summary.AskVarSamp, spreads, "The sample variance."),
		define("var_pop", summary.AskVarPop, spreads, "The population variance."),
		define("stddev", summary.AskStddevSamp, spreads, "The sample standard deviation."),
		define("stddev_samp", summary.AskStddevSamp, spreads, "The sample standard deviation."),
		define("stddev_pop", summary.AskStddevPop, spreads, "The population standard deviation."),

		define("corr", summary.AskCorr, paired, "The correlation coefficient of (y, x) pairs.").overPairs(),
		define("covar_pop", summary.AskCovarPop, paired, "The population covariance of (y, x) pairs.").overPairs(),
		define("covar_samp", summary.AskCovarSamp, paired, "The sample covariance of (y, x) pairs.").overPairs(),
		define("regr_count", summary.AskPairs, overloads{returns(bigint, float8, float8)}, "The number of (y, x) pairs without a null.").overPairs(),
		define("regr_avgx", summary.AskMeanX, paired, "The mean of x over (y, x) pairs.").overPairs(),
		define("regr_avgy", summary.AskMeanY, paired, "The mean of y over (y, x) pairs.").overPairs(),
		define("regr_sxx", summary.AskSquaresX, paired, "The sum of the squared deviations of x.").overPairs(),
		define("regr_syy", summary.AskSquaresY, paired, "The sum of the squared deviations of y.").overPairs(),
		define("regr_sxy", summary.AskProducts, paired, "The sum of the products of the deviations of y and x.").overPairs(),
		define("regr_slope", summary.AskSlope, paired, "The slope of the least-squares line of y on x.").overPairs(),
		define("regr_intercept", summary.AskIntercept, paired, "The intercept of the least-squares line of y on x.").overPairs(),
		define("regr_r2", summary.AskDetermination, paired, "The share of y's variance that x explains.").overPairs(),

		define("median", summary.AskQuantile, overloads{returns(element, element)},
			"The middle value, give or take epsilon in rank.").implying(types.NewFloat(0.5)),
		define("quantile", summary.AskQuantile, overloads{returns(element, element, float8), returns(array, element, fractions)},
			"The value at a fraction of the sorted values, give or take epsilon in rank."),
		define("quantile_rank", summary.AskRank, overloads{returns(float8, like, like)},
			"The share of the values that are at most a given one."),
		define("range_count", summary.AskRangeCount, overloads{returns(bigint, like, like, like)},
			"How many values lie between two bounds, inclusive."),
		define("histogram", summary.AskHistogram, overloads{returns(types.Int8Array, like, like, like, integer)},
			"How many values lie in each of n equal buckets between two bounds."),
		define("frequent", summary.AskFrequent, bySupport(array),
			"The values that have at least a given share, most frequent first."),
		define("frequent_counts", summary.AskFrequentCounts, bySupport(types.Int8Array),
			"The counts of the values that frequent returns, in the same order."),
		define("approx_count_distinct", summary.AskDistinct, overloads{returns(bigint, types.Any)},
			"An estimate of the number of different values."),
		define("uniform_sample", summary.AskSample, overloads{returns(array, element, integer)},
			"So many of the values, drawn at random."),

		define("percentile_disc", summary.AskQuantile, overloads{returns(element, float8, element), returns(array, fractions, element)},
			"The first value at or after a fraction of the sorted values.").withinGroup(),
		define("percentile_cont", summary.AskInterpolated, overloads{
			returns(float8, float8, float8), returns(interval, float8, interval),
			returns(fractions, fractions, float8), returns(interval.Array(), fractions, interval),
		}, "The value at a fraction of the sorted values, interpolated.").withinGroup(),
		define("mode", summary.AskMode, overloads{returns(element, element)}, "The most frequent value.").withinGroup(),

		define("array_agg", summary.AskRows, overloads{returns(array, types.AnyNonArray)},
			"The values, nulls too, as an array.").folding(foldArray),
		define("string_agg", summary.AskRows, overloads{returns(text, text, text), returns(bytea, bytea, bytea)},
			"The values, joined by a delimiter.").folding(foldString),
		define("json_agg", summary.AskRows, overloads{returns(types.JSON, element)},
			"The values as a JSON array.").folding(foldJSONArray),
		define("jsonb_agg", summary.AskRows, overloads{returns(types.JSONB, element)},
			"The values as a JSON array.").folding(foldJSONArray),
		define("json_object_agg", summary.AskRows, overloads{returns(types.JSON, types.Any, types.Any)},
			"Pairs of a key and a value as a JSON object.").folding(foldJSONObject),
		define("jsonb_object_agg", summary.AskRows, overloads{returns(types.JSONB, types.Any, types.Any)},
			"Pairs of a key and a value as a JSON object.").folding(foldJSONObject),
	}
})

// defaultSupport is the share that makes a value frequent, unless the call gives another.
const defaultSupport = 0.1

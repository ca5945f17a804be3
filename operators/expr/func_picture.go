package expr

import (
	"cmp"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/rootward/rootward/operators/expr/calendar"
	"github.com/rootward/rootward/operators/expr/numeric"
	"github.com/rootward/rootward/operators/expr/picture"
	"github.com/rootward/rootward/types"
)

func pictureFuncs() []*Func {
	const comment = "print by a template"
	t, nullableText := sqlText, asValue(types.Text)
	printInteger := func(n int64, template string) (string, error) { return printNumeric(apd.New(n, 0), template) }
	toChar := zoned2("to_char", sqlTimestamptz, t, nullableText, comment, printTimestamp)
	toChar.needs = needToPrintBy
	return []*Func{
		toChar,
		func2("to_char", sqlTimestamp, t, nullableText, comment, onWallClock(printTimestamp)),
		func2("to_char", sqlInterval, t, nullableText, comment, func(s types.Span, template string) (types.Value, error) {
			if template == "" {
				return types.Null, nil
			}
			return t.result(picture.Interval(s, template))
		}),
		func2("to_char", sqlInt4, t, t, comment, printInteger),
		func2("to_char", sqlInt8, t, t, comment, printInteger),
		func2("to_char", sqlNumeric, t, t, comment, printNumeric),
		func2("to_char", floatOf(types.Float4).native, t, t, comment, printFloat(float4Digits)),
		func2("to_char", sqlFloat8, t, t, comment, printFloat(float8Digits)),
		zoned2("to_timestamp", t, t, sqlTimestamptz, "read a timestamp by a template", func(text, template string, zone *time.Location) (int64, error) {
			r, err := picture.Read(text, template)
			if err != nil {
				return 0, err
			}
			return calendar.At(r.Days, r.Micros, cmp.Or(r.Zone, zone))
		}),
		func2("to_date", t, t, sqlDate, "read a date by a template", func(text, template string) (int64, error) {
			r, err := picture.Read(text, template)
			if err != nil {
				return 0, err
			}
			return types.CheckDate(r.Days)
		}),
	}
}

// needToPrintBy keeps a template that may print the zone's name at the base
// station, since motes know only its offset.
func needToPrintBy(args []Expr) need {
	if k, ok := args[1].(*Const); ok && !k.Value.IsNull() && !strings.Contains(strings.ToUpper(k.Value.Text()), "TZ") {
		return needsZone
	}
	return needsBase
}

func printTimestamp(t int64, template string, zone *time.Location) (types.Value, error) {
	if template == "" || types.IsInfinite(t) {
		return types.Null, nil
	}
	return sqlText.result(picture.Timestamp(t, zone, template))
}

func printNumeric(x *apd.Decimal, template string) (string, error) {
	return picture.Number(template, func(scale int) string {
		return string(types.AppendNumeric(nil, numeric.Round(x, scale, numeric.HalfAway)))
	})
}

// printFloat shows no more digits than the type can be trusted for.
func printFloat(digits int) func(float64, string) (string, error) {
	return func(x float64, template string) (string, error) {
		return picture.Number(template, func(scale int) string {
			if isInf(x) {
				return types.FormatText(types.Float8, types.NewFloat(x), nil)
			}
			wholeDigits := len(strconv.FormatFloat(math.Abs(x), 'f', 0, 64))
			return strconv.FormatFloat(x, 'f', max(min(scale, digits-wholeDigits), 0), 64)
		})
	}
}

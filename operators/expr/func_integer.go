package expr

import (
	"math"

	"github.com/rootward/rootward/operators/expr/numeric"
	"github.com/rootward/rootward/types"
)

// integer is an integer type, with arithmetic that stays in its range.
type integer struct {
	native[int64]
	least, greatest int64
}

func integerOf(t types.Type) *integer {
	least, greatest := types.IntRange(t)
	return &integer{asInt(t), least, greatest}
}

func integerFuncs() []*Func {
	var list []*Func
	for i, left := range integerTypes {
		for j, right := range integerTypes {
			a, b, r := asInt(left), asInt(right), integerOf(integerTypes[max(i, j)])
			list = append(list,
				func2("+", a, b, r.native, "add", r.add),
				func2("-", a, b, r.native, "subtract", r.subtract),
				func2("*", a, b, r.native, "multiply", r.multiply),
				func2("/", a, b, r.native, "divide, dropping the remainder", r.divide))
		}
		list = append(list, integerOf(left).funcs()...)
	}
	for _, t := range []*integer{integerOf(types.Int4), integerOf(types.Int8)} {
		list = append(list,
			func2("gcd", t.native, t.native, t.native, "greatest common divisor", t.gcd),
			func2("lcm", t.native, t.native, t.native, "least common multiple", t.lcm))
	}
	return list
}

func (t *integer) funcs() []*Func {
	n := t.native
	// A shift wraps its distance, and a smallint shifts as an integer does.
	distanceMask, unusedBits := int64(max(t.Size(), 4))*8-1, 64-8*t.Size()
	list := []*Func{
		total1("+", n, n, "the number itself", identity),
		func1("-", n, n, "negate", func(x int64) (int64, error) { return t.subtract(0, x) }),
		total1("~", n, n, "bitwise not", func(x int64) int64 { return ^x }),
		total2("&", n, n, n, "bitwise and", func(x, y int64) int64 { return x & y }),
		total2("|", n, n, n, "bitwise or", func(x, y int64) int64 { return x | y }),
		total2("#", n, n, n, "bitwise exclusive or", func(x, y int64) int64 { return x ^ y }),
		total2("<<", n, sqlInt4, n, "shift bits left", func(x, y int64) int64 { return x << (y & distanceMask) << unusedBits >> unusedBits }),
		total2(">>", n, sqlInt4, n, "shift bits right", func(x, y int64) int64 { return x >> (y & distanceMask) }),
	}
	list = append(list, func2("%", n, n, n, "remainder, with the sign of the dividend", remainder).alias("mod")...)
	return append(list, func1("abs", n, n, "absolute value", t.abs).alias("@")...)
}

// check refuses n if it is outside the type, or if computing it overflowed.
func (t *integer) check(n int64, overflowed bool) (int64, error) {
	if overflowed || n < t.least || n > t.greatest {
		return 0, outOfRange(t.Type)
	}
	return n, nil
}

func outOfRange(t types.Type) error {
	return types.Errorf(types.NumericValueOutOfRange, "%s out of range", t)
}

func (t *integer) add(x, y int64) (int64, error)      { return t.check(x+y, x+y > x != (y > 0)) }
func (t *integer) subtract(x, y int64) (int64, error) { return t.check(x-y, x-y < x != (y > 0)) }
func (t *integer) abs(x int64) (int64, error)         { return t.check(max(x, -x), x == math.MinInt64) }

func (t *integer) multiply(x, y int64) (int64, error) {
	return t.check(x*y, x != 0 && x*y/x != y || x == -1 && y == math.MinInt64)
}

func (t *integer) divide(x, y int64) (int64, error) {
	if y == 0 {
		return 0, numeric.DivisionByZero()
	}
	return t.check(x/y, x == math.MinInt64 && y == -1)
}

func remainder(x, y int64) (int64, error) {
	if y == 0 {
		return 0, numeric.DivisionByZero()
	}
	return x % y, nil
}

func (t *integer) gcd(x, y int64) (int64, error) {
	for y != 0 {
		x, y = y, x%y
	}
	return t.abs(x)
}

func (t *integer) lcm(x, y int64) (int64, error) {
	if x == 0 || y == 0 {
		return 0, nil
	}
	divisor, err := t.gcd(x, y)
	if err != nil {
		return 0, err
	}
	product, err := t.multiply(x/divisor, y)
	if err != nil {
		return 0, err
	}
	return t.abs(product)
}

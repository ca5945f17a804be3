package settings

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rootward/rootward/types"
)

// Domain is the set of values that a setting accepts, as pg_settings shows it.
type Domain struct {
	Type     string // "bool", "integer", "real", "enum" or "string"
	Unit     string
	Min, Max string
	Choices  []string
	// List settings take several values in one SET.
	List bool

	// assign checks text, stores its meaning in v, and returns its canonical form.
	assign func(v *Values, name, text string) (string, error)
}

// Fixed reports whether the setting is a fact about the server.
func (d *Domain) Fixed() bool { return d.assign == nil }

func invalid(name, text string) *types.Error {
	return types.Errorf(types.InvalidParameterValue, "invalid value for parameter %q: %q", name, text)
}

func outOfRange(name, text, low, high string) *types.Error {
	return types.Errorf(types.InvalidParameterValue, "%s is outside the valid range for parameter %q (%s .. %s)", text, name, low, high)
}

func unsupported(name, text, instead string) *types.Error {
	return types.Errorf(types.FeatureNotSupported, "value %q for parameter %q is not supported", text, name).
		WithHint("Rootward supports %s.", instead)
}

func formatReal(x float64) string  { return strconv.FormatFloat(x, 'g', -1, 64) }
func formatInteger(n int64) string { return strconv.FormatInt(n, 10) }

// inert is the store of a setting that changes nothing in Rootward.
func inert[T bool | int64 | string | time.Duration](*Values, T) {}

func fact(typeName string) Domain { return Domain{Type: typeName} }

func realIn(low, high float64, store func(*Values, float64)) Domain {
	d := Domain{Type: "real", Min: formatReal(low), Max: formatReal(high)}
	d.assign = func(v *Values, name, text string) (string, error) {
		x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil || math.IsNaN(x) {
			return "", invalid(name, text)
		}
		if x < low || x > high {
			return "", outOfRange(name, text, d.Min, d.Max)
		}
		store(v, x)
		return formatReal(x), nil
	}
	return d
}

func integerIn(low, high int64, store func(*Values, int64)) Domain {
	d := Domain{Type: "integer", Min: formatInteger(low), Max: formatInteger(high)}
	d.assign = func(v *Values, name, text string) (string, error) {
		n, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64)
		if err != nil {
			return "", invalid(name, text).WithHint("Give a whole number from %s to %s.", d.Min, d.Max)
		}
		if n < low || n > high {
			return "", outOfRange(name, text, d.Min, d.Max)
		}
		store(v, n)
		return formatInteger(n), nil
	}
	return d
}

func boolean(store func(*Values, bool)) Domain {
	return Domain{Type: "bool", assign: func(v *Values, name, text string) (string, error) {
		b, err := types.ParseText(types.Bool, text, nil)
		if err != nil {
			return "", types.Errorf(types.InvalidParameterValue, "parameter %q requires a Boolean value", name)
		}
		store(v, b.Bool())
		return OnOff(b.Bool()), nil
	}}
}

// OnOff returns a boolean as SHOW prints it.
func OnOff(b bool) string {
	if b {
		return "on"
	}
	return "off"
}

// oneOf stores the index of the choice.
func oneOf(store func(*Values, int64), choices ...string) Domain {
	return Domain{Type: "enum", Choices: choices, assign: func(v *Values, name, text string) (string, error) {
		i := slices.Index(choices, strings.ToLower(text))
		if i < 0 {
			return "", invalid(name, text).WithHint("Available values: %s.", strings.Join(choices, ", "))
		}
		store(v, int64(i))
		return choices[i], nil
	}}
}

// only narrows a domain to the one value that Rootward honours.
func only(honoured string, d Domain) Domain {
	check := d.assign
	d.assign = func(v *Values, name, text string) (string, error) {
		canonical, err := check(v, name, text)
		if err == nil && canonical != honoured {
			return "", unsupported(name, text, "only "+strconv.Quote(honoured))
		}
		return canonical, err
	}
	return d
}

func anyText(store func(*Values, string)) Domain {
	return Domain{Type: "string", assign: func(v *Values, _, text string) (string, error) {
		store(v, text)
		return text, nil
	}}
}

var timeUnits = []struct {
	name   string
	length time.Duration
}{
	{"d", 24 * time.Hour}, {"h", time.Hour}, {"min", time.Minute}, {"s", time.Second},
	{"ms", time.Millisecond}, {"us", time.Microsecond},
}

// timeout is a whole number of milliseconds, which may be given in other units.
func timeout(store func(*Values, time.Duration)) Domain {
	d := Domain{Type: "integer", Unit: "ms", Min: "0", Max: formatInteger(math.MaxInt32)}
	d.assign = func(v *Values, name, text string) (string, error) {
		ms, ok := Milliseconds(text)
		if !ok {
			return "", invalid(name, text).WithHint(`Valid units for this parameter are "us", "ms", "s", "min", "h", and "d".`)
		}
		if ms < 0 || ms > math.MaxInt32 {
			return "", outOfRange(name, text, d.Min, d.Max)
		}
		length := time.Duration(ms) * time.Millisecond
		store(v, length)
		return formatTimeout(length), nil
	}
	return d
}

// Milliseconds reads the value of a setting whose unit is "ms".
func Milliseconds(text string) (ms float64, ok bool) {
	text = strings.TrimSpace(text)
	number := strings.TrimRight(text, "dhimnsu")
	x, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if err != nil || math.IsNaN(x) {
		return 0, false
	}
	if number == text {
		return math.RoundToEven(x), true
	}
	for _, unit := range timeUnits {
		if unit.name == text[len(number):] {
			return math.RoundToEven(x * float64(unit.length) / float64(time.Millisecond)), true
		}
	}
	return 0, false
}

func formatTimeout(d time.Duration) string {
	for _, unit := range timeUnits {
		if d > 0 && d%unit.length == 0 {
			return formatInteger(int64(d/unit.length)) + unit.name
		}
	}
	return "0"
}

package aggregate

import (
	"math"
	"slices"
	"strings"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// Settings are a session's demands on summaries.
type Settings struct {
	Epsilon       float64
	RelativeError float64
	Confidence    float64
	Deadband      float64
	MaxBytes      int // replaces Epsilon and RelativeError unless 0
}

// DefaultSettings returns the settings of a new session.
func DefaultSettings() Settings {
	return Settings{Epsilon: 0.01, RelativeError: 0.05, Confidence: 0.99}
}

// Option is a named argument, such as method => 'qdigest'.
type Option struct {
	Name     string
	Value    expr.Expr // of the type that [OptionType] gives
	Position int       // a byte offset, or -1
}

// The names of the options.
const (
	OptionMethod        = "method"
	OptionEpsilon       = "epsilon"
	OptionRelativeError = "relative_error"
	OptionMaxBytes      = "max_bytes"
	OptionSize          = "size"
)

// AutoMethod is the method that leaves the choice to the planner.
const AutoMethod = "auto"

// maxSize bounds size and max_bytes, so that no summary asks a mote for absurd memory.
const maxSize = 1 << 24

// OptionNames lists the named arguments that every aggregate accepts.
func OptionNames() []string {
	return []string{OptionMethod, OptionEpsilon, OptionRelativeError, OptionMaxBytes, OptionSize}
}

// OptionType returns the type of a named argument, if there is one of that name.
func OptionType(name string) (types.Type, bool) {
	switch name {
	case OptionMethod:
		return types.Text, true
	case OptionEpsilon, OptionRelativeError:
		return types.Float8, true
	case OptionMaxBytes, OptionSize:
		return types.Int8, true
	}
	return 0, false
}

// Demand is what one call wants of its summary: the settings, overridden by its named arguments.
type Demand struct {
	Settings
	Method string
	Size   int
}

// Demand applies the call's named arguments, which must be constants by now, to the settings.
func (c *Call) Demand(settings Settings) (Demand, error) {
	d := Demand{Settings: settings, Method: AutoMethod}
	var sizing *Option
	for i := range c.Options {
		option := &c.Options[i]
		if slices.ContainsFunc(c.Options[:i], func(o Option) bool { return o.Name == option.Name }) {
			return d, types.Errorf(types.SyntaxError, "argument name %q used more than once", option.Name).At(option.Position)
		}
		v, err := option.constant()
		if err == nil {
			err = d.set(option.Name, v)
		}
		if err != nil {
			return d, types.AsError(err).At(option.Position)
		}
		if option.Name == OptionMethod || option.Name == OptionMaxBytes && d.MaxBytes == 0 {
			continue
		}
		if sizing != nil && (sizing.limitsSize() || option.limitsSize()) {
			return d, types.Errorf(types.InvalidParameterValue, "arguments %s and %s conflict", sizing.Name, option.Name).
				WithHint("Each decides how large the summary is. Give only one of them.").At(option.Position)
		}
		sizing = option
	}
	return d, nil
}

// OptionPosition returns where a named argument stands, or else where the call does.
func (c *Call) OptionPosition(name string) int {
	if i := slices.IndexFunc(c.Options, func(o Option) bool { return o.Name == name }); i >= 0 {
		return c.Options[i].Position
	}
	return c.Position
}

func (o *Option) limitsSize() bool { return o.Name == OptionMaxBytes || o.Name == OptionSize }

func (o *Option) constant() (types.Value, error) {
	if t, ok := OptionType(o.Name); !ok || t.Kind() != o.Value.Type().Kind() {
		return types.Null, types.Errorf(types.UndefinedFunction, "aggregates have no argument %q of type %s", o.Name, o.Value.Type()).
			WithHint("The named arguments are %s.", strings.Join(OptionNames(), ", "))
	}
	if !standsAlone(o.Value) {
		return types.Null, types.Errorf(types.FeatureNotSupported, "argument %s must be a constant or a parameter", o.Name)
	}
	v, err := o.Value.Eval(&expr.Env{})
	if err == nil && v.IsNull() {
		err = types.Errorf(types.NullValueNotAllowed, "argument %s must not be null", o.Name)
	}
	return v, err
}

// standsAlone reports whether e needs no row, subquery or session.
func standsAlone(e expr.Expr) bool {
	return !expr.Contains(e, func(e expr.Expr) bool {
		switch e := e.(type) {
		case *expr.Const:
			return false
		case *expr.Call:
			return e.Func.Volatility != expr.Immutable
		}
		return len(e.Children()) == 0
	})
}

// set applies one argument. An error or a size given as an argument beats the setting max_bytes.
func (d *Demand) set(name string, v types.Value) error {
	switch name {
	case OptionMethod:
		d.Method = strings.ToLower(v.Text())
	case OptionEpsilon, OptionRelativeError:
		share := v.Float()
		if math.IsNaN(share) || share < 0 || share >= 1 {
			return types.Errorf(types.InvalidParameterValue, "%s must be at least 0 and less than 1, not %g", name, share)
		}
		if d.MaxBytes = 0; name == OptionEpsilon {
			d.Epsilon = share
		} else {
			d.RelativeError = share
		}
	case OptionMaxBytes:
		if v.Int() < 0 || v.Int() > maxSize {
			return types.Errorf(types.InvalidParameterValue, "max_bytes must be between 0 and %d, not %d", maxSize, v.Int())
		}
		d.MaxBytes = int(v.Int())
	case OptionSize:
		if v.Int() < 1 || v.Int() > maxSize {
			return types.Errorf(types.InvalidParameterValue, "size must be between 1 and %d, not %d", maxSize, v.Int())
		}
		d.Size, d.MaxBytes = int(v.Int()), 0
	}
	return nil
}

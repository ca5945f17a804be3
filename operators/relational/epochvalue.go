package relational

import (
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// EpochValue is an expression for a fact about the current epoch.
type EpochValue uint8

// The facts about an epoch.
const (
	EpochNumber EpochValue = iota // epoch, beside aggregates
	EpochTime                     // time, beside aggregates over sensors
	Coverage
	RadioBytes
	PayloadBytes
	MaxPayloadBytes
)

// Meters returns the facts that SQL offers as functions without arguments.
func Meters() []EpochValue { return []EpochValue{Coverage, RadioBytes, PayloadBytes, MaxPayloadBytes} }

var epochSignatures = [...]expr.Signature{
	EpochNumber:     {Name: "epoch", Result: types.Int8},
	EpochTime:       {Name: "time", Result: types.Timestamptz},
	Coverage:        {Name: "coverage", Result: types.Float8, Comment: "The share of the motes that were heard from in this epoch."},
	RadioBytes:      {Name: "radio_bytes", Result: types.Int8, Comment: "All the bytes that this query put on the air in this epoch."},
	PayloadBytes:    {Name: "payload_bytes", Result: types.Int8, Comment: "The bytes of the summaries that the motes sent in this epoch."},
	MaxPayloadBytes: {Name: "max_payload_bytes", Result: types.Int8, Comment: "The most bytes of summaries that one mote sent in this epoch."},
}

// Signature returns the fact's name, type and description.
func (v EpochValue) Signature() expr.Signature { return epochSignatures[v] }

// Type implements [expr.Expr].
func (v EpochValue) Type() types.Type { return epochSignatures[v].Result }

// Children implements [expr.Expr].
func (v EpochValue) Children() []expr.Expr { return nil }

// WithChildren implements [expr.Expr].
func (v EpochValue) WithChildren([]expr.Expr) expr.Expr { return v }

func (v EpochValue) String() string {
	if v < Coverage {
		return epochSignatures[v].Name
	}
	return epochSignatures[v].Name + "()"
}

// Eval implements [expr.Expr].
func (v EpochValue) Eval(env *expr.Env) (types.Value, error) {
	x, err := executionOf(env)
	if err != nil {
		return types.Null, err
	}
	epoch, err := x.epoch()
	if err != nil {
		return types.Null, err
	}
	switch v {
	case EpochNumber:
		return types.NewInt(epoch.Number), nil
	case EpochTime:
		return types.NewTime(epoch.Time), nil
	case Coverage:
		return types.NewFloat(epoch.Coverage), nil
	case RadioBytes:
		return types.NewInt(epoch.RadioBytes), nil
	case PayloadBytes:
		return types.NewInt(epoch.PayloadBytes), nil
	default:
		return types.NewInt(epoch.MaxPayloadBytes), nil
	}
}

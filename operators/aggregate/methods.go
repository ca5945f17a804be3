package aggregate

import (
	"slices"
	"strings"

	"github.com/rootward/rootward/operators/aggregate/exact"
	"github.com/rootward/rootward/operators/aggregate/frequent"
	"github.com/rootward/rootward/operators/aggregate/multipath"
	"github.com/rootward/rootward/operators/aggregate/quantile"
	"github.com/rootward/rootward/operators/aggregate/standing"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// kindTable is the method table: every summary that a mote can be asked for. Of the
// approximate kinds that answer a question, the first is the planner's default.
var kindTable = slices.Concat(
	exactKinds,
	frequent.Kinds(),
	quantile.Kinds(),
	multipath.Kinds(),
	standing.Kinds(),
)

var exactKinds = append(exact.Kinds(), ownKinds()...)

func ownKinds() (kinds []*summary.Kind) {
	for _, f := range Functions() {
		if f.own != nil {
			kinds = append(kinds, f.own)
		}
	}
	return kinds
}

// Kinds returns the method table, which the caller must not change.
func Kinds() []*summary.Kind { return kindTable }

// KindByID finds a kind by its number on the air. It returns nil if there is none.
func KindByID(id uint8) *summary.Kind {
	if i := slices.IndexFunc(kindTable, func(kind *summary.Kind) bool { return kind.ID == id }); i >= 0 {
		return kindTable[i]
	}
	return nil
}

// Methods returns the names that the call's argument method may have.
func (c *Call) Methods() []string {
	names := []string{AutoMethod, exact.List.Method}
	for _, kind := range kindTable {
		if !c.AlwaysExact() && Answers(kind, c.Ask()) && kind.Method != exact.Method && !slices.Contains(names, kind.Method) {
			names = append(names, kind.Method)
		}
	}
	return names
}

// CheckMethod refuses a method that cannot compute the call.
func (c *Call) CheckMethod(method string) error {
	if slices.Contains(c.Methods(), method) {
		return nil
	}
	err := types.Errorf(types.InvalidParameterValue, "there is no method %q", method)
	if slices.ContainsFunc(kindTable, func(kind *summary.Kind) bool { return kind.Method == method }) {
		err = types.Errorf(types.InvalidParameterValue, "method %q cannot compute %s", method, c.Func.Name)
	}
	return err.WithHint("The methods for this call are %s.", strings.Join(c.Methods(), ", ")).At(c.OptionPosition(OptionMethod))
}

// ServesTree reports whether a kind takes readings itself, rather than by conversion.
func ServesTree(kind *summary.Kind, spec *summary.Spec) bool {
	return kind == exact.Min || kind == exact.Max || kind == multipath.Distinct || !IsMultipath(kind, spec)
}

// IsMultipath reports whether a kind's summaries are duplicate-insensitive.
func IsMultipath(kind *summary.Kind, spec *summary.Spec) bool {
	_, ok := kind.New(&summary.Context{Spec: spec, Memory: new(summary.Memory)}).(summary.DuplicateInsensitive)
	return ok
}

// CheckSpec refuses a spec whose kinds cannot serve it.
func CheckSpec(spec *summary.Spec) error {
	if err := spec.Tree.Check(spec); err != nil {
		return err
	}
	if !ServesTree(spec.Tree, spec) {
		return types.Errorf(types.InvalidParameterValue, "method %q takes no readings", spec.Tree.Method)
	}
	if spec.Multipath == nil {
		return nil
	}
	if err := spec.Multipath.Check(spec); err != nil {
		return err
	}
	if !IsMultipath(spec.Multipath, spec) {
		return types.Errorf(types.InvalidParameterValue, "method %q would count readings twice", spec.Multipath.Method)
	}
	return nil
}

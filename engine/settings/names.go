package settings

import (
	"slices"
	"strings"

	"github.com/rootward/rootward/types"
)

var (
	definitions = slices.SortedFunc(slices.Values(slices.Concat(rootwardSettings, postgresSettings)),
		func(a, b *Definition) int { return strings.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)) })
	byName = indexByName()
)

func indexByName() map[string]*Definition {
	index := make(map[string]*Definition, len(definitions))
	for _, d := range definitions {
		index[strings.ToLower(d.Name)] = d
	}
	return index
}

// All returns the definitions in order of name. The caller must not change them.
func All() []*Definition { return definitions }

// Find returns the definition of a setting, whose name may be in any case, or nil.
func Find(name string) *Definition { return byName[strings.ToLower(name)] }

// Unknown returns the error for a name that is no setting.
func Unknown(name string) *types.Error {
	return types.Errorf(types.UndefinedObject, "unrecognized configuration parameter %q", name).
		WithHint("SHOW ALL lists the settings.")
}

func checkChangeable(name string) error {
	switch d := Find(name); {
	case d == nil && !isCustom(name):
		return Unknown(name)
	case d != nil && d.Fixed():
		return types.Errorf(types.CantChangeRuntimeParam, "parameter %q cannot be changed", d.Name)
	}
	return nil
}

func isCustom(name string) bool {
	prefix, rest, found := strings.Cut(name, ".")
	return found && prefix != "" && rest != "" && len(name) <= 128
}

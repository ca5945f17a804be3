package expr

import (
	"fmt"
	"hash/fnv"
	"slices"
	"sync"

	"github.com/rootward/rootward/types"
)

// registry holds the built-in functions. It is built on first use.
type registry struct {
	all  []*Func
	byID map[uint32]*Func
}

var builtins = sync.OnceValue(func() registry {
	r := registry{byID: make(map[uint32]*Func), all: slices.Concat(
		comparisonOperators(), integerFuncs(), floatOperators(), numericFuncs(),
		mathFuncs(), textFuncs(), byteaFuncs(), formatFuncs(), patternFuncs(), arrayFuncs(),
		timeOperators(), timeFuncs(), overlapsFuncs(timeOperators()), pictureFuncs(),
		jsonFuncs(), jsonBuilders(), jsonEditors(), systemFuncs(),
	)}
	for _, f := range r.all {
		f.id = funcID(f.Name, f.Args)
		r.byID[f.id] = f
	}
	return r
})

// Builtins returns every built-in scalar function and operator. The caller must
// not change them.
func Builtins() []*Func { return builtins().all }

var tableFuncs = sync.OnceValue(func() []*TableFunc {
	return slices.Concat(seriesFuncs(), textTableFuncs(), jsonTableFuncs(), jsonRecordFuncs())
})

// TableFuncs returns every built-in set-returning function. The caller must not
// change them.
func TableFuncs() []*TableFunc { return tableFuncs() }

// Find returns the built-in function with exactly this signature, or nil.
func Find(name string, args ...types.Type) *Func {
	if f := builtins().byID[funcID(name, args)]; f != nil && f.Name == name && slices.Equal(f.Args, args) {
		return f
	}
	return nil
}

// funcID derives a function's three bytes on the air from its signature alone,
// so that adding or moving functions changes no other's.
func funcID(name string, args []types.Type) uint32 {
	text := []byte(name)
	for _, arg := range args {
		text = fmt.Appendf(text, " %d", uint32(arg))
	}
	hash := fnv.New32a()
	hash.Write(text)
	sum := hash.Sum32()
	return sum>>24 ^ sum&0xFFFFFF
}

// resultFor checks the types of a call's arguments, and returns that of its result.
func (s *Signature) resultFor(args []types.Type) (types.Type, bool) {
	if len(args) < len(s.Args) || len(args) > len(s.Args) && !s.Variadic {
		return 0, false
	}
	var elem types.Type // what the polymorphic arguments agree on
	for i, arg := range args {
		switch want := s.Args[min(i, len(s.Args)-1)]; want {
		case types.Any:
		case types.AnyArray, types.AnyCompatibleArray:
			if arg = arg.Elem(); arg == 0 {
				return 0, false
			}
			fallthrough
		case types.AnyElement, types.AnyNonArray, types.AnyCompatible:
			if elem != 0 && elem != arg {
				return 0, false
			}
			elem = arg
		default:
			if arg != want {
				return 0, false
			}
		}
	}
	switch s.Result {
	case types.AnyArray, types.AnyCompatibleArray:
		return elem.Array(), elem.Array() != 0
	case types.AnyElement, types.AnyCompatible:
		return elem, true
	}
	return s.Result, true
}

package bind

import (
	"slices"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// candidate is a signature laid against the arguments of one call.
type candidate struct {
	index     int // among the overloads
	signature *expr.Signature
	wants     []types.Type // for each argument, in the call's order
	places    []int        // of each argument in the signature, if some are named
}

// lay fits a signature to a number of arguments, of which the last have names.
func lay(index int, signature *expr.Signature, count int, names []string) (candidate, bool) {
	c := candidate{index: index, signature: signature}
	declared := len(signature.Args)
	required := declared - len(signature.Defaults)
	if count < required || count > declared && !signature.Variadic {
		return c, false
	}
	if len(names) == 0 {
		c.wants = slices.Clip(signature.Args[:min(count, declared)])
		for len(c.wants) < count {
			c.wants = append(c.wants, signature.Args[declared-1])
		}
		return c, true
	}
	for i, positional := 0, count-len(names); i < count; i++ {
		place := i
		if i >= positional {
			place = slices.Index(signature.ArgNames, names[i-positional])
		}
		if place < 0 || place >= declared || slices.Contains(c.places, place) {
			return c, false
		}
		c.places, c.wants = append(c.places, place), append(c.wants, signature.Args[place])
	}
	for place := range required {
		if !slices.Contains(c.places, place) {
			return c, false
		}
	}
	return c, true
}

// resolve returns the overloads that fit the arguments best, by the steps in
// the chapter on type conversion in PostgreSQL's manual. The call is ambiguous
// if there are several.
func resolve(signatures []*expr.Signature, args []types.Type, names []string) []candidate {
	assumed := args
	if len(args) == 2 && len(signatures) > 0 && signatures[0].IsOperator() {
		assumed = assumeAlike(args)
	}
	var fits []candidate
	for i, signature := range signatures {
		if c, ok := lay(i, signature, len(args), names); ok {
			if slices.Equal(c.wants, assumed) {
				return []candidate{c}
			}
			fits = append(fits, c)
		}
	}
	fits = slices.DeleteFunc(fits, func(c candidate) bool { return !c.accepts(args) })
	fits = keepBest(fits, args, func(arg, want types.Type) bool { return arg == want })
	fits = keepBest(fits, args, func(arg, want types.Type) bool {
		return arg == want || want.Preferred() && want.Category() == arg.Category()
	})
	if len(fits) > 1 && slices.Contains(args, types.Unknown) {
		fits = guessUnknowns(fits, args)
	}
	return fits
}

func (c candidate) accepts(args []types.Type) bool {
	for i, want := range c.wants {
		if !want.Polymorphic() && !canCoerce(args[i], want) {
			return false
		}
	}
	_, ok := instantiate(c.wants, args)
	return ok
}

// keepBest keeps the candidates with the most typed arguments that pass a test.
func keepBest(fits []candidate, args []types.Type, good func(arg, want types.Type) bool) []candidate {
	best, most := fits[:0], 0
	for _, c := range fits {
		score := 0
		for i, arg := range args {
			if arg != types.Unknown && good(arg, c.wants[i]) {
				score++
			}
		}
		if score > most {
			best, most = best[:0], score
		}
		if score == most {
			best = append(best, c)
		}
	}
	return best
}

// assumeAlike gives the untyped arguments the type of the others, if those agree.
func assumeAlike(args []types.Type) []types.Type {
	known := types.Unknown
	for _, t := range args {
		if t != types.Unknown && known != types.Unknown && t != known {
			return args
		}
		if t != types.Unknown {
			known = t
		}
	}
	return slices.Repeat([]types.Type{known}, len(args))
}

func guessUnknowns(fits []candidate, args []types.Type) []candidate {
	if likely := byCategory(fits, args); len(likely) > 0 {
		fits = likely
	}
	if alike := assumeAlike(args); len(fits) > 1 && !slices.Contains(alike, types.Unknown) {
		accepting := slices.DeleteFunc(slices.Clone(fits), func(c candidate) bool { return !c.accepts(alike) })
		if len(accepting) == 1 {
			return accepting
		}
	}
	return fits
}

// byCategory keeps the candidates that want the likeliest category for each
// untyped argument: strings, or else the only one on offer.
func byCategory(fits []candidate, args []types.Type) []candidate {
	likely := slices.Clone(fits)
	for i, arg := range args {
		if arg != types.Unknown {
			continue
		}
		category := types.CategoryString
		inCategory := func(c candidate) bool { return c.wants[i].Category() == category }
		if !slices.ContainsFunc(fits, inCategory) {
			category = fits[0].wants[i].Category()
			if slices.ContainsFunc(fits, func(c candidate) bool { return !inCategory(c) }) {
				return nil
			}
		}
		preferred := slices.ContainsFunc(fits, func(c candidate) bool { return inCategory(c) && c.wants[i].Preferred() })
		likely = slices.DeleteFunc(likely, func(c candidate) bool { return !inCategory(c) || preferred && !c.wants[i].Preferred() })
	}
	return likely
}

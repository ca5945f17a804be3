package world

import (
	"errors"
	"fmt"
	"math/bits"
	"regexp"
	"slices"
	"strings"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/types"
)

const maxZipfValues = 10_000_000

// field is a generated attribute.
type field struct {
	types.Column
	salt uint64
	// value returns a mote's reading at a time. stream is its own random stream for this field.
	value func(mote int, micros int64, stream uint64) types.Value
	// log, unless nil, is a faster way to the values of consecutive readings of a log.
	log func(mote int, fromMicros int64, stream uint64, values []types.Value)
}

// fill gives the values of consecutive readings of a log.
func (f *field) fill(mote int, fromMicros int64, stream uint64, values []types.Value) {
	if f.log != nil {
		f.log(mote, fromMicros, stream, values)
		return
	}
	for i := range values {
		values[i] = f.value(mote, fromMicros+int64(i)*logSpacing.Microseconds(), stream)
	}
}

var fieldName = regexp.MustCompile(`^[\pL_][\pL\pN_]*$`)

func parseField(spec string, w *World, history int64) (field, error) {
	name, law, named := strings.Cut(spec, "=")
	name = strings.ToLower(strings.TrimSpace(name))
	if !named || !fieldName.MatchString(name) {
		return field{}, errors.New("write NAME=DISTRIBUTION, such as light=uniform:0,1000")
	}
	var f field
	var err error
	switch distribution, args, _ := strings.Cut(law, ":"); strings.ToLower(distribution) {
	case "uniform":
		f, err = uniformField(args)
	case "gaussian":
		f, err = gaussianField(args)
	case "zipf":
		f, err = zipfField(args)
	case "raster":
		f, err = rasterField(args, w, history > 1)
	default:
		err = errors.New("unknown distribution; write uniform:LO,HI, gaussian:MEAN,SD, zipf:N,S or raster:FILE")
	}
	f.Name, f.Comment = network.AttributeName(name), "Generated from "+law+"."
	return f, err
}

func uniformField(args string) (field, error) {
	v, err := numbers(args, 2, "uniform:LO,HI")
	if err != nil {
		return field{}, err
	}
	lo, hi := v[0], v[1]
	if lo > hi {
		return field{}, errors.New("LO is above HI")
	}
	if isWhole(lo) && isWhole(hi) && !strings.Contains(args, ".") {
		width := uint64(int64(hi)-int64(lo)) + 1
		return newField(types.Int8, func(_ int, micros int64, stream uint64) types.Value {
			offset, _ := bits.Mul64(draw(stream, micros), width)
			return types.NewInt(int64(lo) + int64(offset))
		}), nil
	}
	return newField(types.Float8, func(_ int, micros int64, stream uint64) types.Value {
		u := unit(draw(stream, micros))
		return types.NewFloat(min(max(lo*(1-u)+hi*u, lo), hi))
	}), nil
}

func gaussianField(args string) (field, error) {
	v, err := numbers(args, 2, "gaussian:MEAN,SD")
	if err != nil {
		return field{}, err
	}
	mean, deviation := v[0], v[1]
	if deviation < 0 {
		return field{}, errors.New("SD cannot be negative")
	}
	return newField(types.Float8, func(_ int, micros int64, stream uint64) types.Value {
		return types.NewFloat(mean + deviation*normal(draw(stream, micros)))
	}), nil
}

func zipfField(args string) (field, error) {
	v, err := numbers(args, 2, "zipf:N,S")
	if err != nil {
		return field{}, err
	}
	if v[0] < 1 || v[0] > maxZipfValues || !isWhole(v[0]) || v[1] < 0 {
		return field{}, fmt.Errorf("in zipf:N,S, N must be a whole number from 1 to %d, and S cannot be negative", maxZipfValues)
	}
	cumulative := zipfCumulative(int(v[0]), v[1])
	return newField(types.Int8, func(_ int, micros int64, stream uint64) types.Value {
		rank, _ := slices.BinarySearch(cumulative, unit(draw(stream, micros)))
		return types.NewInt(int64(rank) + 1)
	}), nil
}

func newField(t types.Type, value func(mote int, micros int64, stream uint64) types.Value) field {
	return field{Column: types.Column{Type: t}, value: value}
}

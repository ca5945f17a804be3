package sensor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/cockroachdb/apd/v3"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/types"
)

// file is a number in a file, as Linux offers them under /sys. Its reading is
// (number + offset) × scale, in decimal, so that 23456 × 0.001 is 23.456.
type file struct {
	name, path    string
	offset, scale *apd.Decimal
	// reads bounds those that are stuck in the kernel, where nothing can end them.
	reads chan struct{}
}

const maxStuckReads = 8

var decimals = apd.BaseContext.WithPrecision(34)

func newFile(s *spec, j *journal) (*file, error) {
	name, path, _ := strings.Cut(s.target, "=")
	if path == "" || strings.Contains(name, "/") {
		return nil, errors.New("write file:NAME=PATH, such as file:temperature=/sys/class/thermal/thermal_zone0/temp,scale=0.001")
	}
	f := &file{name: name, path: path, reads: make(chan struct{}, maxStuckReads)}
	var errOffset, errScale error
	f.offset, errOffset = parseDecimal(cmp.Or(s.options["offset"], "0"))
	f.scale, errScale = parseDecimal(cmp.Or(s.options["scale"], "1"))
	if err := cmp.Or(errOffset, errScale, network.CheckAttributeName(name)); err != nil {
		return nil, err
	}
	t := types.Int8
	if f.offset.Exponent < 0 || f.scale.Exponent < 0 {
		t = types.Float8
	}
	return f, j.declare(network.AttributeName(name), t)
}

func parseDecimal(text string) (*apd.Decimal, error) {
	d, _, err := apd.NewFromString(text)
	if _, finite := parseFinite(text); err != nil || !finite {
		return nil, fmt.Errorf("%.60q is not a number", text)
	}
	return d, nil
}

func (f *file) run(ctx context.Context, v *supervisor) error {
	select {
	case f.reads <- struct{}{}:
	case <-ctx.Done():
		return nil
	}
	var value types.Value
	done := make(chan error, 1)
	go func() {
		var err error
		value, err = f.read()
		<-f.reads
		done <- err
	}()
	select {
	case <-ctx.Done():
		return nil
	case err := <-done:
		if err == nil {
			v.deliver("", []reading{{f.name, value}})
		}
		return err
	}
}

func (f *file) read() (types.Value, error) {
	path := f.path
	// The kernel may number devices differently at each boot, so a path may be a glob.
	if matches, _ := filepath.Glob(path); len(matches) > 1 {
		return types.Null, fmt.Errorf("the path fits both %s and %s", matches[0], matches[1])
	} else if len(matches) == 1 {
		path = matches[0]
	}
	source, err := os.Open(path)
	if err != nil {
		return types.Null, err
	}
	defer source.Close()
	content, err := io.ReadAll(io.LimitReader(source, maxTextBytes))
	if err != nil {
		return types.Null, err
	}
	number, err := parseDecimal(strings.TrimSpace(string(content)))
	if err != nil {
		return types.Null, err
	}
	math := apd.MakeErrDecimal(decimals)
	math.Mul(number, math.Add(number, number, f.offset), f.scale)
	return parseNumber(number.String()), math.Err()
}

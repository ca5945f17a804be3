package sensor

import (
	"fmt"
	"log/slog"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/types"
)

type label struct{ packet.Column }

const renamed = "a built-in column has this name, so it gets a prefix"

func parseLabels(pairs []string, log *slog.Logger) ([]label, error) {
	var labels []label
	for _, pair := range pairs {
		given, value, found := strings.Cut(pair, "=")
		name := network.AttributeName(given)
		switch err := network.CheckAttributeName(name); {
		case !found:
			return nil, fmt.Errorf("--label %q: write NAME=VALUE, such as floor=2", pair)
		case err != nil:
			return nil, fmt.Errorf("--label: %w", err)
		case len(value) > maxTextBytes || types.CheckEncoding(value) != nil:
			return nil, fmt.Errorf("--label %s: the value must be UTF-8 text of at most %d bytes", given, maxTextBytes)
		case slices.ContainsFunc(labels, func(l label) bool { return l.Name == name }):
			return nil, fmt.Errorf("--label %s is given twice", given)
		case !strings.EqualFold(name, given):
			log.Info(renamed, "label", given, "column", name)
		}
		labels = append(labels, label{packet.Column{Name: name, Type: labelType(value), Label: true, Value: value}})
	}
	return labels, nil
}

// labelType is text unless another type prints the value exactly as it was written, so that 007 stays 007.
func labelType(value string) types.Type {
	if n, err := strconv.ParseInt(value, 10, 64); err == nil && strconv.FormatInt(n, 10) == value {
		return types.Int8
	}
	if f, ok := parseFinite(value); ok && strings.Contains(value, ".") && strconv.FormatFloat(f, 'f', -1, 64) == value {
		return types.Float8
	}
	if value == "true" || value == "false" {
		return types.Bool
	}
	return types.Text
}

func parsePosition(text string) (x, y types.Value, err error) {
	if text == "" {
		return types.Null, types.Null, nil
	}
	first, second, _ := strings.Cut(text, ",")
	a, okA := parseFinite(first)
	b, okB := parseFinite(second)
	if !okA || !okB {
		return x, y, fmt.Errorf("--position %q: write X,Y in metres, such as 12.5,4", text)
	}
	return types.NewFloat(a), types.NewFloat(b), nil
}

func parseFinite(text string) (float64, bool) {
	f, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return f, err == nil && !math.IsInf(f, 0) && !math.IsNaN(f)
}

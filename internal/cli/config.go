package cli

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/alecthomas/kong"
	"github.com/pelletier/go-toml/v2"
)

// configFile resolves flags from the file that --config names. TOML values and
// kong's resolvers are both untyped, hence any.
type configFile struct {
	path   string
	text   string
	values map[string]any
}

func (c *configFile) Validate(*kong.Application) error { return nil }

func (c *configFile) Resolve(ctx *kong.Context, _ *kong.Path, flag *kong.Flag) (any, error) {
	if c.values == nil {
		if err := c.read(ctx); err != nil {
			return nil, err
		}
	}
	value, ok := c.values[flag.Name]
	if !ok || slices.ContainsFunc(flag.Envs, func(name string) bool { return os.Getenv(name) != "" }) {
		return nil, nil
	}
	switch v := value.(type) {
	case []any:
		list := make([]any, len(v))
		for i, item := range v {
			list[i] = flagText(item)
		}
		if flag.IsMap() {
			return pairs(list), nil
		}
		return list, nil
	case map[string]any:
		table := map[string]any{}
		for key, item := range v {
			table[key] = flagText(item)
		}
		return table, nil
	}
	return flagText(value), nil
}

func flagText(value any) string {
	if t, ok := value.(time.Time); ok {
		return t.Format(time.RFC3339Nano)
	}
	return fmt.Sprint(value)
}

// pairs turns a list of NAME=VALUE into a table.
func pairs(list []any) map[string]any {
	table := map[string]any{}
	for _, item := range list {
		name, value, _ := strings.Cut(flagText(item), "=")
		table[name] = value
	}
	return table
}

func (c *configFile) read(ctx *kong.Context) error {
	for _, flag := range ctx.Flags() {
		if flag.Name == "config" {
			given, _ := ctx.FlagValue(flag).(string)
			c.path = cmp.Or(given, os.Getenv("ROOTWARD_CONFIG"))
		}
	}
	return c.load(func(name string) bool { return hasFlag(ctx.Model.Node, name) })
}

func (c *configFile) load(isFlag func(name string) bool) error {
	c.values = map[string]any{}
	if c.path == "" {
		return nil
	}
	content, err := os.ReadFile(c.path)
	if err != nil {
		return configError{err}
	}
	content = bytes.TrimPrefix(content, []byte("\ufeff"))
	c.text = string(content)
	var written map[string]any
	if err := toml.Unmarshal(content, &written); err != nil {
		if located, ok := errors.AsType[*toml.DecodeError](err); ok {
			line, _ := located.Position()
			return configError{fmt.Errorf("%s:%d: %w", c.path, line, err)}
		}
		return configError{fmt.Errorf("%s: %w", c.path, err)}
	}
	for _, key := range slices.Sorted(maps.Keys(written)) {
		name := flagName(key)
		if !isFlag(name) {
			return configError{fmt.Errorf("%s:%d: there is no flag --%s", c.path, c.lineOf(key), name)}
		}
		c.values[name] = written[key]
	}
	return nil
}

func flagName(key string) string { return strings.ReplaceAll(strings.ToLower(key), "_", "-") }

// configError is a fault of the file, and not of the flag that was being resolved.
type configError struct{ error }

func hasFlag(node *kong.Node, name string) bool {
	return slices.ContainsFunc(node.Flags, func(f *kong.Flag) bool { return f.Name == name }) ||
		slices.ContainsFunc(node.Children, func(child *kong.Node) bool { return hasFlag(child, name) })
}

func (c *configFile) lineOf(key string) int {
	return 1 + slices.IndexFunc(strings.Split(c.text, "\n"), func(line string) bool {
		return strings.HasPrefix(flagName(strings.TrimLeft(line, " \t[\"'")), flagName(key))
	})
}

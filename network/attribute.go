package network

import (
	"slices"
	"strings"

	"github.com/rootward/rootward/types"
)

// AttributeName returns the column name for a sensor's attribute or a label:
// in lower case, and with the prefix sensor_ if a built-in column has that name.
func AttributeName(name string) string {
	name = strings.ToLower(name)
	if slices.ContainsFunc(BuiltinColumns(), func(c types.Column) bool { return c.Name == name }) {
		return "sensor_" + name
	}
	return name
}

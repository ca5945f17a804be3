package network

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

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

// MaxNameBytes is PostgreSQL's limit on a name.
const MaxNameBytes = 63

// CheckAttributeName refuses a name that SQL could not spell.
func CheckAttributeName(name string) error {
	if name == "" || len(name) > MaxNameBytes || !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl) {
		return fmt.Errorf("%.70q cannot name a column, which takes 1 to %d bytes of printable text", name, MaxNameBytes)
	}
	return nil
}

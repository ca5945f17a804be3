package settings

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

func assignZone(v *Values, name, text string) (string, error) {
	// A bare number and an interval count east, whereas the names of zones count west.
	if quoted, ok := strings.CutPrefix(text, "INTERVAL "); ok {
		offset, err := types.ParseText(types.Interval, strings.Trim(quoted, "'"), nil)
		if err != nil || offset.Interval().Months != 0 || offset.Interval().Days != 0 {
			return "", invalid(name, text).WithDetail("The interval must be in hours and minutes.")
		}
		text = formatReal(float64(offset.Interval().Micros) / float64(time.Hour.Microseconds()))
	}
	if hours, err := strconv.ParseFloat(text, 64); err == nil && math.Abs(hours) < 24 {
		text = offsetZoneName(time.Duration(hours * float64(time.Hour)))
	}
	zone, err := types.LoadZone(text)
	if err != nil {
		return "", invalid(name, text).WithHint("Use a name such as 'Europe/Paris' or 'UTC', or a number of hours east.")
	}
	v.Format.Zone = zone
	return zone.String(), nil
}

// offsetZoneName spells a fixed offset as POSIX does: <+05:30>-05:30.
func offsetZoneName(east time.Duration) string {
	minutes := int(east.Abs().Round(time.Minute).Minutes())
	size := fmt.Sprintf("%02d", minutes/60)
	if minutes%60 != 0 {
		size += fmt.Sprintf(":%02d", minutes%60)
	}
	if east < 0 {
		return "<-" + size + ">+" + size
	}
	return "<+" + size + ">-" + size
}

func assignEncoding(_ *Values, name, text string) (string, error) {
	switch strings.ToUpper(strings.NewReplacer("-", "", "_", "", "'", "").Replace(text)) {
	case "UTF8", "UNICODE":
		return "UTF8", nil
	case "SQLASCII":
		return "SQL_ASCII", nil
	}
	return "", unsupported(name, text, "UTF8; for psql, set PGCLIENTENCODING=UTF8")
}

func assignDateStyle(_ *Values, name, text string) (string, error) {
	order := "MDY"
	for word := range strings.SplitSeq(strings.ToUpper(text), ",") {
		switch word = strings.TrimSpace(word); word {
		case "ISO", "DEFAULT":
		case "MDY", "US", "NONEURO", "NONEUROPEAN":
			order = "MDY"
		case "YMD":
			order = word
		case "DMY", "EURO", "EUROPEAN", "SQL", "POSTGRES", "GERMAN":
			return "", unsupported(name, text, "ISO with MDY or YMD")
		default:
			return "", invalid(name, text)
		}
	}
	return "ISO, " + order, nil
}

// assignApplicationName keeps printable ASCII only, since the name reaches logs.
func assignApplicationName(v *Values, _, text string) (string, error) {
	name := []byte(text[:min(len(text), 63)])
	for i, c := range name {
		if c < ' ' || c > '~' {
			name[i] = '?'
		}
	}
	v.ApplicationName = string(name)
	return v.ApplicationName, nil
}

var firstSchema = regexp.MustCompile(`^\s*(?:"((?:[^"]|"")*)"|([^\s,"]+))\s*(?:,|$)`)

// assignSearchPath accepts any path that finds no name which the catalog's own does not.
func assignSearchPath(_ *Values, name, text string) (string, error) {
	for rest := strings.TrimSpace(text); rest != ""; {
		match := firstSchema.FindStringSubmatch(rest)
		if match == nil {
			return "", invalid(name, text).WithDetail("List syntax is invalid.")
		}
		if match[1]+strings.ToLower(match[2]) == catalog.InformationSchema {
			return "", unsupported(name, text, "only qualified names in information_schema")
		}
		rest = rest[len(match[0]):]
	}
	return text, nil
}

// Join makes one text of the values in a SET statement.
func Join(name string, values []string) (string, error) {
	d := Find(name)
	if len(values) > 1 && (d == nil || !d.List) {
		return "", types.Errorf(types.InvalidParameterValue, "SET %s takes only one argument", name)
	}
	if d == nil || d.Name != "search_path" {
		return strings.Join(values, ", "), nil
	}
	quoted := make([]string, len(values))
	for i, schema := range values {
		quoted[i] = expr.QuoteIdent(schema)
	}
	return strings.Join(quoted, ", "), nil
}

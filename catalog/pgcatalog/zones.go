package pgcatalog

import (
	"io/fs"
	"os"
	"sync"
	"time"

	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

const zonesComment = "The time zones in the host's database, as they stand now."

var zonesTable = table{
	name: "pg_timezone_names", comment: zonesComment,
	columns: "name text, abbrev text, utc_offset interval, is_dst bool",
	rows: func(_ Session, add func(record)) {
		for _, zone := range hostZones() {
			row := zoneRow(zone)
			add(record{"name": row[0], "abbrev": row[1], "utc_offset": row[2], "is_dst": row[3]})
		}
	},
}

var zonesFunc = &expr.TableFunc{
	Signature: expr.Signature{Name: "pg_timezone_names", Result: types.Record, Comment: zonesComment},
	Columns: []types.Column{
		{Name: "name", Type: types.Text}, {Name: "abbrev", Type: types.Text}, {Name: "utc_offset", Type: types.Interval}, {Name: "is_dst", Type: types.Bool},
	},
	Rows: func(*expr.Env, []types.Value) (expr.NextRow, error) {
		rest := hostZones()
		return func() (row types.Row, _ error) {
			if len(rest) > 0 {
				row, rest = zoneRow(rest[0]), rest[1:]
			}
			return row, nil
		}, nil
	},
}

func zoneRow(zone *time.Location) types.Row {
	now := time.Now().In(zone)
	abbreviation, seconds := now.Zone()
	return types.Row{text(zone.String()), text(abbreviation), types.NewInterval(types.Span{Micros: int64(seconds) * 1e6}), types.NewBool(now.IsDST())}
}

// hostZones reads the host's files, because Go cannot list the zones that it embeds.
var hostZones = sync.OnceValue(func() []*time.Location {
	zones := []*time.Location{time.UTC}
	_ = fs.WalkDir(os.DirFS("/usr/share/zoneinfo"), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil: // the host has no database, or hides some of it
			return fs.SkipDir
		case entry.IsDir() && (name == "posix" || name == "right"): // copies of the rest
			return fs.SkipDir
		case !entry.IsDir() && name != "UTC" && name[0] >= 'A' && name[0] <= 'Z':
			if zone, err := time.LoadLocation(name); err == nil {
				zones = append(zones, zone)
			}
		}
		return nil
	})
	return zones
})

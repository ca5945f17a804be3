// Package settings defines what SET, SHOW and RESET work on: each setting's
// default, comment and check, and the typed values that statements run with.
//
// [Values] are immutable, so a transaction saves them by keeping a pointer. A
// setting of PostgreSQL's whose other values Rootward cannot honour refuses
// them.
//
// It is not a public API.
package settings

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/types"
)

// Bounds on the settings that clients invent, whose names contain a dot.
const (
	maxCustomSettings = 100
	maxValueBytes     = 16 << 10
)

// Source tells who gave a setting its value, in the words of pg_settings.
type Source string

// The sources of a value.
const (
	FromDefault     Source = "default"
	FromCommandLine Source = "command line"
	FromClient      Source = "client"
	FromSession     Source = "session"
)

// Values holds a value for every setting. Callers must not change its fields.
type Values struct {
	Summaries  aggregate.Settings
	Radio      network.Options
	Clock      Clock
	Conditions network.Conditions

	Format          types.Format
	ApplicationName string
	// HideNotices and HideWarnings follow from client_min_messages.
	HideNotices, HideWarnings bool

	StatementTimeout, IdleInTransactionTimeout, IdleSessionTimeout time.Duration

	changed map[string]entry // by name in lower case
}

type entry struct {
	text   string
	source Source
}

// Definition describes one setting.
type Definition struct {
	Name, Default, Comment string
	Category               string
	// Reported settings are sent to the client whenever they change.
	Reported bool
	Domain
}

// Defaults returns the built-in value of every setting.
func Defaults() *Values {
	v := &Values{changed: map[string]entry{}}
	for _, d := range definitions {
		if d.assign == nil {
			continue
		}
		if _, err := d.assign(v, d.Name, d.Default); err != nil {
			panic("settings: bad default: " + err.Error())
		}
	}
	return v
}

// Lookup returns the value of a setting as SHOW prints it.
func (v *Values) Lookup(name string) (text string, ok bool) {
	key := strings.ToLower(name)
	if e, ok := v.changed[key]; ok {
		return e.text, true
	}
	if d := byName[key]; d != nil {
		return d.Default, true
	}
	return "", false
}

// Text returns the value of a setting that is known to exist.
func (v *Values) Text(name string) string {
	text, _ := v.Lookup(name)
	return text
}

// Source tells who gave a setting its value.
func (v *Values) Source(name string) Source {
	if e, ok := v.changed[strings.ToLower(name)]; ok {
		return e.source
	}
	return FromDefault
}

// With returns a copy of v in which one setting has been checked and changed.
func (v *Values) With(name, text string, source Source) (*Values, error) {
	if err := checkChangeable(name); err != nil {
		return nil, err
	}
	if len(text) > maxValueBytes {
		return nil, types.Errorf(types.ProgramLimitExceeded, "value for parameter %q is longer than %d bytes", name, maxValueBytes)
	}
	next := v.Fix(name, text, source)
	d := Find(name)
	if d == nil {
		if len(next.changed) > len(definitions)+maxCustomSettings {
			return nil, types.Errorf(types.ProgramLimitExceeded, "a connection may have at most %d custom settings", maxCustomSettings)
		}
		return next, nil
	}
	canonical, err := d.assign(next, d.Name, text)
	if err != nil {
		return nil, err
	}
	next.changed[strings.ToLower(name)] = entry{canonical, source}
	return next, nil
}

// Fix returns a copy of v that shows text for a setting, without any check. It
// is for facts that only the server may change.
func (v *Values) Fix(name, text string, source Source) *Values {
	next := *v
	next.changed = maps.Clone(v.changed)
	next.changed[strings.ToLower(name)] = entry{text, source}
	return &next
}

// WithAll is [Values.With] for several settings.
func (v *Values) WithAll(texts map[string]string, source Source) (*Values, error) {
	for _, name := range slices.Sorted(maps.Keys(texts)) {
		var err error
		if v, err = v.With(name, texts[name], source); err != nil {
			return nil, err
		}
	}
	return v, nil
}

// OfQueries returns the settings that decide what a query computes and costs,
// which a materialized view keeps.
func (v *Values) OfQueries() map[string]string {
	texts := map[string]string{}
	for _, d := range definitions {
		switch d.Category {
		case categoryAccuracy, categoryRadio, categoryMeaning:
			texts[d.Name] = v.Text(d.Name)
		}
	}
	return texts
}

// IsCondition reports whether a setting disturbs the simulation, so that a
// connection may change it on a private clock only.
func IsCondition(name string) bool {
	d := Find(name)
	return d != nil && d.Category == categorySimulation && d.Name != "clock"
}

// WithConditions returns a copy of v that shows a simulation's conditions.
func (v *Values) WithConditions(c network.Conditions) *Values {
	next := v.Fix("seed", formatInteger(int64(c.Seed)), v.Source("seed")).
		Fix("link_loss", formatReal(c.LinkLoss), v.Source("link_loss")).
		Fix("node_loss", formatReal(c.NodeLoss), v.Source("node_loss"))
	next.Conditions = c
	return next
}

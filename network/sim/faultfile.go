package sim

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/network/world"
)

// faultFile is the form of a scenario. docs/loss.md describes it.
type faultFile struct {
	Loss []struct {
		Rate *float64
		faultScope
	}
	Death   []faultScope
	Packets struct {
		Repeat, Delay float64
		MaxDelay      string `toml:"max_delay"`
	}
}

// faultScope is where and when a fault strikes.
type faultScope struct {
	Motes       []uint32
	Region      []float64
	From, Until string
}

// ReadFaults reads a scenario from a TOML file, for the motes of w.
func ReadFaults(path string, w *world.World) (*Faults, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return ParseFaults(path, text, w)
}

// ParseFaults is [ReadFaults] for a text in memory. Errors start with name and a line.
func ParseFaults(name string, text []byte, w *world.World) (*Faults, error) {
	text = bytes.TrimPrefix(text, []byte("\ufeff"))
	var file faultFile
	if err := toml.NewDecoder(bytes.NewReader(text)).DisallowUnknownFields().Decode(&file); err != nil {
		return nil, locate(name, err)
	}
	p := faultParser{name: name, world: w, lines: keyLines(text)}
	f := &Faults{}
	for i, loss := range file.Loss {
		p.table = fmt.Sprint("loss", i)
		x := p.fault(loss.faultScope)
		if loss.Rate == nil {
			p.fail("", "a loss needs a rate")
		} else {
			x.rate = p.chance("rate", *loss.Rate)
		}
		f.losses = append(f.losses, x)
	}
	for i, death := range file.Death {
		p.table = fmt.Sprint("death", i)
		f.deaths = append(f.deaths, p.death(death))
	}
	p.table = "packets"
	f.disorder = disorder{repeat: p.chance("repeat", file.Packets.Repeat), delay: p.chance("delay", file.Packets.Delay)}
	if f.disorder.delay > 0 || file.Packets.MaxDelay != "" {
		f.disorder.maxDelay = p.maxDelay(file.Packets.MaxDelay)
	}
	if p.err != nil {
		return nil, p.err
	}
	slices.SortFunc(p.changes, time.Time.Compare)
	f.changes = slices.CompactFunc(p.changes, time.Time.Equal)
	return f, nil
}

// locate words an error of the TOML decoder.
func locate(name string, err error) error {
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		line, _ := unknown.Errors[0].Position()
		return fmt.Errorf("%s:%d: unknown key %q; a scenario has [[loss]], [[death]] and [packets]", name, line, strings.Join(unknown.Errors[0].Key(), "."))
	}
	if bad, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := bad.Position()
		message := strings.TrimPrefix(bad.Error(), "toml: ")
		if what, _, mismatched := strings.Cut(message, " into struct field"); mismatched {
			message = what + ` here; times are strings such as "10m", and the rest are numbers or lists of them`
		}
		return fmt.Errorf("%s:%d: %s", name, line, message)
	}
	return fmt.Errorf("%s: %w", name, err)
}

// keyLines finds the line of each table and key, under names such as loss0 and loss0.rate.
func keyLines(text []byte) map[string]int {
	var parser unstable.Parser
	parser.Reset(text)
	lines, counts, table := map[string]int{}, map[string]int{}, ""
	for parser.NextExpression() {
		expression := parser.Expression()
		keys := expression.Key()
		keys.Next()
		key, line := strings.ToLower(string(keys.Node().Data)), parser.Shape(keys.Node().Raw).Start.Line
		switch expression.Kind {
		case unstable.ArrayTable:
			table = fmt.Sprint(key, counts[key])
			lines[table] = line
			counts[key]++
		case unstable.Table:
			table, lines[key] = key, line
		default:
			lines[table+"."+key] = line
		}
	}
	return lines
}

// faultParser checks a decoded scenario, and keeps the first error.
type faultParser struct {
	name    string
	world   *world.World
	lines   map[string]int
	table   string
	changes []time.Time
	err     error
}

func (p *faultParser) fail(key, format string, args ...any) {
	if p.err == nil {
		line := max(p.lines[p.table+"."+key], p.lines[p.table], 1)
		p.err = fmt.Errorf("%s:%d: %s", p.name, line, fmt.Sprintf(format, args...))
	}
}

func (p *faultParser) chance(key string, value float64) float64 {
	if !(value >= 0 && value <= 1) {
		p.fail(key, "%s must be from 0 to 1, not %v", key, value)
	}
	return value
}

func (p *faultParser) maxDelay(text string) packet.Time {
	d, err := time.ParseDuration(text)
	if err != nil || d < time.Microsecond || d > time.Hour {
		p.fail("max_delay", `max_delay must be a duration of up to an hour, such as "50ms"`)
	}
	return packet.Time(d.Microseconds())
}

func (p *faultParser) death(scope faultScope) fault {
	x, base := p.fault(scope), p.world.IDs[p.world.Base]
	if scope.Motes == nil && scope.Region == nil {
		p.fail("", "a death needs motes or a region")
	}
	if slices.Contains(scope.Motes, base) {
		p.fail("motes", "mote %d is the base station, which cannot die", base)
	}
	x.motes[p.world.Base] = false
	return x
}

func (p *faultParser) fault(scope faultScope) fault {
	w := p.world
	x := fault{from: p.instant("from", scope.From), until: p.instant("until", scope.Until)}
	if !x.from.IsZero() && !x.until.IsZero() && !x.until.After(x.from) {
		p.fail("until", "until must be later than from")
	}
	x.motes = slices.Repeat([]bool{scope.Motes == nil && scope.Region == nil}, len(w.IDs))
	for _, id := range scope.Motes {
		if i, found := slices.BinarySearch(w.IDs, id); found {
			x.motes[i] = true
		} else {
			p.fail("motes", "there is no mote %d", id)
		}
	}
	if r := scope.Region; len(r) == 4 && r[0] <= r[2] && r[1] <= r[3] {
		for i := range x.motes {
			x.motes[i] = x.motes[i] || w.X[i] >= r[0] && w.X[i] <= r[2] && w.Y[i] >= r[1] && w.Y[i] <= r[3]
		}
	} else if r != nil {
		p.fail("region", "a region is [least x, least y, greatest x, greatest y]")
	}
	return x
}

// instant reads a duration from the start of the data, or a time. It returns zero for none.
func (p *faultParser) instant(key, text string) time.Time {
	if text == "" {
		return time.Time{}
	}
	at, err := time.Parse(time.RFC3339, text)
	if err != nil {
		start, _ := p.world.Data.Span()
		d, err := time.ParseDuration(text)
		if err != nil || d < 0 {
			p.fail(key, `%s must be a time after the start, such as "1h30m", or an instant, such as "2004-03-01T12:00:00Z"`, key)
		}
		at = start.Add(d)
	}
	p.changes = append(p.changes, at)
	return at
}

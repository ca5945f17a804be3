package main

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/rootward/rootward/network/trace"
	"github.com/rootward/rootward/types"
)

// networkFlags choose the network that serve and query work on.
type networkFlags struct {
	simulationFlags
	attachFlags
	natsFlags
	Set map[string]string `group:"network" placeholder:"NAME=VALUE" help:"The default of a setting, such as epsilon=0.05. May be repeated."`
}

type simulationFlags struct {
	Trace     []string `group:"network" sep:"none" placeholder:"PATH" help:"Recorded readings to replay: a file, a folder or a glob. May be repeated."`
	Positions string   `group:"network" placeholder:"FILE" help:"Id, x and y (or latitude and longitude). Further columns become labels."`
	Links     string   `group:"network" placeholder:"FILE" help:"Sender, receiver and delivery probability."`
	Range     float64  `group:"network" placeholder:"METRES" help:"Without --links, how far a mote is heard. The default connects all motes."`
	Topology  string   `group:"network" placeholder:"SHAPE" help:"Generated motes: grid:30x30, random:8000, line:50 or zipf:N,d,D,Z."`
	Field     []string `group:"network" sep:";" placeholder:"NAME=LAW" help:"A generated attribute: uniform:LO,HI, gaussian:MEAN,SD, zipf:N,S or raster:FILE. May be repeated."`
	History   int64    `group:"network" placeholder:"N" help:"Readings that each generated mote already holds."`
	Base      string   `group:"network" placeholder:"ID" help:"The mote wired to the server. Default: 0 if the links name it, else the most central. With --attach: 0."`
	Faults    string   `group:"network" placeholder:"FILE" help:"A scenario of loss by region and time, and of motes that die and return."`
	At        string   `group:"network" placeholder:"start|end|TIME" help:"Where the clock starts. Default: start."`
	Speed     *float64 `group:"network" placeholder:"X" help:"How many times faster than real time the clock runs."`
	Hold      duration `group:"network" placeholder:"DURATION" help:"How long a replayed reading stays a mote's sample. Default: twice the trace's usual spacing."`

	Columns    []string `group:"format" placeholder:"A,B" help:"The column names of a trace that has no header."`
	IDColumn   string   `group:"format" name:"id-column" placeholder:"NAME" help:"The column that holds the mote's id."`
	TimeColumn string   `group:"format" placeholder:"NAME" help:"The column that holds the time, or DATE,TIME."`
	TimeFormat string   `group:"format" placeholder:"FORMAT" help:"dmy, mdy, ymd, unix, unix_ms, unix_us, unix_ns, excel, or a pattern such as '%d/%m/%Y %H:%M'."`
	TimeZone   string   `group:"format" placeholder:"ZONE" help:"The zone of times that name none. Default: UTC."`
	Null       []string `group:"format" sep:"none" placeholder:"WORD" help:"A word that means \"missing\". May be repeated."`
	TextColumn []string `group:"format" placeholder:"NAME" help:"A column to keep as text, even where it looks like numbers."`
	Layout     string   `group:"format" enum:",long,wide,station" default:"" placeholder:"long|wide|station" help:"A row for each reading, a column for each mote, or a file for each mote."`
	Decimal    string   `group:"format" enum:",point,comma" default:"" placeholder:"point|comma" help:"The decimal mark."`
	Encoding   string   `group:"format" placeholder:"NAME" help:"The code page of text that is not Unicode. Default: windows-1252."`
	MaxTraceMB int64    `group:"limits" name:"max-trace-mb" placeholder:"N" help:"The most that one file may unpack to. Default: 4096."`
}

func (f *simulationFlags) hasFiles() bool {
	return len(f.Trace) > 0 || f.Positions != "" || f.Links != ""
}

// check refuses flags that would otherwise be ignored.
func (f *simulationFlags) check() error {
	switch recorded := len(f.Trace) > 0; {
	case f.Topology != "" && f.hasFiles():
		return errors.New("--topology generates the motes, so it cannot go with --trace, --positions or --links")
	case recorded && (len(f.Field) > 0 || f.History != 0):
		return errors.New("--field and --history generate readings, so they cannot go with --trace")
	case !recorded && (f.Hold != 0 || len(f.Columns) > 0 || f.TimeColumn+f.TimeFormat+f.Layout != ""):
		return errors.New("--hold, --columns, --layout, --time-column and --time-format need a --trace")
	case f.Links != "" && f.Range != 0:
		return errors.New("--links says who hears whom, so it cannot go with --range")
	case !(f.Range >= 0) || math.IsInf(f.Range, 0):
		return errors.New("--range must be a positive number of metres")
	case f.Speed != nil && !(*f.Speed > 0 && *f.Speed <= 1e9):
		return errors.New("--speed must be above 0 and at most 1e9")
	case f.MaxTraceMB < 0 || f.MaxTraceMB > 1<<30:
		return errors.New("--max-trace-mb must be a positive number")
	}
	return nil
}

func (f *simulationFlags) traceConfig() trace.Config {
	return trace.Config{
		Traces: f.Trace, Positions: f.Positions, Links: f.Links,
		RangeMetres: f.Range, Base: f.Base, Hold: time.Duration(f.Hold), Fields: f.Field, History: f.History,
		Format: trace.Format{
			Columns: f.Columns, IDColumn: f.IDColumn, TimeColumn: f.TimeColumn, TimeFormat: f.TimeFormat, TimeZone: f.TimeZone,
			Nulls: f.Null, TextColumns: f.TextColumn, Layout: f.Layout, Decimal: f.Decimal, Encoding: f.Encoding, MaxBytes: f.MaxTraceMB << 20,
		},
	}
}

// duration is a positive length of time, spelled as in Go (90s) or in SQL (10 min).
type duration time.Duration

func (d *duration) UnmarshalText(text []byte) error {
	length, err := time.ParseDuration(string(text))
	if err != nil {
		if v, err := types.ParseText(types.Interval, string(text), nil); err == nil && v.Interval().Months == 0 {
			length = time.Duration(v.Interval().Days)*24*time.Hour + time.Duration(v.Interval().Micros)*time.Microsecond
		}
	}
	if length <= 0 {
		return fmt.Errorf("%q is not a duration such as 500ms, 90s or '10 min'", text)
	}
	*d = duration(length)
	return nil
}

package trace

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

// files maps names to contents. Those called positions and links are such, and the rest are traces.
type files map[string]string

func load(t testing.TB, c Config, contents files) (*world.World, Report, error) {
	t.Helper()
	dir := t.TempDir()
	t.Chdir(dir)
	for name, content := range contents {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		switch name {
		case "positions":
			c.Positions = name
		case "links":
			c.Links = name
		default:
			c.Traces = []string{name}
		}
	}
	if len(contents) > 1 && c.Positions == "" && c.Links == "" {
		c.Traces = []string{"."}
	}
	return Load(c)
}

func mustLoad(t *testing.T, c Config, contents files) (*world.World, Report) {
	t.Helper()
	w, report, err := load(t, c, contents)
	if err != nil {
		t.Fatal(err)
	}
	return w, report
}

// dump prints every mote's whole log, under the columns' names and types.
func dump(w *world.World) string {
	var b []byte
	req := &fragment.Request{Log: true, To: time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)}
	req.Columns = append([]types.Column{{Name: "time", Type: types.Timestamp}}, w.Data.Columns()...)
	for _, c := range w.Data.Columns() {
		b = fmt.Appendf(b, "%s:%s ", c.Name, c.Type.Name())
	}
	for mote, id := range w.IDs {
		w.Read(mote, 1, req, func(row types.Row) bool {
			b = fmt.Appendf(b, "\n%d", id)
			for i, v := range row {
				if b = append(b, '|'); !v.IsNull() {
					b = types.AppendText(b, req.Columns[i].Type, v, &types.Format{})
				}
			}
			return true
		})
	}
	return string(b)
}

const clean = `time,moteid,temperature,light
2024-03-25 10:00:00,1,18.5,300
2024-03-25 10:00:00,2,-3.25,
2024-03-25 10:00:30,1,19,1200
2024-03-25 10:00:30,2,20.125,0
`

const cleanDump = `temperature:float8 light:int8 
1|2024-03-25 10:00:00|18.5|300
1|2024-03-25 10:00:30|19|1200
2|2024-03-25 10:00:00|-3.25|
2|2024-03-25 10:00:30|20.125|0`

func edit(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }

func gzipped(s string) string {
	var b bytes.Buffer
	z := gzip.NewWriter(&b)
	_, _ = z.Write([]byte(s))
	_ = z.Close()
	return b.String()
}

func utf16LE(s string) string {
	var b []byte
	for _, u := range utf16.Encode([]rune(s)) {
		b = append(b, byte(u), byte(u>>8))
	}
	return string(b)
}

func TestOrdinaryFilesGiveTheCleanResult(t *testing.T) {
	for name, content := range map[string]string{
		"clean":                clean,
		"gzip":                 gzipped(clean),
		"mark and CRLF":        "\ufeff" + edit("\n", "\r\n"),
		"CR":                   edit("\n", "\r"),
		"UTF-16":               utf16LE("\ufeff" + edit(",", "\t")),
		"UTF-16 with no mark":  utf16LE(clean),
		"code page":            edit("temperature", "Temperature (\xb0C)"),
		"decimal commas":       edit(",", ";", ".", ","),
		"quoted commas":        edit("18.5", `"18,5"`, "-3.25", `"-3,25"`, "20.125", `"20,125"`),
		"thousands":            edit("1200", `"1,200"`),
		"spaces":               edit(",\n", " NA\n", ",", "   "),
		"padded cells":         edit(",", " , "),
		"trailing separator":   edit("\n", ",\n"),
		"separator line":       "sep=;\n" + edit(",", ";"),
		"titles":               "Greenhouse export,,,\nCreated,2024-04-01,,\n\n" + clean,
		"wrapped header":       edit("temperature", "\"temperature\n(°C)\""),
		"comments":             "# logger 7, firmware 2\n" + edit("300\n", "300\n# restart\n\n,,,\n"),
		"commented header":     "# " + clean,
		"units":                edit("light\n", "light\nUTC,,°C,lux\n"),
		"footer":               clean + "Total,,54.375,1500\nEnd of report\n",
		"joined files":         edit("1200\n", "1200\n\ufefftime,moteid,temperature,light\n"),
		"letter case":          edit("time", "TimeStamp", "moteid", "Node ID", "light", "LIGHT"),
		"date and time":        edit("time,", "Date,Time,", "25 10", "25,10"),
		"calendar columns":     edit("time,", "year,month,day,hour,minute,second,", "2024-03-25 10:00:", "2024,3,25,10,0,"),
		"day first":            edit("2024-03-25", "25/03/2024"),
		"month first":          edit("2024-03-25", "3/25/24", ":00,", ":00 AM,", ":30,", ":30 AM,"),
		"zones":                edit(" 10:00:00", "T11:00:00+01:00", " 10:00:30", "T10:00:30Z"),
		"Unix seconds":         edit("2024-03-25 10:00:00", "1711360800", "2024-03-25 10:00:30", "1711360830"),
		"Unix milliseconds":    edit("2024-03-25 10:00:00", "1711360800000", "2024-03-25 10:00:30", "1711360830000"),
		"missing-value word":   edit(",\n", ",mq\n"),
		"padded ids":           edit(",1,", ",001,", ",2,", ",2.0,"),
		"short row":            edit(",\n", "\n"),
		"order":                "moteid,temperature,time,light\n2,20.125,2024-03-25 10:00:30,0\n1,19,2024-03-25 10:00:30,1200\n2,-3.25,2024-03-25 10:00:00,\n1,18.5,2024-03-25 10:00:00,300",
		"unnamed time, pandas": edit("time,", ","),
		"JSON lines": `{"time": "2024-03-25T10:00:00Z", "id": 2, "temperature": -3.25}
{"id": 1, "time": "2024-03-25T10:00:00Z", "temperature": 18.5, "light": 300}
{"time": "2024-03-25T10:00:30Z", "id": "1", "temperature": 19, "light": 1200}
{"time": "2024-03-25T10:00:30Z", "id": 2, "temperature": 20.125, "light": 0}`,
	} {
		t.Run(name, func(t *testing.T) {
			w, _ := mustLoad(t, Config{}, files{"t.csv": content})
			if got := dump(w); got != cleanDump {
				t.Errorf("got\n%s\nwant\n%s", got, cleanDump)
			}
		})
	}
}

func TestSeveralFiles(t *testing.T) {
	for name, contents := range map[string]files{
		"columns matched by name": {
			"a.csv": "time,id,temperature,light\n2024-03-25 10:00:00,1,18.5,300\n2024-03-25 10:00:00,2,-3.25,\n",
			"b.csv": "light,temperature,id,time\n1200,19,1,2024-03-25 10:00:30\n0,20.125,2,2024-03-25 10:00:30\n",
		},
		"a file for each station": {
			"station_1.csv": "time,temperature,light\n2024-03-25 10:00:00,18.5,300\n2024-03-25 10:00:30,19,1200\n",
			"02.csv.gz":     gzipped("time,temperature,light\n2024-03-25 10:00:00,-3.25,\n2024-03-25 10:00:30,20.125,0\n"),
			"README.md":     "Two stations.",
		},
		"a file for each attribute": {
			"a.csv": "time,id,temperature\n2024-03-25 10:00:00,1,18.5\n2024-03-25 10:00:00,2,-3.25\n2024-03-25 10:00:30,1,19\n2024-03-25 10:00:30,2,20.125\n",
			"b.csv": "time,id,light\n2024-03-25 10:00:00,1,300\n2024-03-25 10:00:30,1,1200\n2024-03-25 10:00:30,2,0\n",
		},
	} {
		t.Run(name, func(t *testing.T) {
			w, report := mustLoad(t, Config{}, contents)
			if got := dump(w); got != cleanDump || len(report.Warnings) > 0 {
				t.Errorf("got\n%s\nwith warnings %q", got, report.Warnings)
			}
		})
	}
}

func TestLayoutsAndTypes(t *testing.T) {
	for name, c := range map[string]struct {
		format        Format
		content, want string
	}{
		"wide": {Format{}, "time,1,2\n1711360800,5,6\n1711360830,,7\n",
			"value:int8 \n1|2024-03-25 10:00:00|5\n2|2024-03-25 10:00:00|6\n2|2024-03-25 10:00:30|7"},
		"text keeps its spelling": {Format{}, "time,id,state,open\n2024-03-25,1,007,true\n2024-03-26,1,none,FALSE\n2024-03-27,1,idle,\n2024-03-28,1,\"a, \"\"b\"\"\",\n",
			"state:text open:bool \n1|2024-03-25 00:00:00|007|t\n1|2024-03-26 00:00:00|none|f\n1|2024-03-27 00:00:00|idle|\n1|2024-03-28 00:00:00|a, \"b\"|"},
		"the order shows late": {Format{}, "time,id,v\n03/04/2024,1,1\n03/13/2024,1,2\n",
			"v:int8 \n1|2024-03-04 00:00:00|1\n1|2024-03-13 00:00:00|2"},
		"flags": {Format{IDColumn: "Box", TimeFormat: "dmy", TimeZone: "+02:00", Nulls: []string{"-999"}}, "time,box,depth\n03/04/2024 12:00,9,-999.0\n04/04/2024 12:00,9,-9990\n",
			"sensor_depth:int8 \n9|2024-04-03 10:00:00|\n9|2024-04-04 10:00:00|-9990"},
		"the Intel lab's full log": {Format{Columns: strings.Split("date,time,epoch,moteid,temperature,light,voltage", ",")},
			"2004-02-28 01:03:16.33393 11 1 19.3 45.08 2.68\n2004-02-28 00:59:16.02785 3 1 19.9884  2.69\n2004-02-28 01:06:16.5 17 1 19.1\n2004-02-28 01:07:46 18\n2004-02-28 01:08:46 19 19.2 45.08 2.6\n",
			"sensor_epoch:int8 temperature:float8 light:float8 voltage:float8 \n1|2004-02-28 00:59:16.02785|3|19.9884||2.69\n1|2004-02-28 01:03:16.33393|11|19.3|45.08|2.68\n1|2004-02-28 01:06:16.5|17|19.1||"},
	} {
		t.Run(name, func(t *testing.T) {
			w, _ := mustLoad(t, Config{Format: c.format}, files{"t.csv": c.content})
			if got := dump(w); got != c.want {
				t.Errorf("got\n%s\nwant\n%s", got, c.want)
			}
		})
	}
}

func TestRefusalsNameTheCauseAndTheFlag(t *testing.T) {
	for want, contents := range map[string]files{
		`t.csv:2: "03/04/2024 10:00:00" could have the day or the month first`: {"t.csv": edit("2024-03-25", "03/04/2024")},
		"--id-column NAME":                          {"t.csv": edit("moteid", "box")},
		"--time-column":                             {"t.csv": "id,v\n1,2\n"},
		"--columns":                                 {"t.csv": edit("time,moteid,temperature,light\n", "")},
		`t.csv:3: "1,234" could be a fraction`:      {"t.csv": "time;id;v\n2024-03-25;1;7\n2024-03-25;2;1,234\n"},
		`t.csv:4: "2024-03-25 25:61" is not a time`: {"t.csv": edit("10:00:30,1", "25:61,1")},
		"t.csv:2: the row has 5 cells":              {"t.csv": edit("18.5", "18,5")},
		"t.csv:3: a quote opens":                    {"t.csv": edit("-3.25", `"-3.25`)},
		`t.csv:2: "ERR" is not a number`:            {"t.csv": edit("300", "ERR")},
		"t.csv: the file is empty":                  {"t.csv": "\n"},
		"holds no readings":                         {"t.csv": "time,id,v\n"},
		"cut short":                                 {"t.csv": gzipped(clean)[:60]},
		"save it as CSV":                            {"t.csv": "PK\x03\x04..."},
		"t.csv:2: the line is longer":               {"t.csv": "time,id\n" + strings.Repeat("x", 9<<20)},
		`positions:2: the coordinate "2..5"`:        {"t.csv": clean, "positions": "1 0 0\n2 2..5 1\n"},
		"positions:3: the coordinate 95":            {"positions": "id,lat,lon\n1,0,0\n2,95,0\n"},
		"links:2: the delivery probability 75":      {"links": "1 2 0.5\n2 1 75\n"},
	} {
		t.Run(want, func(t *testing.T) {
			if _, _, err := load(t, Config{}, contents); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("error %v", err)
			}
		})
	}
	if _, _, err := load(t, Config{Format: Format{MaxBytes: 100}}, files{"t.gz": gzipped(clean)}); err == nil || !strings.Contains(err.Error(), "unpacks to more") {
		t.Errorf("a file past the size limit: %v", err)
	}
}

func TestWhatIsLeftOutIsReported(t *testing.T) {
	content := "time,id,v\n"
	for i := range 40 {
		content += fmt.Sprintf("2024-03-25 10:%02d:00,1,%d\n", i, i)
	}
	content += "2024-03-25 10:00:00,1,0\n1970-01-01 00:00:00,1,5\n2025-03-25 10:00:00,1,5\n2024-03-25 10:40:00,1,ERR\n2024-03-25 10:99:00,1,5\n2024-03-25 10:41:00,,5\n"
	w, report := mustLoad(t, Config{}, files{"t.csv": content})
	warnings := strings.Join(report.Warnings, "\n")
	for _, want := range []string{"1 repeated row", "t.csv:42 after t.csv:2", "t.csv:43: 1970", "t.csv:44: 2025", `t.csv:45: "ERR"`, "1 unreadable row: t.csv:46", "t.csv:47: it has no mote id"} {
		if !strings.Contains(warnings, want) {
			t.Errorf("no %q in\n%s", want, warnings)
		}
	}
	start, end := w.Data.Span()
	if got := fmt.Sprint(start.Format(time.DateTime), " ", end.Sub(start), " ", report.Readings, " ", w.Data.Columns()[0].Type); got != "2024-03-25 10:00:00 40m0s 43 bigint" {
		t.Errorf("start, length, readings and type: %s", got)
	}
}

func TestASampleIsTheLastReadingWithinTheHold(t *testing.T) {
	w, _ := mustLoad(t, Config{}, files{"t.csv": clean})
	start, _ := w.Data.Span()
	for seconds, want := range map[int]string{-1: "", 0: "18.5", 29: "18.5", 30: "19", 89: "19", 90: ""} {
		got := ""
		req := &fragment.Request{Columns: w.Data.Columns(), To: start.Add(time.Duration(seconds) * time.Second)}
		w.Read(0, 1, req, func(row types.Row) bool {
			got += fmt.Sprint(row[0].Float())
			return true
		})
		if got != want {
			t.Errorf("after %d s: %q, want %q", seconds, got, want)
		}
	}
}

func TestNamedMotesKeepTheirNumbers(t *testing.T) {
	both, _ := mustLoad(t, Config{}, files{"t.csv": "time,device,v\n2024-03-25,aa:bb,1\n2024-03-25,356938035643809,2\n"})
	one, _ := mustLoad(t, Config{}, files{"t.csv": "time,device,v\n2024-03-25,356938035643809,2\n"})
	if row := strings.Split(dump(one), "\n")[1]; !strings.Contains(dump(both), row) || !strings.Contains(row, "|356938035643809|") {
		t.Errorf("alone\n%s\nwith another\n%s", dump(one), dump(both))
	}
}

func TestPositionsAndLinks(t *testing.T) {
	w, report := mustLoad(t, Config{}, files{
		"t.csv":     "time;id;v\n2024-03-25;07005;1\n2024-03-25;07015;2\n",
		"positions": "ID,Room,Latitude,Longitude\n7005,12,50,2\n7015,12A,51,2\n",
		"links":     "from,to,prr\n7005,0,0.5\n7015,7005,80%\n7005,7015,\n7015,0,0\n",
	})
	want := "room:text latitude:int8 longitude:int8 v:int8 \n7005|2024-03-25 00:00:00|12|50|2|1\n7015|2024-03-25 00:00:00|12A|51|2|2"
	if got := dump(w); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if metres := w.Y[2] - w.Y[1]; math.Abs(metres-111_195) > 1 {
		t.Errorf("a degree of latitude is %g m", metres)
	}
	if got := fmt.Sprint(w.IDs[w.Base], w.Links); got != "0 {[0 1 2 3] [1 0 1] [0.5 0.5 0.8]}" {
		t.Errorf("base and links: %s", got)
	}
	if len(report.Warnings) != 1 || !strings.Contains(report.Warnings[0], "links:4: it has no delivery") {
		t.Errorf("warnings %q", report.Warnings)
	}
}

func FuzzLoad(f *testing.F) {
	for _, seed := range []string{clean, edit(",", ";", ".", ","), edit(",", " "), "time,1,2\n1711360800,5,6\n", `{"time":"2024-03-25","id":1,"a":{"b":2}}`, "id,lat,lon,room\n1,50,2,a\n", "1 2 0.5\n2 1 1\n"} {
		for role := range uint8(3) {
			f.Add(seed, role)
		}
	}
	f.Fuzz(func(t *testing.T, content string, role uint8) {
		w, _, err := load(t, Config{}, files{[]string{"t.csv", "positions", "links"}[role%3]: content})
		if err != nil {
			return
		}
		if len(w.Links.Offsets) != len(w.IDs)+1 || math.IsNaN(w.X[w.Base]) {
			t.Errorf("a broken world: %+v", w)
		}
		if w.Data.Recorded() && !strings.Contains(dump(w), "\n") {
			t.Error("a trace loaded without readings")
		}
	})
}

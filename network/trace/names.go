package trace

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/trace/table"
)

// The usual names of columns, as [table.Key] spells them.
var (
	moteWords = []string{"mote", "node", "station", "device", "sensor", "logger", "meter", "probe"}
	// idNames has the surest names first.
	idNames = [][]string{
		append(suffixed(moteWords, "id", "no", "nr", "num", "number", "code"), "numersta", "stationsid", "deveui", "devid", "stid", "wmoid"),
		slices.Concat(moteWords, suffixed(moteWords, "name"), []string{"id", "imei", "mac", "macaddress", "serial", "serialnumber", "eui", "uuid"}),
		{"name", "siteid", "site", "locationid", "location", "host", "hostname"},
	}
	// timeNames has the surest names first.
	timeNames = []string{
		"time", "timestamp", "datetime", "timeutc", "timestamputc", "datetimeutc", "utc", "ts", "date", "unixtime", "unix", "unixtimestamp",
		"timestampms", "timems", "epochms", "epochtime", "measuredat", "observedat", "recordedat", "createdat", "receivedat",
		"zeit", "zeitstempel", "datum", "messdatum", "fecha", "dt", "when", "epoch", "t",
	}
	xNames         = []string{"x", "xm", "xpos", "posx", "xcoord", "easting", "east"}
	yNames         = []string{"y", "ym", "ypos", "posy", "ycoord", "northing", "north"}
	latitudeNames  = []string{"latitude", "lat"}
	longitudeNames = []string{"longitude", "lon", "long", "lng"}
	senderNames    = []string{"sender", "from", "source", "src", "tx", "transmitter", "senderid"}
	receiverNames  = []string{"receiver", "to", "destination", "dst", "dest", "target", "rx", "receiverid"}
	deliveryNames  = []string{"delivery", "probability", "deliveryprobability", "prob", "p", "prr", "pdr", "quality"}

	knownNames = slices.Concat(slices.Concat(idNames...), timeNames, latitudeNames, xNames, senderNames, []string{"year"})
)

func suffixed(words []string, suffixes ...string) []string {
	var names []string
	for _, word := range words {
		for _, suffix := range suffixes {
			names = append(names, word+suffix)
		}
	}
	return names
}

func (l *loader) isKnownName(name string) bool {
	key := table.Key(name)
	return key != "" && (slices.Contains(knownNames, key) || key == table.Key(l.IDColumn) || key == table.Key(l.TimeColumn))
}

// column returns the column with the first of the names that the file has, or -1.
func (f *file) column(keys ...string) int {
	for _, key := range keys {
		if i := slices.IndexFunc(f.Names, func(name string) bool { return table.Key(name) == key }); i >= 0 {
			return i
		}
	}
	return -1
}

// flaggedColumn finds the column that a flag gives by name, or by number from 1.
func (f *file) flaggedColumn(flag, name string) (int, error) {
	if i := slices.IndexFunc(f.Names, func(known string) bool { return strings.EqualFold(known, name) }); i >= 0 {
		return i, nil
	}
	if i := f.column(table.Key(name)); i >= 0 {
		return i, nil
	}
	if n, err := strconv.Atoi(name); err == nil && n >= 1 && n <= len(f.Names) {
		return n - 1, nil
	}
	return 0, fmt.Errorf("%s %q is not among the columns, which are %s", flag, name, quoted(f.Names))
}

func quoted(names []string) string {
	const most = 12
	var list []string
	for _, name := range names[:min(len(names), most)] {
		list = append(list, fmt.Sprintf("%.40q", name))
	}
	if len(names) > most {
		list = append(list, "…")
	}
	return strings.Join(list, ", ")
}

// sqlName turns a header cell into a name that needs no quotes: "Air Temp (°C)"
// becomes air_temp. The unit stays if another column would get the same name.
func (f *file) sqlName(column int) string {
	header := f.Names[column]
	twins, earlier := 0, 0
	for i, other := range f.Names {
		if i != column && table.Key(other) == table.Key(header) {
			twins++
			if i < column && joinWords(other) == joinWords(header) {
				earlier++
			}
		}
	}
	if i := strings.IndexAny(header, "(["); i > 0 && twins == 0 {
		header = header[:i]
	}
	name := joinWords(header)
	switch {
	case name == "":
		return fmt.Sprint("column_", column+1)
	case earlier > 0:
		return fmt.Sprint(name, "_", earlier+1)
	}
	return name
}

func joinWords(header string) string {
	words := strings.FieldsFunc(strings.ToLower(header), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !unicode.IsMark(r) && r != '_'
	})
	return strings.Join(words, "_")
}

// freeName keeps a label or an attribute clear of the built-in columns.
func (l *loader) freeName(name string) string {
	free := network.AttributeName(name)
	if name == "name" && l.motes.hasNames() {
		free = "sensor_name"
	}
	if free != name {
		l.report.noticef("the column %q is named %q, since Rootward has its own %q", name, free, name)
	}
	return free
}

package types_test

import (
	"bytes"
	"cmp"
	"strings"
	"testing"
	"time"

	"github.com/rootward/rootward/types"
)

// The comparison of every type's input and output with a real PostgreSQL is in
// operators/expr. These tests cover what no SQL expression shows.

func parse(t *testing.T, typ types.Type, text string) types.Value {
	t.Helper()
	v, err := types.ParseText(typ, text, nil)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// ascending lists values of each type in rising order. Those joined by = are equal.
var ascending = map[types.Type][]string{
	types.Bool:        {"f", "t"},
	types.Int8:        {"-9223372036854775808", "0", "7"},
	types.Float8:      {"-Infinity", "-1", "-0=0", "5e-324", "Infinity", "NaN=-NaN"},
	types.Numeric:     {"-Infinity", "-10=-10.0", "0=0.000", "0.1", "1=1.00", "10=1e1", "100", "Infinity", "NaN"},
	types.Text:        {"", "B", "a", "ab", "é"},
	types.Date:        {"-infinity", "0001-01-01 BC", "1970-01-01", "infinity"},
	types.Timestamptz: {"-infinity", "2004-02-28 10:00+01=2004-02-28 09:00Z", "infinity"},
	types.Interval:    {"-1 us=-1 day 23:59:59.999999", "1 day=24:00", "1 mon=30 days", "178956970 years"},
	types.TextArray:   {"{}", "{a}", "{a,b}", "{a,NULL}", "{ab}", "{NULL}"},
	types.JSONB:       {`{"a":1,"b":2}={"b": 2, "a": 0, "a": 1}`},
	types.Bytea:       {`\x`, `\x00=\000`},
	types.UUID:        {"a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11={A0EEBC999C0B4EF8BB6D6BB9BD380A11}"},
}

func TestOrderAndKeysAgree(t *testing.T) {
	for typ, groups := range ascending {
		values, ranks := []types.Value{types.Null}, []int{len(groups)}
		for rank, group := range groups {
			for text := range strings.SplitSeq(group, "=") {
				values, ranks = append(values, parse(t, typ, text)), append(ranks, rank)
			}
		}
		for i, a := range values {
			for j, b := range values {
				want, sameKey := cmp.Compare(ranks[i], ranks[j]), bytes.Equal(types.AppendKey(nil, a), types.AppendKey(nil, b))
				if got := types.Compare(a, b); got != want || sameKey != (want == 0) {
					t.Errorf("%s against %s: order %d, same key %t", types.FormatText(typ, a, nil), types.FormatText(typ, b, nil), got, sameKey)
				}
			}
		}
	}
}

func TestFormatShapesText(t *testing.T) {
	kolkata := time.FixedZone("", 5*3600+1800)
	f := &types.Format{Zone: kolkata, FloatDigitsDropped: 1, Now: time.Date(2004, 2, 28, 20, 0, 0, 0, time.UTC)}
	for _, c := range []struct {
		typ        types.Type
		text, want string
	}{
		{types.Float8, "0.30000000000000004", "0.3"},
		{types.Float4, "1234567", "1.23457e+06"},
		{types.Timestamptz, "now", "2004-02-29 01:30:00+05:30"},
		{types.Timestamptz, "yesterday 12:00", "2004-02-28 12:00:00+05:30"},
		{types.Date, "tomorrow", "2004-03-01"},
	} {
		if v, err := types.ParseText(c.typ, c.text, f); err != nil || types.FormatText(c.typ, v, f) != c.want {
			t.Errorf("%s prints as %s, want %s: %v", c.text, types.FormatText(c.typ, v, f), c.want, err)
		}
	}
}

func TestZonesHaveTheirCanonicalNames(t *testing.T) {
	for name, want := range map[string]string{
		"utc": "UTC", "america/new_york": "America/New_York", "-7": "<-07>+07", "5.5": "<+05:30>-05:30", "GMT+03:00": "GMT+03:00",
		"": "", "Local": "", "Europe": "", "Europe/../UTC": "", "NaN": "",
	} {
		zone, err := types.LoadZone(name)
		if want == "" && err == nil || want != "" && (err != nil || zone.String() != want) {
			t.Errorf("zone %q: got %v, %v, want %q", name, zone, err, want)
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	const oneDimension = "\x00\x00\x00\x01\x00\x00\x00\x00\x00\x00\x00\x17"
	text := func(typ types.Type, s string) error { _, err := types.ParseText(typ, s, nil); return err }
	binary := func(typ types.Type, s string) error { _, err := types.ParseBinary(typ, []byte(s)); return err }
	for i, c := range []struct {
		err  error
		want types.Code
	}{
		{text(types.Text, "a\xffb"), types.CharacterNotInRepertoire},
		{text(types.Text, "a\x00"), types.CharacterNotInRepertoire},
		{text(types.Int4Array, "{{1},{2}}"), types.FeatureNotSupported},
		{text(types.JSONB, strings.Repeat("[", 1e6)), types.StatementTooComplex},
		{text(types.Record, "(1)"), types.FeatureNotSupported},
		{binary(types.Int4, "\x00\x01"), types.ProtocolViolation},
		{binary(types.Int4, "\x00\x00\x00\x00\x01"), types.InvalidBinaryRepresentation},
		{binary(types.Timestamp, "\x7f\xff\xff\xff\xff\xff\xff\xfe"), types.DatetimeFieldOverflow},
		{binary(types.Numeric, "\x00\x01\x00\x00\x00\x00\x00\x00\x27\x10"), types.InvalidBinaryRepresentation},
		{binary(types.TextArray, oneDimension), types.DatatypeMismatch},
		{binary(types.Int4Array, oneDimension+"\x7f\xff\xff\x00\x00\x00\x00\x01"), types.ProgramLimitExceeded},
	} {
		if c.err == nil || types.AsError(c.err).Code != c.want {
			t.Errorf("case %d: got %v, want %s", i, c.err, c.want)
		}
	}
}

// FuzzParse checks that whatever is accepted, as text or in binary, can be
// printed in both forms and read back.
func FuzzParse(f *testing.F) {
	all := types.All()
	for i, typ := range all {
		for _, group := range append(ascending[typ], "1", "{1}") {
			text, _, _ := strings.Cut(group, "=")
			f.Add(uint8(i), []byte(text))
			if v, err := types.ParseText(typ, text, nil); err == nil {
				f.Add(uint8(i), types.AppendBinary(nil, typ, v))
			}
		}
	}
	f.Fuzz(func(t *testing.T, index uint8, data []byte) {
		typ := all[int(index)%len(all)]
		v, err := types.ParseText(typ, string(data), nil)
		if err != nil {
			if v, err = types.ParseBinary(typ, data); err != nil {
				return
			}
		}
		text := types.FormatText(typ, v, nil)
		fromText, textErr := types.ParseText(typ, text, nil)
		fromBinary, binaryErr := types.ParseBinary(typ, types.AppendBinary(nil, typ, v))
		if textErr != nil || binaryErr != nil || types.Compare(fromText, v) != 0 || types.Compare(fromBinary, v) != 0 {
			t.Errorf("%s %q does not come back: %v, %v", typ, text, textErr, binaryErr)
		}
	})
}

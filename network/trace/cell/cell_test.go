package cell

import (
	"errors"
	"math"
	"testing"
	"time"
)

func TestNumbersAsPeopleWriteThem(t *testing.T) {
	for _, c := range []struct {
		text string
		mark byte
		want float64
	}{
		{"18.61", 0, 18.61}, {"18,61", 0, 18.61}, {"−3,5", 0, -3.5}, {"+4", 0, 4}, {"1e3", 0, 1000}, {".5", 0, 0.5},
		{"0,125", 0, 0.125}, {"1234,567", 0, 1234.567}, {"1.234", 0, 1.234}, {"1.234", ',', 1234}, {"1,234", ',', 1.234},
		{"1,234", '.', 1234}, {"1,234.5", 0, 1234.5}, {"1.234,5", 0, 1234.5}, {"1,234.567", 0, 1234.567}, {"1.234,567", '.', 1234.567},
		{"1 234,5", 0, 1234.5}, {"1\u202f234", 0, 1234}, {"1'234.567", 0, 1234.567}, {"1.234.567", 0, 1234567}, {"(3.5)", 0, -3.5}, {"3.5-", 0, -3.5}, {"１８.５", 0, 18.5}, {"-Infinity", 0, math.Inf(-1)},
	} {
		if got, err := (&Numbers{c.mark}).Parse(c.text); err != nil || got.Float != c.want {
			t.Errorf("%q with mark %q: %v, %v; want %v", c.text, c.mark, got.Float, err, c.want)
		}
	}
	for _, text := range []string{"", "-", "1.2.3", "12 34", "0x10", "1,2,3", "21.5C", "89014103211118510720", "1e999"} {
		if got, err := new(Numbers).Parse(text); !errors.Is(err, ErrNotNumber) {
			t.Errorf("%q: %v, %v; want no number", text, got, err)
		}
	}
	if _, err := new(Numbers).Parse("1,234"); !errors.Is(err, ErrWhichMark) {
		t.Errorf("1,234 alone: %v; want a question", err)
	}
}

func TestTimesAsPeopleWriteThem(t *testing.T) {
	want := time.Date(2024, time.March, 25, 14, 5, 0, 0, time.UTC)
	for _, c := range [][2]string{
		{"2024-03-25 14:05:00"}, {"2024-03-25T14:05:00Z"}, {"2024-03-25T14:05"}, {"2024-03-25T15:05:00+01:00"}, {"2024-03-25 09:05:00 -0500"},
		{"2024-03-25 15:05:00+01"}, {"2024-03-25 15:05:00 +0100 CET"}, {"2024-03-25 15:05 CET"}, {"2024/3/25 14:05"}, {"25.03.2024 14:05"},
		{"25/03/2024, 14:05"}, {"3/25/24 2:05 PM"}, {"3/25/2024 2:05:00\u202fpm"}, {"25-Mar-24 14:05"}, {"March 25th, 2024 at 2:05 p.m."},
		{"Mon, 25 Mar 2024 14:05:00 GMT"}, {"Mon Mar 25 14:05:00 2024"}, {"Mon Mar 25 14:05:00 UTC 2024"}, {"20240325140500"}, {"202403251405"}, {"20240325140500.0"},
		{"20240325T140500Z"}, {"20240325 14:05"}, {"2024年3月25日 14:05"}, {"1711375500"}, {"1711375500000"}, {"1711375500000000"},
		{"1711375500000000000"}, {"1711375500.0"}, {"1.7113755E+09"}, {"45376.586805556", "excel"}, {"24-03-25 14:05", "ymd"},
		{"25|03|2024 14h05", "%d|%m|%Y %Hh%M"}, {"25/3/2024 14:05", "DD/MM/YYYY HH:mm"},
	} {
		times, err := NewTimes(c[1], time.UTC)
		if err != nil {
			t.Fatal(err)
		}
		if err := times.Learn(c[:1]); err != nil {
			t.Fatal(err)
		}
		if got, err := times.Parse(c[0]); err != nil || !got.Equal(want) {
			t.Errorf("%q: %v, %v", c[0], got, err)
		}
	}
	for _, text := range []string{"", "Total", "2024-02-30", "2024-13-01", "2024-03-25 25:00", "2024-03-25 14:05 IST", "14:05", "13/13/2024", "2024-03-25 14:05 soon"} {
		if got, err := (&Times{zone: time.UTC}).Parse(text); err == nil {
			t.Errorf("%q was read as %v", text, got)
		}
	}
}

func TestFractionsOfASecond(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"2024-01-01 10:00:00": 0, "2024-01-01 10:00:00.5": 500 * time.Millisecond, "2024-01-01 10:00:00.05": 50 * time.Millisecond,
		"1.1.2024 10:00:00,05": 50 * time.Millisecond, "1704103200.05": 50 * time.Millisecond, "1704103200500": 500 * time.Millisecond,
	} {
		times := &Times{zone: time.UTC}
		if err := times.Learn([]string{text}); err != nil {
			t.Fatal(err)
		}
		got, err := times.Parse(text)
		if after := got.Sub(time.Date(2024, time.January, 1, 10, 0, 0, 0, time.UTC)); err != nil || after != want {
			t.Errorf("%q is %v after ten, %v; want %v", text, after, err, want)
		}
	}
}

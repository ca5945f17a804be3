package types

import (
	"strconv"
	"strings"
	"sync"
	"time"
)

// abbreviations gives the minutes east of UTC of the common short zone names.
var abbreviations = map[string]int{
	"Z": 0, "ZULU": 0, "UT": 0, "UTC": 0, "GMT": 0, "WET": 0, "BST": 60, "CET": 60, "CEST": 120, "MET": 60,
	"EET": 120, "EEST": 180, "MSK": 180, "WAT": 60, "SAST": 120, "EAT": 180, "IST": 120, "PKT": 300,
	"HKT": 480, "SGT": 480, "AWST": 480, "JST": 540, "KST": 540, "ACST": 570, "ACDT": 630, "AEST": 600,
	"AEDT": 660, "NZST": 720, "NZDT": 780, "BRT": -180, "NST": -210, "NDT": -150, "AST": -240, "ADT": -180,
	"EST": -300, "EDT": -240, "CST": -360, "CDT": -300, "MST": -420, "MDT": -360, "PST": -480, "PDT": -420,
	"AKST": -540, "AKDT": -480, "HST": -600,
}

// LookupZone finds a zone as timestamps and AT TIME ZONE name it: by an
// abbreviation, or else as [LoadZone] does, except that a bare number is
// counted west of Greenwich.
func LookupZone(name string) (*time.Location, error) {
	if minutes, ok := abbreviations[strings.ToUpper(name)]; ok {
		return time.FixedZone(strings.ToUpper(name), minutes*60), nil
	}
	return namedZone(name)
}

// LoadZone finds a zone as the TimeZone setting names it: by its name in the
// time zone database, as hours east of Greenwich ("-7"), or in the POSIX form,
// which counts west ("UTC+7"). The zone's String is the setting's canonical text.
// A program without a system database must import time/tzdata.
func LoadZone(name string) (*time.Location, error) {
	if hours, err := strconv.ParseFloat(name, 64); err == nil && -168 < hours && hours < 168 {
		seconds := int(hours * 3600)
		west := appendOffset(nil, -seconds)
		return time.FixedZone("<"+string(appendOffset(nil, seconds))+">"+string(west), seconds), nil
	}
	return namedZone(name)
}

// loadedZones holds the zones read so far, by lower-case name.
var loadedZones sync.Map

func namedZone(name string) (*time.Location, error) {
	key := strings.ToLower(name)
	if zone, ok := loadedZones.Load(key); ok {
		return zone.(*time.Location), nil
	}
	plausible := key != "" && key != "local" && len(key) < 64 && !strings.Contains(key, ".") && !strings.Contains(key, "//")
	for _, spelling := range []string{name, strings.ToUpper(name), capitalize(key)} {
		if !plausible {
			break
		}
		if zone, err := time.LoadLocation(spelling); err == nil {
			loadedZones.Store(key, zone)
			return zone, nil
		}
	}
	if seconds, ok := posixOffset(name); ok {
		return time.FixedZone(strings.ToUpper(name), seconds), nil
	}
	return nil, Errorf(InvalidParameterValue, `time zone "%s" not recognized`, name)
}

// capitalize spells a lower-case zone name as the database mostly does.
func capitalize(name string) string {
	if rest, ok := strings.CutPrefix(name, "etc/"); ok {
		return "Etc/" + strings.ToUpper(rest)
	}
	text := []byte(name)
	for i, c := range text {
		if first := i == 0 || strings.IndexByte("/_-", text[i-1]) >= 0; 'a' <= c && c <= 'z' && (first || i == 1 && strings.HasPrefix(name, "us/")) {
			text[i] = c - 'a' + 'A'
		}
	}
	return string(text)
}

// posixOffset reads a fixed zone such as UTC+3 or <+05>-05, and returns seconds east.
func posixOffset(name string) (int, bool) {
	_, rest := cutWhile(name, letterChars)
	if strings.HasPrefix(name, "<") {
		_, rest, _ = strings.Cut(name, ">")
	}
	rest, east := cutSign(rest)
	parts := strings.Split(rest, ":")
	seconds, ok := offsetFromParts(parts, 167)
	if !east {
		seconds = -seconds
	}
	return seconds, ok
}

// parseOffset reads what follows the sign of an ISO offset: hh, hhmm, hh:mm or hh:mm:ss.
func parseOffset(text string, negative bool) (int, error) {
	if text == "" || !isDigit(text[0]) {
		return 0, errBadFormat
	}
	parts := strings.Split(text, ":")
	if len(parts) == 1 && len(text) > 2 {
		parts = []string{text[:len(text)-2], text[len(text)-2:]}
	}
	seconds, ok := offsetFromParts(parts, 15)
	if !ok {
		return 0, errZoneOverflow
	}
	if negative {
		seconds = -seconds
	}
	return seconds, nil
}

func offsetFromParts(parts []string, maxHours uint64) (seconds int, ok bool) {
	unit, limit := 3600, maxHours
	for _, part := range parts {
		n, err := strconv.ParseUint(part, 10, 16)
		if err != nil || n > limit || unit == 0 {
			return 0, false
		}
		seconds, unit, limit = seconds+int(n)*unit, unit/60, 59
	}
	return seconds, true
}

// FixedOffset returns a zone's seconds east of UTC, if they never change.
func FixedOffset(zone *time.Location) (seconds int, fixed bool) {
	probe := time.Unix(0, 0).In(zone)
	start, end := probe.ZoneBounds()
	_, seconds = probe.Zone()
	return seconds, start.IsZero() && end.IsZero()
}

// LookupStampZone is [LookupZone], except that a signed number counts east of
// Greenwich, as it does at the end of a timestamp.
func LookupStampZone(name string) (*time.Location, error) {
	digits, negative := cutSign(name)
	if digits == "" || !isDigit(digits[0]) {
		return LookupZone(name)
	}
	seconds, err := parseOffset(digits, negative)
	if err != nil || digits == name {
		return nil, Errorf(InvalidParameterValue, `invalid input syntax for numeric time zone: "%s"`, name)
	}
	return time.FixedZone("", seconds), nil
}

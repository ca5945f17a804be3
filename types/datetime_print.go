package types

import (
	"bytes"
	"strconv"
)

func appendDateTime(dst []byte, t Type, n int64, f *Format) []byte {
	switch n {
	case Infinity:
		return append(dst, "infinity"...)
	case NegInfinity:
		return append(dst, "-infinity"...)
	}
	days, micros, offsetSeconds := n, int64(0), 0
	if t == Timestamptz {
		offsetSeconds = OffsetSeconds(n, f.zone())
	}
	if t != Date {
		days, micros = SplitDays(n + int64(offsetSeconds)*MicrosPerSecond)
	}
	year, month, day := Midnight(days).Date()
	dst = append(appendPadded(dst, uint64(max(year, 1-year)), 4), '-')
	dst = append(appendPadded(dst, uint64(month), 2), '-')
	dst = appendPadded(dst, uint64(day), 2)
	if t != Date {
		dst = appendClock(append(dst, ' '), uint64(micros))
	}
	if t == Timestamptz {
		dst = appendOffset(dst, offsetSeconds)
	}
	if year <= 0 {
		dst = append(dst, " BC"...)
	}
	return dst
}

// appendClock appends hh:mm:ss, and a fraction if there is one.
func appendClock(dst []byte, micros uint64) []byte {
	dst = append(appendPadded(dst, micros/MicrosPerHour, 2), ':')
	dst = append(appendPadded(dst, micros/MicrosPerMinute%60, 2), ':')
	dst = appendPadded(dst, micros/MicrosPerSecond%60, 2)
	if fraction := micros % MicrosPerSecond; fraction != 0 {
		dst = bytes.TrimRight(appendPadded(append(dst, '.'), fraction, 6), "0")
	}
	return dst
}

// appendOffset appends +hh, with minutes and seconds only where they are needed.
func appendOffset(dst []byte, seconds int) []byte {
	sign := byte('+')
	if seconds < 0 {
		sign, seconds = '-', -seconds
	}
	dst = appendPadded(append(dst, sign), uint64(seconds/3600), 2)
	if seconds%3600 != 0 {
		dst = appendPadded(append(dst, ':'), uint64(seconds/60%60), 2)
	}
	if seconds%60 != 0 {
		dst = appendPadded(append(dst, ':'), uint64(seconds%60), 2)
	}
	return dst
}

// appendPadded appends n with zeros in front, to fill width.
func appendPadded(dst []byte, n uint64, width int) []byte {
	for limit := uint64(10); width > 1; width, limit = width-1, limit*10 {
		if n < limit {
			dst = append(dst, '0')
		}
	}
	return strconv.AppendUint(dst, n, 10)
}

func appendInterval(dst []byte, s Span) []byte {
	start, afterNegative := len(dst), false
	begin := func(n int64) {
		if len(dst) > start {
			dst = append(dst, ' ')
		}
		if n < 0 {
			dst = append(dst, '-')
		} else if afterNegative {
			dst = append(dst, '+')
		}
		afterNegative = n < 0
	}
	units := [...]string{" year", " mon", " day"}
	for i, n := range [...]int64{int64(s.Months / 12), int64(s.Months % 12), int64(s.Days)} {
		if n == 0 {
			continue
		}
		begin(n)
		if dst = append(strconv.AppendInt(dst, max(n, -n), 10), units[i]...); n != 1 {
			dst = append(dst, 's')
		}
	}
	if s.Micros != 0 || len(dst) == start {
		begin(s.Micros)
		dst = appendClock(dst, uint64(max(s.Micros, -s.Micros)))
	}
	return dst
}

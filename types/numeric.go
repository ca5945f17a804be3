package types

import (
	"encoding/binary"
	"errors"
	"strconv"
	"strings"

	"github.com/cockroachdb/apd/v3"
)

// The most digits that a numeric has before and after its point. A numeric's
// scale, the digits that it shows after the point, is minus its exponent.
const (
	MaxNumericDigits = 131072
	MaxNumericScale  = 16383
)

// NumericOverflow returns the error for a number beyond those limits.
func NumericOverflow() *Error {
	return Errorf(NumericValueOutOfRange, "value overflows numeric format")
}

// AppendNumeric appends the text of a numeric.
func AppendNumeric(dst []byte, d *apd.Decimal) []byte {
	switch {
	case d.Form == apd.NaN:
		return append(dst, "NaN"...)
	case d.IsZero():
		return apd.New(0, min(d.Exponent, 0)).Append(dst, 'f')
	}
	return d.Append(dst, 'f')
}

func parseNumeric(s string) (Value, error) {
	text := strings.ToLower(strings.Trim(s, spaces))
	if text == "nan" {
		return NewNumeric(&apd.Decimal{Form: apd.NaN}), nil
	}
	text, negative := cutSign(text)
	if text == "inf" || text == "infinity" {
		return NewNumeric(&apd.Decimal{Form: apd.Infinite, Negative: negative}), nil
	}
	mantissa, exponentText, hasExponent := strings.Cut(text, "e")
	whole, fraction, _ := strings.Cut(mantissa, ".")
	exponent, err := strconv.ParseInt(exponentText, 10, 31)
	switch {
	case !allDigits(whole+fraction) || hasExponent && errors.Is(err, strconv.ErrSyntax):
		return Null, invalidSyntax(Numeric, s)
	case hasExponent && err != nil:
		return Null, NumericOverflow()
	}
	return numericFromDigits(whole+fraction, int(exponent)-len(fraction), negative)
}

func cutSign(s string) (rest string, negative bool) {
	if s != "" && (s[0] == '-' || s[0] == '+') {
		return s[1:], s[0] == '-'
	}
	return s, false
}

// numericFromDigits returns digits × 10^exponent.
func numericFromDigits(digits string, exponent int, negative bool) (Value, error) {
	digits = strings.TrimLeft(digits, "0")
	if -exponent > MaxNumericScale || digits != "" && len(digits)+exponent > MaxNumericDigits {
		return Null, NumericOverflow()
	}
	d := &apd.Decimal{Exponent: int32(min(exponent, 0)), Negative: negative && digits != ""}
	if digits != "" {
		d.Coeff.SetString(digits+strings.Repeat("0", max(exponent, 0)), 10)
	}
	return NewNumeric(d), nil
}

// The sign words of a numeric's binary form, whose digits are in base 10,000.
const (
	signPositive    = 0x0000
	signNegative    = 0x4000
	signNaN         = 0xC000
	signInfinity    = 0xD000
	signNegInfinity = 0xF000
	// infinityScale is what PostgreSQL sends as the scale of an infinity.
	infinityScale = 32
)

func appendNumericBinary(dst []byte, d *apd.Decimal) []byte {
	switch {
	case d.Form == apd.NaN:
		return appendWords(dst, 0, 0, signNaN, 0)
	case d.Form == apd.Infinite && d.Negative:
		return appendWords(dst, 0, 0, signNegInfinity, infinityScale)
	case d.Form == apd.Infinite:
		return appendWords(dst, 0, 0, signInfinity, infinityScale)
	}
	scale := max(-int(d.Exponent), 0)
	if d.IsZero() {
		return appendWords(dst, 0, 0, signPositive, scale)
	}
	digits := d.Coeff.String() + "000"[:d.Exponent&3]
	digits = "000"[:-len(digits)&3] + digits
	weight, sign := len(digits)/4-1+int(d.Exponent>>2), signPositive
	if d.Negative {
		sign = signNegative
	}
	groups := (len(strings.TrimRight(digits, "0")) + 3) / 4
	dst = appendWords(dst, groups, weight, sign, scale)
	for i := range groups {
		group, _ := strconv.Atoi(digits[4*i : 4*i+4])
		dst = appendWords(dst, group)
	}
	return dst
}

func appendWords(dst []byte, words ...int) []byte {
	for _, word := range words {
		dst = binary.BigEndian.AppendUint16(dst, uint16(word))
	}
	return dst
}

func parseNumericBinary(data []byte) (Value, error) {
	word := func(i int) int { return int(binary.BigEndian.Uint16(data[2*i:])) }
	if len(data) < 8 {
		return Null, checkLength(data, 8)
	}
	groups, weight, sign, scale := word(0), int(int16(word(1))), word(2), word(3)
	if err := checkLength(data, 8+2*groups); err != nil {
		return Null, err
	}
	switch {
	case sign == signNaN:
		return NewNumeric(&apd.Decimal{Form: apd.NaN}), nil
	case sign == signInfinity || sign == signNegInfinity:
		return NewNumeric(&apd.Decimal{Form: apd.Infinite, Negative: sign == signNegInfinity}), nil
	case sign != signPositive && sign != signNegative:
		return Null, Errorf(InvalidBinaryRepresentation, `invalid sign in external "numeric" value`)
	case scale > MaxNumericScale:
		return Null, Errorf(InvalidBinaryRepresentation, `invalid scale in external "numeric" value`)
	}
	var digits []byte
	for i := range groups {
		if word(4+i) > 9999 {
			return Null, Errorf(InvalidBinaryRepresentation, `invalid digit in external "numeric" value`)
		}
		digits = appendPadded(digits, uint64(word(4+i)), 4)
	}
	shown := max(4*(weight+1)+scale, 0)
	text := string(digits) + strings.Repeat("0", max(shown-len(digits), 0))
	return numericFromDigits(text[:shown], -scale, sign == signNegative)
}

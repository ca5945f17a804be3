package coding

import "math"

// Float writes f in whole bytes and loses nothing: 18.61 takes two, 19.9884 takes four, and a
// float with no short decimal form takes nine.
func (w *Writer) Float(f float64) {
	digits, decimals, ok := Decimal(f)
	switch {
	case !ok || f == 0 && math.Signbit(f):
		w.Uvarint(3)
		w.Bits(math.Float64bits(f), 64)
	case decimals < 3:
		w.Uvarint(Zigzag(digits)<<2 | uint64(decimals))
	default:
		w.Uvarint(Zigzag(digits)<<6 | uint64(decimals)<<2 | 3)
	}
}

// Float reads a float.
func (r *Reader) Float() float64 {
	u := r.Uvarint()
	switch {
	case u == 3:
		return math.Float64frombits(r.Bits(64))
	case u&3 < 3:
		return float64(Unzigzag(u>>2)) / powersOfTen[u&3]
	}
	return float64(Unzigzag(u>>6)) / powersOfTen[u>>2&15]
}

// AppendFloat appends f to dst as [Writer.Float] writes it.
func AppendFloat(dst []byte, f float64) []byte {
	w := NewWriter(dst)
	w.Float(f)
	return w.Bytes()
}

// ReadFloat reads a float from the front of src and returns the bytes after it.
func ReadFloat(src []byte) (f float64, rest []byte, err error) {
	r := NewReader(src)
	f = r.Float()
	rest, err = r.Rest()
	return f, rest, err
}

// Key writes one key of the domain, as a sorted run of length one.
func (w *Writer) Key(d Domain, key int64) { w.Sorted(d, []int64{key}) }

// Key reads one key of the domain.
func (r *Reader) Key(d Domain) int64 {
	s := r.Scale(d)
	return r.keyAt(d, s, r.Int())
}

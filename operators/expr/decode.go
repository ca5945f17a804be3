package expr

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/rootward/rootward/types"
)

var errDamaged = errors.New("damaged expression")

// Decode reads one expression from the start of src, for rows whose slots have
// the given types, and returns the bytes after it. Whatever src holds, the
// result is an error or an expression that is safe to evaluate.
func Decode(src []byte, slotTypes []types.Type) (e Expr, rest []byte, err error) {
	d := decoder{rest: src, slotTypes: slotTypes, budgetBytes: maxDecodedBytes}
	if version := d.number(); d.err == nil && version != encodingVersion {
		return nil, nil, fmt.Errorf("expression has format %d, and this program reads format %d", version, encodingVersion)
	}
	if e = d.expression(1); d.err == nil && !Portable(e) {
		d.fail(errDamaged)
	}
	if d.err != nil {
		return nil, nil, d.err
	}
	return e, d.rest, nil
}

// decoder keeps its first error. After one, its methods return harmless values.
type decoder struct {
	rest        []byte
	slotTypes   []types.Type
	budgetBytes int
	err         error
}

func (d *decoder) fail(err error) {
	if d.err == nil {
		d.err, d.rest = err, nil
	}
}

func (d *decoder) require(ok bool) {
	if !ok {
		d.fail(errDamaged)
	}
}

func (d *decoder) take(n int) []byte {
	if d.require(n <= len(d.rest)); d.err != nil {
		return nil
	}
	data := d.rest[:n]
	d.rest = d.rest[n:]
	return data
}

func (d *decoder) number() int {
	n, size := binary.Uvarint(d.rest)
	if d.require(size > 0 && n <= math.MaxInt32); d.err != nil {
		return 0
	}
	d.take(size)
	return int(n)
}

func (d *decoder) signed() int {
	n := d.number()
	return n>>1 ^ -(n & 1)
}

func (d *decoder) flag() bool { return d.number() != 0 }

func (d *decoder) typ() types.Type { return types.Type(d.number()) }

func (d *decoder) function() *Func {
	if id := d.take(3); id != nil {
		if f := builtins().byID[uint32(id[0])<<16|uint32(id[1])<<8|uint32(id[2])]; f != nil {
			return f
		}
		d.fail(fmt.Errorf("expression calls function %x, which this program does not have", id))
	}
	return &Func{}
}

// expression reads a node and its children, and infers its type.
func (d *decoder) expression(depth int) Expr {
	d.require(depth <= maxEncodedDepth)
	e, arity := d.node()
	d.spend(nodeOverheadBytes)
	var children []Expr
	for len(children) < arity && d.err == nil {
		children = append(children, d.expression(depth+1))
	}
	if d.err != nil {
		return nil
	}
	switch e = e.WithChildren(children); e := e.(type) {
	case *Call:
		e.Typ, _ = e.Func.resultFor(typesOf(children))
	case *Conversion:
		e.cast = findCast(e.Arg.Type(), e.Typ)
	case *Case:
		e.Typ = lastType(children)
	case *Coalesce:
		e.Typ = lastType(children)
	case *Extreme:
		e.Typ = lastType(children)
	}
	return e
}

func lastType(list []Expr) types.Type {
	if len(list) == 0 {
		return 0
	}
	return list[len(list)-1].Type()
}

func (d *decoder) spend(bytes int) {
	d.budgetBytes -= bytes
	d.require(d.budgetBytes >= 0)
}

// node reads a node without its children, and returns how many it has.
func (d *decoder) node() (Expr, int) {
	tag := d.number()
	var equals *Func
	if tag == tagEquality {
		equals, tag = d.function(), d.number()
	}
	switch tag {
	case tagColumn:
		if slot := d.number(); slot < len(d.slotTypes) {
			return &Column{Slot: Slot(slot), Typ: d.slotTypes[slot]}, 0
		}
	case tagConst:
		t := d.typ()
		return &Const{Typ: t, Value: d.value(t)}, 0
	case tagCall:
		f := d.function()
		if f.Variadic {
			return &Call{Func: f}, d.number()
		}
		return &Call{Func: f}, len(f.Args)
	case tagConversion:
		return &Conversion{Typ: d.typ()}, 1
	case tagCoercion:
		return &Coercion{Modifier: int32(d.number()), Explicit: d.flag()}, 1
	case tagZone:
		if seconds := d.signed(); max(seconds, -seconds) <= maxOffsetSeconds {
			return pinZone(nil, seconds), 1
		}
	case tagAnd:
		return &And{}, d.number()
	case tagOr:
		return &Or{}, d.number()
	case tagNot:
		return &Not{}, 1
	case tagIsNull:
		return &IsNull{Negate: d.flag()}, 1
	case tagDistinct:
		return &Distinct{Op: equals, Negate: d.flag()}, 2
	case tagCase:
		return &Case{}, d.number()
	case tagCoalesce:
		return &Coalesce{}, d.number()
	case tagNullIf:
		return &NullIf{Op: equals}, 2
	case tagExtreme:
		return &Extreme{Greatest: d.flag()}, d.number()
	case tagArray:
		return &Array{Typ: d.typ()}, d.number()
	case tagSubscript:
		return &Subscript{}, 2
	case tagSlice:
		return &Slice{}, 3
	case tagQuantified:
		return &Quantified{Op: d.function(), All: d.flag()}, 2
	}
	d.fail(errDamaged)
	return nil, 0
}

func (d *decoder) value(t types.Type) (v types.Value) {
	header := d.number()
	form, length := header&(1<<formBits-1), header>>formBits
	d.require(form == formNull || form == formArray == (t.Elem() != 0))
	var err error
	switch {
	case d.err != nil:
	case form == formArray:
		lower := d.signed()
		var items []types.Value
		for len(items) < length && d.err == nil {
			items = append(items, d.value(t.Elem()))
		}
		return types.NewArrayFrom(lower, items)
	case form == formBinary:
		v, err = types.ParseBinary(t, d.take(length))
	case form == formText:
		d.require(needToParse(t) == needsNothing)
		v, err = types.ParseText(t, string(d.take(length)), nil)
	}
	d.require(err == nil)
	d.spend(v.SizeBytes())
	return v
}

package pgwire

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/rootward/rootward/engine"
)

const (
	// binaryHeader is the signature, no flags and no extension.
	binaryHeader  = "PGCOPY\n\xff\r\n\x00" + "\x00\x00\x00\x00" + "\x00\x00\x00\x00"
	binaryTrailer = "\xff\xff"
)

func (c *conn) beginCopy(format *engine.CopyFormat) {
	e := &c.encoder
	e.copying, e.line = format, e.line[:0]
	var code uint16
	if format.Binary {
		code, e.Formats = pgproto3.BinaryFormat, engine.Formats{true}
		e.line = append(e.line, binaryHeader...) // it travels with the first row
	}
	c.send(&pgproto3.CopyOutResponse{OverallFormat: byte(code), ColumnFormatCodes: slices.Repeat([]uint16{code}, len(e.Columns))})
	if format.Header {
		names := make([][]byte, len(e.Columns))
		for i, column := range e.Columns {
			names[i] = []byte(column.Name)
		}
		c.sendCopyData(appendLine(e.line, names, format, nil))
	}
}

func (c *conn) sendCopyRow(fields [][]byte) {
	e := &c.encoder
	if e.copying.Binary {
		c.sendCopyData(appendTuple(e.line, fields))
	} else {
		c.sendCopyData(appendLine(e.line, fields, e.copying, e.copying.ForceQuote))
	}
}

func (c *conn) endCopy() {
	if c.encoder.copying.Binary {
		c.sendCopyData(append(c.encoder.line, binaryTrailer...))
	}
	c.encoder.copying = nil
	c.send(&pgproto3.CopyDone{})
}

func (c *conn) sendCopyData(data []byte) {
	c.send(&pgproto3.CopyData{Data: data})
	c.encoder.line = reusable(data)
}

func appendTuple(dst []byte, fields [][]byte) []byte {
	dst = binary.BigEndian.AppendUint16(dst, uint16(len(fields)))
	for _, field := range fields {
		length := uint32(len(field))
		if field == nil {
			length = math.MaxUint32
		}
		dst = append(binary.BigEndian.AppendUint32(dst, length), field...)
	}
	return dst
}

func appendLine(dst []byte, fields [][]byte, format *engine.CopyFormat, forceQuote []bool) []byte {
	for i, field := range fields {
		if i > 0 {
			dst = append(dst, format.Delimiter)
		}
		switch {
		case field == nil:
			dst = append(dst, format.Null...)
		case !format.CSV:
			dst = appendEscaped(dst, field, format.Delimiter)
		case forceQuote != nil && forceQuote[i], needsQuotes(field, format), len(fields) == 1 && string(field) == `\.`:
			dst = appendQuoted(dst, field, format)
		default:
			dst = append(dst, field...)
		}
	}
	return append(dst, '\n')
}

func appendEscaped(dst, field []byte, delimiter byte) []byte {
	const special, letters = "\b\f\n\r\t\v\\", `bfnrtv\`
	for _, b := range field {
		switch i := strings.IndexByte(special, b); {
		case i >= 0:
			dst = append(dst, '\\', letters[i])
		case b == delimiter:
			dst = append(dst, '\\', b)
		default:
			dst = append(dst, b)
		}
	}
	return dst
}

func needsQuotes(field []byte, format *engine.CopyFormat) bool {
	return string(field) == format.Null || bytes.ContainsAny(field, "\r\n") ||
		bytes.IndexByte(field, format.Delimiter) >= 0 || bytes.IndexByte(field, format.Quote) >= 0
}

func appendQuoted(dst, field []byte, format *engine.CopyFormat) []byte {
	dst = append(dst, format.Quote)
	for _, b := range field {
		if b == format.Quote || b == format.Escape {
			dst = append(dst, format.Escape)
		}
		dst = append(dst, b)
	}
	return append(dst, format.Quote)
}

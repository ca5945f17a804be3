package pgwire

import (
	"slices"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/types"
)

// rowEncoder turns the rows of one result into the bytes of their fields.
type rowEncoder struct {
	engine.Result
	copying *engine.CopyFormat // while a COPY is under way

	message pgproto3.DataRow
	bytes   []byte // of the fields of one row
	line    []byte // of one row of a COPY
}

// fields returns nil for each NULL. The result is valid until the next call.
func (e *rowEncoder) fields(row types.Row) [][]byte {
	if e.bytes = reusable(e.bytes); e.bytes == nil {
		e.bytes = make([]byte, 0, 256) // so that an empty field is not nil
	}
	clear(e.message.Values)
	fields := e.message.Values[:0]
	for i, column := range e.Columns {
		start := len(e.bytes)
		switch {
		case row[i].IsNull():
			fields = append(fields, nil)
			continue
		case e.Formats.Binary(i):
			e.bytes = types.AppendBinary(e.bytes, column.Type, row[i])
		default:
			e.bytes = types.AppendText(e.bytes, column.Type, row[i], e.Text)
		}
		fields = append(fields, e.bytes[start:])
	}
	e.message.Values = fields
	return fields
}

func (c *conn) beginRows(result engine.Result) error {
	c.encoder.Result = result
	switch {
	case result.Copy != nil:
		c.beginCopy(result.Copy)
	case !c.extended:
		c.describeRows(result.Columns, result.Formats)
	}
	return c.broken
}

func (c *conn) describeRows(columns []types.Column, formats engine.Formats) {
	if columns == nil {
		c.send(&pgproto3.NoData{})
		return
	}
	fields := slices.Grow(c.spare.columns.Fields[:0], len(columns))[:len(columns)]
	for i, column := range columns {
		fields[i] = pgproto3.FieldDescription{
			Name: append(fields[i].Name[:0], column.Name...), DataTypeOID: uint32(column.Type), DataTypeSize: column.Type.Size(), TypeModifier: -1,
		}
		if formats.Binary(i) {
			fields[i].Format = pgproto3.BinaryFormat
		}
	}
	c.spare.columns.Fields = fields
	c.send(&c.spare.columns)
}

func (c *conn) sendRow(row types.Row) error {
	fields := c.encoder.fields(row)
	if c.encoder.copying != nil {
		c.sendCopyRow(fields)
	} else {
		c.send(&c.encoder.message)
	}
	return c.broken
}

func (c *conn) sendDone(tag string) error {
	if c.encoder.copying != nil {
		c.endCopy()
	}
	if tag == "" {
		c.send(&pgproto3.EmptyQueryResponse{})
	} else {
		c.spare.done.CommandTag = append(c.spare.done.CommandTag[:0], tag...)
		c.send(&c.spare.done)
	}
	return c.broken
}

package pgwire

import (
	"errors"
	"math"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/types"
)

func (c *conn) parse(body []byte) error {
	var message pgproto3.Parse
	if err := decode(&message, body); err != nil {
		return err
	}
	declared := make([]types.Type, len(message.ParameterOIDs))
	for i, oid := range message.ParameterOIDs {
		declared[i] = types.Type(oid)
	}
	c.sql = message.Query
	if err := c.session.Prepare(message.Name, message.Query, declared); err != nil {
		return err
	}
	c.send(&pgproto3.ParseComplete{})
	return nil
}

func (c *conn) bind(body []byte) error {
	message := &c.spare.bind
	defer func() { message.Parameters = nil }()
	if err := decode(message, body); err != nil {
		return err
	}
	statement, err := c.session.Statement(message.PreparedStatement)
	if err != nil {
		return err
	}
	if len(message.Parameters) != len(statement.Params) {
		return violation("bind message supplies %d parameters, but prepared statement %q requires %d",
			len(message.Parameters), message.PreparedStatement, len(statement.Params))
	}
	paramFormats, err := formatsOf(message.ParameterFormatCodes, len(statement.Params), "parameter")
	if err != nil {
		return err
	}
	var resultFormats engine.Formats
	if statement.Columns != nil {
		if resultFormats, err = formatsOf(message.ResultFormatCodes, len(statement.Columns), "result"); err != nil {
			return err
		}
	}
	params, err := c.session.ReadParams(statement, message.Parameters, paramFormats)
	if err != nil {
		return err
	}
	if err := c.session.Bind(message.DestinationPortal, statement, params, resultFormats); err != nil {
		return err
	}
	c.send(&pgproto3.BindComplete{})
	return nil
}

func formatsOf(codes []int16, values int, what string) (engine.Formats, error) {
	if len(codes) > 1 && len(codes) != values {
		return nil, violation("bind message has %d %s formats but %d values", len(codes), what, values)
	}
	formats := make(engine.Formats, len(codes))
	for i, code := range codes {
		if code != pgproto3.TextFormat && code != pgproto3.BinaryFormat {
			return nil, types.Errorf(types.InvalidParameterValue, "unsupported format code: %d", code)
		}
		formats[i] = code == pgproto3.BinaryFormat
	}
	return formats, nil
}

func (c *conn) describe(body []byte) error {
	message := &c.spare.describe
	if err := decode(message, body); err != nil {
		return err
	}
	switch message.ObjectType {
	case 'S':
		statement, err := c.session.Statement(message.Name)
		if err != nil {
			return err
		}
		oids := make([]uint32, len(statement.Params))
		for i, t := range statement.Params {
			oids[i] = uint32(t)
		}
		c.send(&pgproto3.ParameterDescription{ParameterOIDs: oids})
		c.describeRows(statement.Columns, nil)
	case 'P':
		portal, err := c.session.Portal(message.Name)
		if err != nil {
			return err
		}
		c.describeRows(portal.Statement.Columns, portal.Formats)
	default:
		return violation("invalid DESCRIBE message subtype %d", message.ObjectType)
	}
	return nil
}

func (c *conn) execute(body []byte) error {
	message := &c.spare.execute
	if err := decode(message, body); err != nil {
		return err
	}
	portal, err := c.session.Portal(message.Portal)
	if err != nil {
		return err
	}
	if message.MaxRows > math.MaxInt32 { // negative, which like 0 asks for all
		message.MaxRows = 0
	}
	c.sql = portal.Statement.SQL
	err = c.session.Execute(portal, int64(message.MaxRows), &c.handler)
	if errors.Is(err, engine.ErrSuspended) {
		c.send(&pgproto3.PortalSuspended{})
		return nil
	}
	return err
}

func (c *conn) closeObject(body []byte) error {
	var message pgproto3.Close
	if err := decode(&message, body); err != nil {
		return err
	}
	switch message.ObjectType {
	case 'S':
		c.session.CloseStatement(message.Name)
	case 'P':
		c.session.ClosePortal(message.Name)
	default:
		return violation("invalid CLOSE message subtype %d", message.ObjectType)
	}
	c.send(&pgproto3.CloseComplete{})
	return nil
}

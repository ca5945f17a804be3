package pgwire

import (
	"cmp"
	"strings"
	"unicode/utf8"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/rootward/rootward/types"
)

// flushBytes is how much output may wait for the end of an epoch or a statement.
const flushBytes = 32 << 10

// send queues a message. A failure shows at the next flush.
func (c *conn) send(message pgproto3.BackendMessage) {
	if c.broken != nil {
		return
	}
	if c.out, c.broken = message.Encode(c.out); len(c.out) >= flushBytes {
		_ = c.flush()
	}
}

// flush blocks for as long as the client does not read.
func (c *conn) flush() error {
	if c.broken == nil && len(c.out) > 0 {
		if _, err := c.stream.Write(c.out); err != nil {
			c.broken = errClientGone
		}
	}
	c.out = reusable(c.out)
	return c.broken
}

// reusable empties a buffer, and lets go of one that a large value has grown.
func reusable(buffer []byte) []byte {
	if cap(buffer) > 4*flushBytes {
		return nil
	}
	return buffer[:0]
}

func (c *conn) sendNotice(n types.Notice) {
	severity, code := "NOTICE", types.SuccessfulCompletion
	if n.Warning {
		severity, code = "WARNING", types.Warning
	}
	fields := &types.Error{Code: cmp.Or(n.Code, code), Message: n.Message, Detail: n.Detail, Hint: n.Hint}
	c.send((*pgproto3.NoticeResponse)(errorResponse(severity, fields, "")))
}

func (c *conn) reportSettings() {
	c.session.ReportSettings(func(name, value string) {
		c.send(&pgproto3.ParameterStatus{Name: name, Value: value})
	})
}

func (c *conn) sendNotifications() {
	for _, n := range c.session.TakeNotifications() {
		c.send(&pgproto3.NotificationResponse{Channel: n.Channel, Payload: n.Payload})
	}
}

// errorResponse counts an error's position in characters of sql, as clients do.
func errorResponse(severity string, e *types.Error, sql string) *pgproto3.ErrorResponse {
	response := &pgproto3.ErrorResponse{
		Severity: severity, SeverityUnlocalized: severity, Code: string(e.Code),
		Message: fieldText(e.Message), Detail: fieldText(e.Detail), Hint: fieldText(e.Hint),
	}
	if sql != "" && e.Position > 0 && e.Position <= len(sql)+1 {
		response.Position = int32(utf8.RuneCountInString(sql[:e.Position-1]) + 1)
	}
	return response
}

// fieldText keeps quoted input from ending a field early or breaking the encoding.
func fieldText(s string) string {
	return strings.ToValidUTF8(strings.ReplaceAll(s, "\x00", `\0`), "\uFFFD")
}

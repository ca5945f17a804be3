package types

import (
	"errors"
	"fmt"
)

// Error is a failure as a PostgreSQL client sees it.
type Error struct {
	Code    Code
	Message string
	Detail  string
	Hint    string
	// Position is one more than the byte offset of the fault in the text that
	// the client sent, or 0 if there is none.
	Position int
}

// Errorf returns an error with a SQLSTATE and a formatted message.
func Errorf(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// AsError finds the [Error] in err. Any other error becomes an internal one.
func AsError(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	return &Error{Code: InternalError, Message: err.Error()}
}

func (e *Error) Error() string { return e.Message }

// WithHint returns a copy of e that says what to do.
func (e *Error) WithHint(format string, args ...any) *Error {
	c := *e
	c.Hint = fmt.Sprintf(format, args...)
	return &c
}

// WithDetail returns a copy of e that says more about the cause.
func (e *Error) WithDetail(format string, args ...any) *Error {
	c := *e
	c.Detail = fmt.Sprintf(format, args...)
	return &c
}

// At returns a copy of e that points at a byte offset, unless e already points
// somewhere or the offset is negative.
func (e *Error) At(offset int) *Error {
	c := *e
	if c.Position == 0 && offset >= 0 {
		c.Position = offset + 1
	}
	return &c
}

// Notice is a message for the client that does not end the statement.
type Notice struct {
	Warning bool
	Code    Code
	Message string
	Detail  string
	Hint    string
}

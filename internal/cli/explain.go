package cli

import (
	"errors"

	"github.com/rootward/rootward/types"
)

// Explain returns an error's message, with its detail and hint if it has them.
func Explain(err error) string {
	if e, ok := errors.AsType[*types.Error](err); ok {
		return err.Error() + Particulars(e.Detail, e.Hint)
	}
	return err.Error()
}

// Particulars returns the lines that follow a message, as psql prints them.
func Particulars(detail, hint string) string {
	s := ""
	if detail != "" {
		s += "\nDETAIL:  " + detail
	}
	if hint != "" {
		s += "\nHINT:  " + hint
	}
	return s
}

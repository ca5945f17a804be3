package engine

import "github.com/rootward/rootward/types"

// Handler receives what statements produce, on the goroutine that runs them.
// Any field may be nil. An error from one ends the statement.
type Handler struct {
	// Begin precedes the rows of a statement that returns rows, even if there are none.
	Begin func(Result) error
	// Row gets a row that is valid only during the call.
	Row    func(types.Row) error
	Notice func(types.Notice)
	// Epoch follows the rows of each epoch, before the wait for the next.
	Epoch func() error
	// Done ends a statement that succeeded. Its tag is such as "SELECT 3", or
	// empty if the text held no statement.
	Done func(tag string) error
}

// Result describes the rows that follow.
type Result struct {
	Columns []types.Column
	// Text is how the session wants values printed.
	Text    *types.Format
	Formats Formats
	// Copy is set if the statement is a COPY.
	Copy *CopyFormat
}

// Formats says which of a list of values are binary rather than text. As in the
// protocol, it has one entry for each, one for all, or none if all are text.
type Formats []bool

// Binary reports whether value i is binary.
func (f Formats) Binary(i int) bool { return len(f) > 0 && f[min(i, len(f)-1)] }

func (h *Handler) begin(r Result) error {
	if h.Begin == nil {
		return nil
	}
	return h.Begin(r)
}

func (h *Handler) row(row types.Row) error {
	if h.Row == nil {
		return nil
	}
	return h.Row(row)
}

func (h *Handler) epoch() error {
	if h.Epoch == nil {
		return nil
	}
	return h.Epoch()
}

func (h *Handler) done(tag string) error {
	if h.Done == nil {
		return nil
	}
	return h.Done(tag)
}

// notify sends a notice, unless client_min_messages hides it.
func (s *Session) notify(n types.Notice) {
	values := s.settings.current
	if hidden := values.HideWarnings || values.HideNotices && !n.Warning; !hidden && s.out.Notice != nil {
		s.out.Notice(n)
	}
}

func (s *Session) warn(code types.Code, message string) {
	s.notify(types.Notice{Warning: true, Code: code, Message: message})
}

package udp

import (
	"log/slog"
	"time"
)

// complaints logs each kind of trouble at most once a minute, so that a flood
// of bad datagrams is no flood of lines. One goroutine uses it at a time.
type complaints struct {
	log   *slog.Logger
	kinds map[string]complaint
}

type complaint struct {
	logged time.Time
	times  int // since then
}

func newComplaints(log *slog.Logger) *complaints {
	return &complaints{log: log, kinds: map[string]complaint{}}
}

// warn takes a constant message, and attributes as [slog.Logger.Warn] does.
func (c *complaints) warn(message string, attributes ...any) {
	kind := c.kinds[message]
	if kind.times++; time.Since(kind.logged) >= time.Minute {
		if kind.times > 1 {
			attributes = append(attributes, "times", kind.times)
		}
		c.log.Warn(message, attributes...)
		kind = complaint{logged: time.Now()}
	}
	c.kinds[message] = kind
}

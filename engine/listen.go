package engine

import (
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/rootward/rootward/types"
)

// Notification is one new row of a materialized view, as JSON.
type Notification struct {
	Channel, Payload string
}

// listeners holds the sessions that listen on each channel.
type listeners struct {
	mu        sync.Mutex
	byChannel map[string]map[*Session]bool
}

func (l *listeners) set(channel string, s *Session, on bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.byChannel == nil {
		l.byChannel = map[string]map[*Session]bool{}
	}
	switch sessions := l.byChannel[channel]; {
	case on && sessions == nil:
		l.byChannel[channel] = map[*Session]bool{s: true}
	case on:
		sessions[s] = true
	default:
		if delete(sessions, s); len(sessions) == 0 {
			delete(l.byChannel, channel)
		}
	}
}

func (l *listeners) heard(channel string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.byChannel[channel] != nil
}

func (l *listeners) publish(channel string, batch []Notification) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for s := range l.byChannel[channel] {
		s.deliver(batch)
	}
}

// listenChange is a LISTEN or UNLISTEN that waits for the commit.
type listenChange struct {
	channel string // empty for all
	on      bool
}

func (s *Session) listen(channel string, on bool) error {
	if len(s.tx.listens) >= maxPendingChanges {
		return tooMany("changes in one transaction", maxPendingChanges)
	}
	if on && !s.channels[channel] && len(s.channels)+len(s.tx.listens) >= maxChannels {
		return tooMany("channels", maxChannels)
	}
	if on && s.engine.views.find(channel) == nil {
		s.notify(types.Notice{
			Message: fmt.Sprintf("there is no materialized view %q yet", channel),
			Hint:    "Notifications start when one of that name is created.",
		})
	}
	s.tx.listens = append(s.tx.listens, listenChange{channel, on})
	return nil
}

func (s *Session) setListening(channel string, on bool) {
	channels := []string{channel}
	if channel == "" {
		channels = slices.Collect(maps.Keys(s.channels))
	}
	for _, channel := range channels {
		s.engine.listeners.set(channel, s, on)
		if s.channels[channel] = on; !on {
			delete(s.channels, channel)
		}
	}
}

// deliver never drops a notification: it ends a session that has fallen too far behind.
func (s *Session) deliver(batch []Notification) {
	s.mu.Lock()
	for _, n := range batch {
		s.inboxSize += len(n.Payload) + rowOverheadBytes
	}
	overflows := s.inboxSize > maxNotificationBytes
	if !overflows {
		s.inbox = append(s.inbox, batch...)
	}
	s.mu.Unlock()

	if overflows {
		s.Terminate(tooMany("bytes of unread notifications", maxNotificationBytes).
			WithHint("Notifications wait while a connection is in a transaction or does not read. The rows are still in the view."))
	} else if s.login.OnNotification != nil {
		s.login.OnNotification()
	}
}

// TakeNotifications returns those that have arrived. Inside a transaction they wait.
func (s *Session) TakeNotifications() []Notification {
	if s.tx.status != NoTransaction {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	taken := s.inbox
	s.inbox, s.inboxSize = nil, 0
	return slices.DeleteFunc(taken, func(n Notification) bool { return !s.channels[n.Channel] })
}

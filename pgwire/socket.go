package pgwire

import (
	"errors"
	"net"
	"os"
	"sync"
	"time"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/types"
)

const (
	// maxAheadBytes bounds what a watcher reads of a pipeline that waits
	// behind a long statement.
	maxAheadBytes = 1 << 20
	// farewellTime is how long a client has to take its last message.
	farewellTime = time.Second
)

var (
	longAgo       = time.Unix(1, 0)
	errClientGone = types.Errorf(types.ConnectionFailure, "connection to client lost")
)

// socket is a connection that can be watched for the client's leaving.
//
// Only a read reveals that a client has gone, and a connection does not read
// while it runs a statement. A reader of its own would cost every statement a
// switch of goroutines, so a watcher starts only when a statement takes long.
type socket struct {
	net.Conn

	mu      sync.Mutex
	reading bool          // the connection is in Read
	recent  bool          // it has been since the last watchIfBusy
	ended   bool          // reads are to fail
	watcher chan struct{} // closed when the watcher has stopped; nil without one
	ahead   []byte        // what the watcher read
}

func (s *socket) Read(p []byte) (int, error) {
	s.mu.Lock()
	s.reading = true
	s.mu.Unlock()
	defer func() {
		s.mu.Lock()
		s.reading, s.recent = false, true
		s.mu.Unlock()
	}()

	s.stopWatcher()
	if len(s.ahead) == 0 {
		return s.Conn.Read(p)
	}
	n := copy(p, s.ahead)
	if s.ahead = s.ahead[n:]; len(s.ahead) == 0 {
		s.ahead = nil
	}
	return n, nil
}

// watchIfBusy starts a watcher if there has been no Read since the last call.
func (s *socket) watchIfBusy(session *engine.Session) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.reading && !s.recent && !s.ended && s.watcher == nil {
		s.watcher = make(chan struct{})
		go s.readAhead(session, s.watcher)
	}
	s.recent = false
}

func (s *socket) readAhead(session *engine.Session, stopped chan<- struct{}) {
	defer close(stopped)
	buffer := make([]byte, 512)
	for len(s.ahead) < maxAheadBytes {
		n, err := s.Conn.Read(buffer)
		s.ahead = append(s.ahead, buffer[:n]...)
		if err != nil {
			if !errors.Is(err, os.ErrDeadlineExceeded) {
				session.Terminate(errClientGone)
			}
			return
		}
	}
}

// stopWatcher must be called when no new watcher can start.
func (s *socket) stopWatcher() {
	if s.watcher == nil {
		return
	}
	_ = s.SetReadDeadline(longAgo)
	<-s.watcher
	s.mu.Lock()
	defer s.mu.Unlock()
	s.watcher = nil
	if !s.ended {
		_ = s.SetReadDeadline(time.Time{})
	}
}

// setDeadline bounds reads and writes, unless the socket has ended.
func (s *socket) setDeadline(t time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.ended {
		_ = s.SetDeadline(t)
	}
}

// end makes reads fail now, and writes soon. Any goroutine may call it.
func (s *socket) end() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.ended = true
	_ = s.SetReadDeadline(longAgo)
	_ = s.SetWriteDeadline(time.Now().Add(farewellTime))
}

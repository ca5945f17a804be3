// Package pgwire serves an engine over version 3.0 of the PostgreSQL protocol:
// start-up, TLS, SCRAM, the simple and extended query protocols, COPY TO and
// cancel requests. It never looks inside SQL text.
//
// One goroutine serves each connection and runs its statements, so a client
// that stops reading stops only its own query, and costs one buffer.
//
// It is not a public API.
package pgwire

import (
	"context"
	"crypto/subtle"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/rootward/rootward/engine"
)

const (
	// watchInterval is how often the server looks for busy connections to watch.
	watchInterval = 100 * time.Millisecond
	// spareSockets is the room, above the limit on connections, for cancel
	// requests and for telling clients that there is no room.
	spareSockets = 256
)

// Server serves an engine to PostgreSQL clients.
type Server struct {
	Engine *engine.Engine
	// Certificate, if set, is offered to the clients that ask for TLS.
	Certificate *tls.Certificate

	mu    sync.Mutex
	conns map[*conn]cancelKey
}

// cancelKey is what a client must know to cancel a connection's statement.
type cancelKey struct {
	session *engine.Session
	secret  []byte
}

// Serve accepts connections until ctx ends. It then closes the listener, tells
// every client why its connection ends, and returns nil once all have gone.
// It refuses a listener beyond loopback while no role has a password.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	defer listener.Close()
	if err := s.Engine.CheckAddress(listener.Addr()); err != nil {
		return err
	}
	var running sync.WaitGroup
	defer running.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	running.Go(func() { s.watch(ctx) })

	for {
		socket, err := listener.Accept()
		switch {
		case err == nil:
			running.Go(func() { s.serveConn(ctx, socket) })
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, net.ErrClosed):
			return fmt.Errorf("accepting connections: %w", err)
		default: // such as a lack of file descriptors, which passes
			s.Engine.Logger().Warn("cannot accept a connection", "error", err)
			time.Sleep(watchInterval)
		}
	}
}

func (s *Server) serveConn(ctx context.Context, socket net.Conn) {
	c := newConn(s, socket)
	defer c.close()
	if !s.add(c) {
		c.fatal(s.Engine.Limits().TooManyConnections())
		return
	}
	defer s.remove(c)
	c.serve(ctx)
}

func (s *Server) add(c *conn) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.conns) >= s.Engine.Limits().Connections+spareSockets {
		return false
	}
	if s.conns == nil {
		s.conns = map[*conn]cancelKey{}
	}
	s.conns[c] = cancelKey{}
	return true
}

func (s *Server) remove(c *conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.conns, c)
}

func (s *Server) setKey(c *conn, key cancelKey) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.conns[c] = key
}

// cancel answers nothing, so that a wrong key teaches nothing.
func (s *Server) cancel(request *pgproto3.CancelRequest) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, key := range s.conns {
		if key.session != nil && key.session.PID() == request.ProcessID &&
			subtle.ConstantTimeCompare(key.secret, request.SecretKey) == 1 {
			key.session.Cancel()
		}
	}
}

// watch makes the connections that are busy with a statement notice when
// their clients go.
func (s *Server) watch(ctx context.Context) {
	ticker := time.NewTicker(watchInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		s.mu.Lock()
		for c, key := range s.conns {
			if key.session != nil {
				c.socket.watchIfBusy(key.session)
			}
		}
		s.mu.Unlock()
	}
}

package pgwire

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/types"
)

// conn is one client's connection.
type conn struct {
	server  *Server
	socket  *socket
	stream  net.Conn // the socket, or TLS over it
	in      reader
	session *engine.Session
	handler engine.Handler

	waking  atomic.Bool // a goroutine is about to deliver notifications
	wakings sync.WaitGroup

	// mu guards the rest, and the session. The connection's own goroutine
	// releases it only to wait for a message.
	mu       sync.Mutex
	out      []byte // messages not yet written
	broken   error  // why nothing more can be written
	idle     bool   // the last message was ReadyForQuery
	extended bool   // the message in hand belongs to the extended protocol
	skipping bool   // there has been an error since the last Sync
	sql      string // the text that error positions refer to
	encoder  rowEncoder
	spare    spareMessages
}

// spareMessages are those of every statement, which are reused so that a small
// statement makes little garbage.
type spareMessages struct {
	bind     pgproto3.Bind
	describe pgproto3.Describe
	execute  pgproto3.Execute
	columns  pgproto3.RowDescription
	done     pgproto3.CommandComplete
	ready    pgproto3.ReadyForQuery
}

func newConn(server *Server, raw net.Conn) *conn {
	c := &conn{server: server, socket: &socket{Conn: raw}}
	c.stream = c.socket
	c.in = reader{bufio.NewReaderSize(c.socket, 8<<10)}
	c.handler = engine.Handler{Begin: c.beginRows, Row: c.sendRow, Notice: c.sendNotice, Epoch: c.flush, Done: c.sendDone}
	return c
}

// serve runs the connection until the client leaves or ctx ends.
func (c *conn) serve(ctx context.Context) {
	c.mu.Lock()
	defer c.mu.Unlock()
	defer func() {
		if cause := recover(); cause != nil {
			c.fatal(c.server.Engine.Panicked(cause))
		}
	}()

	stopLogin := context.AfterFunc(ctx, c.socket.end)
	err := c.logIn()
	stopLogin()
	if err != nil {
		c.refuse(ctx, err)
		return
	}
	defer context.AfterFunc(ctx, func() { c.session.Terminate(engine.ErrShutdown) })()
	defer context.AfterFunc(c.session.Context(), c.socket.end)()

	for err = c.ready(); err == nil; {
		err = c.next()
	}
	c.fatal(orCause(c.session.Context(), err))
}

func orCause(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

func (c *conn) refuse(ctx context.Context, err error) {
	if ctx.Err() != nil {
		err = engine.ErrShutdown
	} else if e, ok := errors.AsType[*types.Error](err); ok {
		c.server.Engine.Refused(c.socket.RemoteAddr(), e)
	}
	c.fatal(err)
}

func (c *conn) close() {
	c.socket.end()
	c.mu.Lock()
	c.idle = false
	if c.session != nil {
		c.session.Close()
	}
	c.mu.Unlock()
	c.wakings.Wait()
	_ = c.stream.Close()
	c.socket.stopWatcher()
}

// next reads and answers one message. An error ends the connection.
func (c *conn) next() error {
	limit := c.server.Engine.Limits().MessageBytes
	kind, size, body, err := c.receive(limit)
	if err != nil {
		return err
	}
	if kind == 'X' {
		return io.EOF
	}
	c.idle, c.sql = false, ""
	c.extended = strings.IndexByte("PBDECH", kind) >= 0
	c.skipping = c.skipping && kind != 'S'
	switch {
	case c.skipping:
	case size > limit:
		err = types.Errorf(types.ProgramLimitExceeded, "message of %d bytes is too long", size).
			WithDetail("A message may have at most %d bytes.", limit)
	default:
		err = c.answer(kind, body)
	}
	if c.broken != nil || c.session.Context().Err() != nil {
		return orCause(c.session.Context(), c.broken)
	}
	if err != nil {
		c.fail(err)
	}
	if size > limit {
		if _, err := c.in.Discard(size); err != nil {
			return err
		}
	}
	if (kind == 'Q' || kind == 'S' || kind == 'F') && !c.skipping {
		return c.ready()
	}
	return c.broken
}

// receive waits for a message. It leaves a body of more than limit bytes unread.
func (c *conn) receive(limit int) (kind byte, size int, body []byte, err error) {
	c.mu.Unlock()
	defer c.mu.Lock()
	if kind, size, err = c.in.header(); err != nil {
		return 0, 0, nil, err
	}
	if strings.IndexByte("QPBDECHSXFdcf", kind) < 0 {
		return 0, 0, nil, violation("invalid frontend message type %d", kind)
	}
	if size <= limit {
		body, err = c.in.body(size)
	}
	return kind, size, body, err
}

func (c *conn) answer(kind byte, body []byte) error {
	switch kind {
	case 'Q':
		return c.query(body)
	case 'P':
		return c.parse(body)
	case 'B':
		return c.bind(body)
	case 'D':
		return c.describe(body)
	case 'E':
		return c.execute(body)
	case 'C':
		return c.closeObject(body)
	case 'H':
		return c.flush()
	case 'S':
		return c.session.Sync()
	case 'F':
		return types.Errorf(types.FeatureNotSupported, "the function call protocol is not supported")
	}
	return nil // The protocol has servers drop the rest of a COPY FROM that they refused.
}

func (c *conn) query(body []byte) error {
	var message pgproto3.Query
	if err := decode(&message, body); err != nil {
		return err
	}
	c.sql = message.String
	return c.session.Query(message.String, &c.handler)
}

// fail reports an error that the connection outlives.
func (c *conn) fail(err error) {
	e := c.session.Fail(err)
	c.skipping = c.extended
	c.encoder.copying = nil
	c.send(errorResponse("ERROR", e, c.sql))
	if c.extended {
		_ = c.flush() // a failure stays in c.broken
	}
}

// fatal tells the client why its connection ends, if the reason is the server's.
func (c *conn) fatal(err error) {
	if e, ok := errors.AsType[*types.Error](err); ok {
		c.socket.end()
		c.send(errorResponse("FATAL", e, ""))
		_ = c.flush() // the connection ends either way
	}
}

func (c *conn) ready() error {
	c.reportSettings()
	c.sendNotifications()
	c.spare.ready.TxStatus = byte(c.session.Idle())
	c.send(&c.spare.ready)
	c.idle = true
	return c.flush()
}

// wake delivers notifications to a client that is waiting for none of its
// statements. It does not block.
func (c *conn) wake() {
	if !c.waking.CompareAndSwap(false, true) {
		return
	}
	c.wakings.Go(func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.waking.Store(false)
		if c.idle {
			c.sendNotifications()
			_ = c.flush() // the reading side fails too
		}
	})
}

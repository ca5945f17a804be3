package pgwire_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	v2 "github.com/jackc/pgproto3/v2"
	"go.uber.org/goleak"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/internal/testenv/testserver"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/pgwire"
	"github.com/rootward/rootward/types"
)

// patience only keeps a failing test from hanging.
const patience = time.Minute

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newEngine runs over nine motes.
func newEngine(t testing.TB, config engine.Config) *engine.Engine {
	t.Helper()
	config.Network = testserver.Simulate(t, testserver.Generate(t, world.Recipe{Topology: "grid:3x3"}))
	return testserver.Engine(t, config)
}

// serve returns a server's address, and a way to stop it before the test ends.
func serve(t testing.TB, server *pgwire.Server) (address string, stop func()) {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	go func() {
		defer close(done)
		if err := server.Serve(ctx, listener); err != nil {
			t.Error(err)
		}
	}()
	stop = func() {
		cancel()
		<-done
	}
	t.Cleanup(stop)
	return listener.Addr().String(), stop
}

func start(t testing.TB, config engine.Config) (address string) {
	t.Helper()
	address, _ = serve(t, &pgwire.Server{Engine: newEngine(t, config)})
	return address
}

// client speaks the protocol through another codec than the server's.
type client struct {
	t testing.TB
	net.Conn
	frontend *v2.Frontend
	key      v2.BackendKeyData
	// positions adds each error's position to its summary.
	positions bool
}

func dial(t testing.TB, address string) *client {
	t.Helper()
	conn, err := net.Dial("tcp", address)
	must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	must(t, conn.SetDeadline(time.Now().Add(patience)))
	return &client{t: t, Conn: conn, frontend: v2.NewFrontend(v2.NewChunkReader(conn), conn)}
}

func startup(parameters ...string) *v2.StartupMessage {
	message := &v2.StartupMessage{ProtocolVersion: v2.ProtocolVersionNumber, Parameters: map[string]string{"user": "postgres"}}
	for i := 0; i < len(parameters); i += 2 {
		message.Parameters[parameters[i]] = parameters[i+1]
	}
	return message
}

func logIn(t testing.TB, address string, parameters ...string) *client {
	t.Helper()
	c := dial(t, address)
	c.send(startup(parameters...))
	if answer := c.untilReady(); !strings.HasSuffix(answer, "Ready I") {
		t.Fatalf("login: %s", answer)
	}
	return c
}

func (c *client) send(messages ...v2.FrontendMessage) {
	c.t.Helper()
	for _, message := range messages {
		must(c.t, c.frontend.Send(message))
	}
}

// next summarises the next message, or says "closed".
func (c *client) next() string {
	c.t.Helper()
	message, err := c.frontend.Receive()
	if timeout, ok := errors.AsType[net.Error](err); errors.Is(err, io.ErrUnexpectedEOF) || ok && !timeout.Timeout() {
		return "closed"
	}
	must(c.t, err)
	return c.summary(message)
}

func (c *client) untilReady() string {
	c.t.Helper()
	var seen []string
	for {
		message := c.next()
		// Servers may find an error before or after they describe the rows.
		if last := len(seen) - 1; last >= 0 && strings.HasPrefix(seen[last], "Columns") && strings.HasPrefix(message, "ERROR") {
			seen = seen[:last]
		}
		if seen = append(seen, message); message == "closed" || strings.HasPrefix(message, "Ready") {
			return strings.Join(seen, "; ")
		}
	}
}

func (c *client) query(sql string) string {
	c.t.Helper()
	c.send(&v2.Query{String: sql})
	return c.untilReady()
}

func (c *client) expect(got, want string) {
	c.t.Helper()
	if got != want {
		c.t.Fatalf("got  %s\nwant %s", got, want)
	}
}

// await repeats a query until its one row is as wanted.
func (c *client) await(sql, want string) {
	c.t.Helper()
	for !strings.Contains(c.query(sql), "; Row "+want+";") {
		time.Sleep(5 * time.Millisecond)
	}
}

func (c *client) summary(message v2.BackendMessage) string {
	switch m := message.(type) {
	case *v2.RowDescription:
		return "Columns" + list(m.Fields, func(f v2.FieldDescription) string {
			return fmt.Sprintf("%s:%s%s", f.Name, types.Type(f.DataTypeOID).Name(), strings.Repeat(":binary", int(f.Format)))
		})
	case *v2.ParameterDescription:
		return "Params" + list(m.ParameterOIDs, func(oid uint32) string { return types.Type(oid).Name() })
	case *v2.DataRow:
		return "Row" + list(m.Values, shown)
	case *v2.CopyData:
		return "Data " + strconv.Quote(string(m.Data))
	case *v2.CommandComplete:
		return string(m.CommandTag)
	case *v2.ErrorResponse:
		if c.positions {
			return fmt.Sprintf("%s %s at %d", m.Severity, m.Code, m.Position)
		}
		return m.Severity + " " + m.Code
	case *v2.NoticeResponse:
		return m.Severity + " " + m.Code
	case *v2.ParameterStatus:
		return m.Name + "=" + m.Value
	case *v2.NotificationResponse:
		return "Notification " + m.Channel + " " + m.Payload
	case *v2.ReadyForQuery:
		return "Ready " + string(m.TxStatus)
	case *v2.BackendKeyData:
		c.key = *m
	}
	return strings.TrimPrefix(fmt.Sprintf("%T", message), "*pgproto3.")
}

func list[T any](items []T, text func(T) string) string {
	var all strings.Builder
	for _, item := range items {
		all.WriteString(" " + text(item))
	}
	return all.String()
}

func shown(field []byte) string {
	switch {
	case field == nil:
		return "NULL"
	case len(field) == 0:
		return "''"
	case !utf8.Valid(field) || strings.ContainsFunc(string(field), func(r rune) bool { return r < ' ' }):
		return fmt.Sprintf("0x%x", field)
	}
	return string(field)
}

package pgwire_test

import (
	"bytes"
	"context"
	"io"
	"log/slog"
	"net"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	v2 "github.com/jackc/pgproto3/v2"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/pgwire"
)

// recording is a client that sends fixed bytes and leaves, and a listener that
// accepts only that client.
type recording struct {
	net.Conn
	in       io.Reader
	out      bytes.Buffer
	accepted bool
	closed   chan struct{}
	close    func()
	stop     func() // the server
}

func (r *recording) Read(p []byte) (int, error)       { return r.in.Read(p) }
func (r *recording) Write(p []byte) (int, error)      { return r.out.Write(p) }
func (r *recording) Close() error                     { r.close(); return nil }
func (r *recording) Addr() net.Addr                   { return &net.TCPAddr{IP: net.IPv6loopback} }
func (r *recording) RemoteAddr() net.Addr             { return r.Addr() }
func (r *recording) SetDeadline(time.Time) error      { return nil }
func (r *recording) SetReadDeadline(time.Time) error  { return nil }
func (r *recording) SetWriteDeadline(time.Time) error { return nil }

func (r *recording) Accept() (net.Conn, error) {
	if r.accepted {
		<-r.closed
		r.stop()
		return nil, net.ErrClosed
	}
	r.accepted = true
	return r, nil
}

// faults keeps the log's errors, which only panics cause.
type faults struct {
	sync.Mutex
	strings.Builder
}

func (f *faults) Write(p []byte) (int, error) {
	f.Lock()
	defer f.Unlock()
	return f.Builder.Write(p)
}

// player returns a function that plays bytes to a server, and returns its answer
// once the connection has ended without a panic.
func player(f *testing.F, password string) func(t *testing.T, input []byte) *bytes.Buffer {
	var log faults
	logger := slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelError}))
	e := newEngine(f, engine.Config{Password: password, Logger: logger, Limits: engine.Limits{MemoryBytes: 8 << 20}})
	return func(t *testing.T, input []byte) *bytes.Buffer {
		ctx, stop := context.WithCancel(t.Context())
		client := &recording{in: bytes.NewReader(input), closed: make(chan struct{}), stop: stop}
		client.close = sync.OnceFunc(func() { close(client.closed) })
		must(t, (&pgwire.Server{Engine: e}).Serve(ctx, client))
		if log.Len() > 0 {
			defer log.Reset()
			t.Fatal(log.String())
		}
		return &client.out
	}
}

func encode(messages ...v2.Message) []byte {
	var encoded []byte
	for _, message := range messages {
		encoded, _ = message.Encode(encoded) // only a gigabyte is too long
	}
	return encoded
}

func FuzzStartUp(f *testing.F) {
	f.Add(encode(&v2.GSSEncRequest{}, &v2.SSLRequest{}, startup("options", `-c epsilon=0 --search-path=a\ ,b`, "TimeZone", "Asia/Tokyo")))
	f.Add(encode(&v2.CancelRequest{ProcessID: 1, SecretKey: 2}))
	f.Add(encode(startup("clock", "2025-06-02 12:00", "statement_timeout", "1s", "DateStyle", "ISO")))
	f.Add(encode(startup("user", "rootward"), &v2.SASLInitialResponse{AuthMechanism: "SCRAM-SHA-256", Data: []byte("n,,n=,r=abc")},
		&v2.SASLResponse{Data: []byte("c=biws,r=abc,p=AAAA")}))
	open, guarded := player(f, ""), player(f, "secret")
	f.Fuzz(func(t *testing.T, input []byte) {
		open(t, input)
		if bytes.Contains(guarded(t, input).Bytes(), encode(&v2.ReadyForQuery{TxStatus: 'I'})) {
			t.Fatal("a client got in without the password")
		}
	})
}

// FuzzMessages starts from the transcripts, and checks that every answer decodes.
func FuzzMessages(f *testing.F) {
	for _, name := range []string{"extended", "cursors", "copy", "transactions", "prepare"} {
		transcript, err := os.ReadFile("testdata/postgres/" + name)
		must(f, err)
		for block := range strings.SplitSeq(string(transcript), "\n\n") {
			f.Add(messagesIn(f, block))
		}
	}
	play := player(f, "")
	f.Fuzz(func(t *testing.T, input []byte) {
		answer := play(t, append(encode(startup("statement_timeout", "200")), input...))
		answer.Write(encode(&v2.CopyBothResponse{})) // which no answer holds
		for frontend := v2.NewFrontend(v2.NewChunkReader(answer), nil); ; {
			message, err := frontend.Receive()
			must(t, err)
			if e, ok := message.(*v2.ErrorResponse); ok && e.Code == "XX000" {
				t.Fatal(e.Message)
			} else if _, end := message.(*v2.CopyBothResponse); end {
				return
			}
		}
	})
}

func messagesIn(t testing.TB, block string) []byte {
	var encoded []byte
	var command string
	input, _, _ := strings.Cut(block, "\n----")
	for line := range strings.SplitSeq(input, "\n") {
		switch {
		case line == "" || line[0] == '#':
		case command == "":
			command = strings.Fields(line)[0]
		case command == "sql":
			encoded = append(encoded, encode(&v2.Query{String: line})...)
		default:
			encoded = append(encoded, encode(parseMessage(t, line))...)
		}
	}
	return encoded
}

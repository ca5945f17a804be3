package pgwire_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"path/filepath"
	"strings"
	"testing"

	v2 "github.com/jackc/pgproto3/v2"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/pgwire"
)

// loginCode returns the SQLSTATE of a login, which is 00000 if it succeeds.
func loginCode(t *testing.T, address, user, password string) string {
	t.Helper()
	config, err := pgconn.ParseConfig("postgres://" + address + "?sslmode=disable")
	must(t, err)
	config.User, config.Password = user, password
	conn, err := pgconn.ConnectConfig(t.Context(), config)
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		return refusal.Code
	}
	must(t, err)
	must(t, conn.Close(context.Background()))
	return "00000"
}

func TestOnceARoleHasAPasswordEveryoneNeedsOne(t *testing.T) {
	var log bytes.Buffer
	logger := slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))
	address, stop := serve(t, &pgwire.Server{Engine: newEngine(t, engine.Config{DataDir: t.TempDir(), Logger: logger})})
	c, observer := logIn(t, address), logIn(t, address)
	c.query("CREATE ROLE locked NOLOGIN; CREATE USER bare")
	c.expect(loginCode(t, address, "anyone", "")+" "+loginCode(t, address, "locked", ""), "00000 28000")

	c.expect(c.query("CREATE USER alice PASSWORD 'sécret one'"), "WARNING 01000; CREATE ROLE; Ready I")
	observer.await("SELECT count(*) FROM pg_stat_activity WHERE query LIKE '%cret' || ' one%'", "0")
	c.query("ALTER ROLE locked PASSWORD 'secret two'")
	c.query("ALTER ROLE alice PASWORD 'secret three'")
	for _, login := range [][3]string{
		{"alice", "sécret one", "00000"},
		{"alice", "secret four", "28P01"},
		{"secret five", "sécret one", "28P01"},
		{"bare", "x", "28P01"},
		{"rootward", "x", "28P01"},
		{"locked", "secret two", "28000"},
	} {
		c.expect(loginCode(t, address, login[0], login[1]), login[2])
	}
	stop()
	if text := log.String(); strings.Contains(text, "cret") || strings.Contains(text, "SCRAM") || !strings.Contains(text, "login refused") {
		t.Errorf("the log:\n%s", text)
	}
}

func TestAQueryInPlaceOfAPasswordIsRefused(t *testing.T) {
	c := dial(t, start(t, engine.Config{Password: "secret"}))
	c.send(startup(), &v2.Query{String: "SELECT 1"})
	c.expect(c.untilReady(), "AuthenticationSASL; FATAL 08P01; closed")
}

// wideListener is on loopback, but says that it is on every address.
type wideListener struct{ net.Listener }

func (wideListener) Addr() net.Addr { return &net.TCPAddr{IP: net.IPv4zero, Port: 5433} }

func TestListeningBeyondLoopbackNeedsAPassword(t *testing.T) {
	stopped, stop := context.WithCancel(t.Context())
	stop()
	for _, password := range []string{"", "secret"} {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		must(t, err)
		err = (&pgwire.Server{Engine: newEngine(t, engine.Config{Password: password})}).Serve(stopped, wideListener{listener})
		if refused := err != nil; refused != (password == "") {
			t.Errorf("with password %q: %v", password, err)
		}
	}
}

func TestPsqlVerifiesAGeneratedCertificateAndBindsItsPasswordToIt(t *testing.T) {
	dir := t.TempDir()
	first, err := pgwire.GeneratedCertificate(dir)
	must(t, err)
	again, err := pgwire.GeneratedCertificate(dir)
	must(t, err)
	if !first.Leaf.Equal(again.Leaf) {
		t.Error("the certificate was not kept")
	}
	address, _ := serve(t, &pgwire.Server{Engine: newEngine(t, engine.Config{Password: "secret"}), Certificate: again})
	url := fmt.Sprintf("postgres://rootward:secret@%s/x?sslmode=verify-full&channel_binding=require&sslrootcert=%s",
		address, filepath.Join(dir, pgwire.CertificateFile))
	// The sleep has the connection watched, underneath TLS.
	if got := psql(t, url, "SELECT pg_sleep(0.3); SELECT count(*) FROM sensors;"); got != "\n9\n" {
		t.Errorf("psql printed %q", got)
	}

	c := dial(t, address)
	_, err = c.Write(encode(&v2.SSLRequest{}, startup()))
	must(t, err)
	c.expect(c.untilReady(), "FATAL 08P01; closed")
}

func TestPsqlChangesAPassword(t *testing.T) {
	address := start(t, engine.Config{DataDir: t.TempDir()})
	psql(t, "postgres://guest@"+address, "\\password\nnew secret\nnew secret\n")
	if right, wrong := loginCode(t, address, "guest", "new secret"), loginCode(t, address, "guest", "old"); right != "00000" || wrong != "28P01" {
		t.Errorf("the new password gets %s, and another %s", right, wrong)
	}
}

package main

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/internal/cli"
	"github.com/rootward/rootward/pgwire"
)

type serveCommand struct {
	Listen    string     `default:"127.0.0.1:5433" placeholder:"ADDR" help:"Where PostgreSQL clients connect. Default: ${default}."`
	HTTP      string     `name:"http" placeholder:"ADDR|off" help:"Where the page, the metrics and the health check are. Default: 127.0.0.1:8433."`
	Data      string     `default:"rootward-data" placeholder:"DIR" help:"Where views and roles are kept. It is created at the first write. Default: ${default}."`
	LogLevel  slog.Level `default:"info" placeholder:"LEVEL" help:"debug, info, warn or error. Default: ${default}."`
	LogFormat string     `enum:"text,json" default:"text" placeholder:"text|json" help:"The form of the log on standard error."`

	networkFlags

	User         string   `group:"access" placeholder:"NAME" help:"The first role, a superuser, whose password is ROOTWARD_PASSWORD. Default: rootward."`
	PasswordFile string   `group:"access" placeholder:"FILE" help:"A file that holds that password instead."`
	HTTPHost     []string `group:"access" name:"http-host" placeholder:"NAME" help:"A host name at which the page may be opened, beside localhost. May be repeated."`
	TLS          bool     `group:"access" name:"tls" help:"Offer TLS with a generated certificate. This is the default beyond loopback."`
	TLSCert      string   `group:"access" name:"tls-cert" and:"certificate" placeholder:"FILE" help:"Offer TLS with this PEM certificate chain."`
	TLSKey       string   `group:"access" name:"tls-key" and:"certificate" placeholder:"FILE" help:"The certificate's key."`

	limitFlags
	MaxConnections uint16   `group:"limits" placeholder:"N" help:"Connections at one time. Default: 1000."`
	MaxQueries     uint16   `group:"limits" placeholder:"N" help:"Statements, cursors and views that use the network at one time. Default: 1000."`
	MaxMessageMB   uint16   `group:"limits" name:"max-message-mb" placeholder:"N" help:"The size of one protocol message. Default: 16."`
	LoginTimeout   duration `group:"limits" placeholder:"DURATION" help:"The time to log in. Default: 30s."`
	MinPeriod      duration `group:"limits" placeholder:"DURATION" help:"The shortest sample period on the live clock. Default: 1ms."`
}

// limitFlags are the limits that serve and query share.
type limitFlags struct {
	MaxMemoryMB uint32 `group:"limits" name:"max-memory-mb" placeholder:"N" help:"The rows that one statement may hold for sorts and joins. Default: 256."`
}

func (c *serveCommand) Run(ctx context.Context) error {
	// Listen first, so that a busy port is not found only after a long load.
	listener, err := listen(ctx, "--listen", c.Listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	log := cli.Logger(c.LogLevel, c.LogFormat)
	net, err := c.open(ctx, log, true)
	if err != nil {
		return err
	}
	defer net.close()
	for _, notice := range net.notices {
		log.Info(notice)
	}
	for _, warning := range net.warnings {
		log.Warn(warning)
	}
	e, err := c.engine(net, log)
	if err != nil {
		return err
	}
	return errors.Join(c.serve(ctx, e, listener, net.summary), e.Close())
}

func (c *serveCommand) engine(net *opened, log *slog.Logger) (*engine.Engine, error) {
	password := os.Getenv("ROOTWARD_PASSWORD")
	if c.PasswordFile != "" {
		content, err := os.ReadFile(c.PasswordFile)
		if err != nil {
			return nil, fmt.Errorf("--password-file: %w", err)
		}
		if password = strings.TrimRight(string(content), "\r\n"); password == "" {
			return nil, fmt.Errorf("--password-file: %s is empty", c.PasswordFile)
		}
	}
	return engine.New(engine.Config{
		Network: net.Network, Defaults: c.Set, DataDir: c.Data, User: c.User, Password: password, Logger: log,
		Limits: engine.Limits{
			Connections: int(c.MaxConnections), RunningQueries: int(c.MaxQueries),
			MemoryBytes: int64(c.MaxMemoryMB) << 20, MessageBytes: int(c.MaxMessageMB) << 20,
			LoginTime: time.Duration(c.LoginTimeout), MinPeriod: time.Duration(c.MinPeriod),
		},
	})
}

func (c *serveCommand) serve(ctx context.Context, e *engine.Engine, listener net.Listener, summary []string) error {
	if err := e.CheckAddress(listener.Addr()); err != nil {
		return err
	}
	certificate, err := c.certificate(listener.Addr())
	if err != nil {
		return err
	}
	page, err := c.listenHTTP(ctx, e, certificate)
	if err != nil {
		return err
	}

	servers, ctx := errgroup.WithContext(ctx)
	servers.Go(func() error { return (&pgwire.Server{Engine: e, Certificate: certificate}).Serve(ctx, listener) })
	if page != nil {
		servers.Go(func() error { return page.serve(ctx) })
		summary = append(summary, "Page:     "+page.url)
	}
	host, port := reachable(listener.Addr())
	connect := fmt.Sprintf("Connect:  psql -h %s -p %s", host, port)
	if e.PasswordRequired() {
		connect += " -U " + e.FirstUser()
	}
	fmt.Println(printable(strings.Join(append(summary, connect), "\n")))
	return servers.Wait()
}

func (c *serveCommand) certificate(addr net.Addr) (*tls.Certificate, error) {
	switch {
	case c.TLSCert != "":
		return pgwire.LoadCertificate(c.TLSCert, c.TLSKey)
	case c.TLS || !isLoopback(addr):
		host, _ := reachable(addr)
		return pgwire.GeneratedCertificate(c.Data, host)
	}
	return nil, nil
}

func listen(ctx context.Context, flag, address string) (net.Listener, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, fmt.Errorf("%s is in use, perhaps by another Rootward; stop that, or choose a port with %s: %w", address, flag, syscall.EADDRINUSE)
	} else if err != nil {
		return nil, fmt.Errorf("%s %s: %w; write an address such as 127.0.0.1:5433", flag, address, err)
	}
	return listener, nil
}

func isLoopback(addr net.Addr) bool { return addr.(*net.TCPAddr).IP.IsLoopback() }

// reachable returns the address at which a client on this machine finds a listener.
func reachable(addr net.Addr) (host, port string) {
	host, port, _ = net.SplitHostPort(addr.String()) // a listener's address has both
	if addr.(*net.TCPAddr).IP.IsUnspecified() {
		host = "127.0.0.1"
	}
	return host, port
}

package main

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"os"
	"syscall"
	"time"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/web"
)

const defaultHTTP = "127.0.0.1:8433"

// httpServer serves the page, the metrics and the health check.
type httpServer struct {
	listener net.Listener
	server   *http.Server
	url      string
}

// listenHTTP returns nil if HTTP is off, or if only its default port is taken.
func (c *serveCommand) listenHTTP(ctx context.Context, e *engine.Engine, certificate *tls.Certificate) (*httpServer, error) {
	if c.HTTP == "off" {
		return nil, nil
	}
	listener, err := listen(ctx, "--http", cmp.Or(c.HTTP, defaultHTTP))
	if c.HTTP == "" && errors.Is(err, syscall.EADDRINUSE) {
		e.Logger().Warn("going on without the page and the metrics", "error", err)
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	addr, scheme := listener.Addr(), "http://"
	if err = e.CheckAddress(addr); err == nil && certificate == nil {
		certificate, err = c.certificate(addr)
	}
	if err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	hosts := c.HTTPHost
	if !isLoopback(addr) { // passwords must not cross a network in the clear
		machine, _ := os.Hostname() // without one, its addresses serve
		hosts = append(hosts, machine)
		listener, scheme = tls.NewListener(listener, &tls.Config{Certificates: []tls.Certificate{*certificate}}), "https://"
	}

	routes := http.NewServeMux()
	routes.Handle("/", web.Handler(e, hosts))
	routes.Handle("GET /metrics", e.MetricsHandler())
	routes.Handle("GET /health", e.HealthHandler())
	return &httpServer{listener, &http.Server{
		Handler:           routes,
		ReadHeaderTimeout: e.Limits().LoginTime,
		IdleTimeout:       2 * time.Minute,
		ErrorLog:          slog.NewLogLogger(e.Logger().Handler(), slog.LevelDebug),
	}, scheme + net.JoinHostPort(reachable(addr))}, nil
}

func (h *httpServer) serve(ctx context.Context) error {
	context.AfterFunc(ctx, func() { _ = h.server.Close() })
	if err := h.server.Serve(h.listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

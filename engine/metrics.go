package engine

import (
	"encoding/json"
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// metrics hold counts only: no name, statement or reading.
type metrics struct {
	registry *prometheus.Registry

	logins, rows, panics, viewEpochs prometheus.Counter
	errors, refusals                 *prometheus.CounterVec
	statementSeconds                 prometheus.Histogram
}

func newMetrics(e *Engine) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	with := promauto.With(prometheus.WrapRegistererWithPrefix("rootward_", registry))

	gauge := func(name, help string, value func() int) {
		with.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 { return float64(value()) })
	}
	gauge("connections", "Open connections.", e.sessions.countClients)
	gauge("running_queries", "Statements, cursors and views that use the network.", func() int { return len(e.queries) })
	gauge("motes", "Motes that have joined the network.", func() int { return e.network.Info().Motes })
	gauge("views", "Materialized views.", func() int { return len(e.views.all()) })
	gauge("views_stopped", "Materialized views that an error has stopped.", e.countStoppedViews)

	counter := func(name, help string) prometheus.Counter {
		return with.NewCounter(prometheus.CounterOpts{Name: name, Help: help})
	}
	bySQLState := func(name, help string) *prometheus.CounterVec {
		return with.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, []string{"sqlstate"})
	}
	return &metrics{
		registry:   registry,
		logins:     counter("logins_total", "Connections that logged in."),
		rows:       counter("rows_total", "Rows returned, counted when a statement or fetch ends."),
		panics:     counter("panics_total", "Internal faults that ended a statement or a connection."),
		viewEpochs: counter("view_epochs_total", "Epochs that materialized views have stored."),
		errors:     bySQLState("errors_total", "Statements that failed."),
		refusals:   bySQLState("logins_refused_total", "Logins that failed."),
		statementSeconds: with.NewHistogram(prometheus.HistogramOpts{
			Name: "statement_seconds", Help: "How long statements ran.", Buckets: prometheus.ExponentialBuckets(1e-4, 10, 8),
		}),
	}
}

// MetricsHandler serves the server's metrics to Prometheus.
func (e *Engine) MetricsHandler() http.Handler {
	return promhttp.HandlerFor(e.metrics.registry, promhttp.HandlerOpts{})
}

// HealthHandler answers 200 while the server takes queries, and 503 once it is
// stopping. Its status is "degraded" if a view has stopped or no mote has joined.
func (e *Engine) HealthHandler() http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		health := struct {
			Status       string `json:"status"`
			Motes        int    `json:"motes"`
			ViewsStopped int    `json:"views_stopped"`
		}{"ok", e.network.Info().Motes, e.countStoppedViews()}

		w.Header().Set("Content-Type", "application/json")
		switch {
		case e.ctx.Err() != nil:
			health.Status = "stopping"
			w.WriteHeader(http.StatusServiceUnavailable)
		case health.ViewsStopped > 0 || health.Motes == 0:
			health.Status = "degraded"
		}
		_ = json.NewEncoder(w).Encode(health) // only a client that has gone can fail it
	})
}

package engine_test

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/internal/testenv/testserver"
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func nineMotes(t *testing.T, fields ...string) network.Simulated {
	return testserver.Simulate(t, testserver.Generate(t, world.Recipe{Topology: "grid:3x3", Fields: fields}))
}

func newEngine(t *testing.T, config engine.Config) *engine.Engine {
	t.Helper()
	if config.Network == nil {
		config.Network = nineMotes(t)
	}
	return testserver.Engine(t, config)
}

// user is a session whose answers are text.
type user struct {
	t *testing.T
	*engine.Session
}

func connect(t *testing.T, e *engine.Engine, name string) user {
	t.Helper()
	s, err := e.Connect(engine.Login{User: name})
	must(t, err)
	t.Cleanup(s.Close)
	return user{t, s}
}

// ask returns the notices, the rows and any SQLSTATE of a text, with "; " between them.
func (u user) ask(sql string, params ...string) string {
	var answer []string
	var result engine.Result
	err := u.Run(u.t.Context(), sql, engine.Handler{
		Begin:  func(r engine.Result) error { result = r; return nil },
		Notice: func(n types.Notice) { answer = append(answer, n.Message) },
		Row: func(row types.Row) error {
			fields := make([]string, len(row))
			for i, value := range row {
				fields[i] = types.FormatText(result.Columns[i].Type, value, result.Text)
			}
			answer = append(answer, strings.Join(fields, " "))
			return nil
		},
	}, params...)
	if err != nil {
		answer = append(answer, string(types.AsError(err).Code))
	}
	return strings.Join(answer, "; ")
}

func (u user) expect(sql, want string, params ...string) {
	u.t.Helper()
	if got := u.ask(sql, params...); got != want {
		u.t.Fatalf("%s\ngot  %s\nwant %s", sql, got, want)
	}
}

func (u user) await(sql, want string) {
	u.t.Helper()
	for deadline := time.Now().Add(time.Minute); u.ask(sql) != want; time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			u.expect(sql, want)
		}
	}
}

func get(t *testing.T, h http.Handler) (status int, body string) {
	response := httptest.NewRecorder()
	h.ServeHTTP(response, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/", nil))
	return response.Code, response.Body.String()
}

func TestRunTakesParametersAsText(t *testing.T) {
	u := connect(t, newEngine(t, engine.Config{}), "")
	u.expect("SELECT count(*), $2::text FROM sensors WHERE nodeid > $1", "2 '; DROP", "7", "'; DROP")
	u.expect("SELECT $1::text IS NULL", "f", "")
	u.expect("SELECT $1::int", "22P02", "one")
	u.expect("SELECT $1::int", "08P01", "1", "2")
}

func TestRunEndsWithItsContextOrItsHandler(t *testing.T) {
	u := connect(t, newEngine(t, engine.Config{Limits: engine.Limits{RunningQueries: 1}}), "")
	const endless = "SELECT count(*) FROM sensors SAMPLE PERIOD 1 hour"
	ctx, cancel := context.WithCancel(t.Context())
	err := u.Run(ctx, endless, engine.Handler{Epoch: func() error { cancel(); return nil }})
	if types.AsError(err).Code != types.QueryCanceled {
		t.Errorf("after its context: %v", err)
	}
	if err := u.Run(t.Context(), endless, engine.Handler{Row: func(types.Row) error { return io.ErrClosedPipe }}); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("after its handler: %v", err)
	}
	u.expect("SELECT count(*) FROM sensors", "9")
}

func TestAPrivateClockRepeatsExactly(t *testing.T) {
	u := connect(t, newEngine(t, engine.Config{}), "")
	u.expect("SET clock = '2025-06-02 15:00+02'; SET link_loss = 0.4; SET retries = 0; SET routing = tree; SELECT now()", "2025-06-02 13:00:00+00")
	const lossy = "SELECT time, sum(light), coverage(), radio_bytes() FROM sensors SAMPLE PERIOD 1 hour FOR 5"
	first := u.ask(lossy)
	u.expect(lossy, first)
	u.expect("SELECT sum(bytes_sent) > 0 FROM motes", "t")
	if u.ask("SET seed = 2;"+lossy) == first {
		t.Error("another seed lost the same packets")
	}
}

// realMotes hides that a network is simulated.
type realMotes struct{ network.Network }

func TestRealMotesHaveOnlyTheLiveClock(t *testing.T) {
	motes := realMotes{nineMotes(t)}
	u := connect(t, newEngine(t, engine.Config{Network: motes}), "")
	u.expect("SET clock = 'start'", "55000")
	u.expect("SET link_loss = 0.1", "55000")
	u.expect("SET clock = 'live'; SHOW link_loss", "0")
	if _, err := engine.New(engine.Config{Network: motes, Defaults: map[string]string{"node_loss": "0.1"}}); err == nil {
		t.Error("a default loss was accepted")
	}
}

func TestFetchAllTakesEveryEpochThatIsDue(t *testing.T) {
	u := connect(t, newEngine(t, engine.Config{}), "")
	u.expect("BEGIN; DECLARE c CURSOR FOR SELECT epoch FROM sensors WHERE nodeid = 1 SAMPLE PERIOD 10ms; FETCH c", "1")
	time.Sleep(50 * time.Millisecond)
	if got := u.ask("FETCH ALL c"); !strings.HasPrefix(got, "2; 3; 4; 5") {
		t.Errorf("got epochs %s", got)
	}
}

func TestOnlyALongSelectGetsAdviceOnStreaming(t *testing.T) {
	u := connect(t, newEngine(t, engine.Config{}), "")
	for sql, want := range map[string]string{
		"SELECT count(*) FROM sensors SAMPLE PERIOD 1s":                             "this query runs until it is canceled",
		"SELECT count(*) FROM sensors SAMPLE PERIOD 1s FOR 21":                      "this query will run for 20s",
		"SELECT count(*) FROM sensors SAMPLE PERIOD 1s FOR 11":                      "",
		"COPY (SELECT count(*) FROM sensors SAMPLE PERIOD 1s) TO STDOUT":            "",
		"SET clock = 'start'; SELECT count(*) FROM sensors SAMPLE PERIOD 1s FOR 99": "",
	} {
		var got string
		_ = u.Fail(u.Query(sql, &engine.Handler{
			Notice: func(n types.Notice) { got, _, _ = strings.Cut(n.Message, ",") },
			Row:    func(types.Row) error { return io.ErrClosedPipe },
		}))
		if got != want {
			t.Errorf("%s: %q", sql, got)
		}
	}
}

func TestAPanicEndsOneStatement(t *testing.T) {
	e := newEngine(t, engine.Config{DataDir: t.TempDir(), Limits: engine.Limits{RunningQueries: 1}})
	e.Catalog().AddFuncs(catalog.System, &expr.Func{
		Signature: expr.Signature{Name: "fault", Result: types.Int4}, Volatility: expr.Volatile,
		Eval: func(*expr.Env, []types.Value) (types.Value, error) { panic("a fault") },
	})
	u := connect(t, e, "")
	const faulty = "SELECT fault() FROM sensors SAMPLE PERIOD 1s"
	u.expect(faulty, "XX000")
	u.expect("DECLARE c CURSOR WITH HOLD FOR "+faulty, "")
	u.expect("FETCH c", "XX000")
	u.expect("FETCH c", "55000")
	u.expect("CLOSE c; CREATE MATERIALIZED VIEW v AS "+faulty, "XX000")
	u.expect("SELECT count(*) FROM sensors", "9")

	_, metrics := get(t, e.MetricsHandler())
	for _, line := range []string{"rootward_panics_total 3", `rootward_errors_total{sqlstate="XX000"} 3`, "rootward_connections 1", "rootward_motes 9"} {
		if !strings.Contains(metrics, line+"\n") {
			t.Errorf("the metrics lack %s", line)
		}
	}
}

func TestAClosedEngineSaysSo(t *testing.T) {
	e := newEngine(t, engine.Config{})
	u := connect(t, e, "")
	if status, body := get(t, e.HealthHandler()); status != http.StatusOK || body != `{"status":"ok","motes":9,"views_stopped":0}`+"\n" {
		t.Errorf("health: %d %s", status, body)
	}
	must(t, e.Close())
	u.expect("SELECT 1", "57P01")
	if status, _ := get(t, e.HealthHandler()); status != http.StatusServiceUnavailable {
		t.Errorf("health after Close: %d", status)
	}
}

func TestNobodyGetsInFromAfarWithoutAPassword(t *testing.T) {
	_, err := newEngine(t, engine.Config{}).Connect(engine.Login{Address: &net.TCPAddr{IP: net.IPv4(192, 0, 2, 1)}})
	if err == nil || types.AsError(err).Code != types.InvalidAuthorization {
		t.Errorf("got %v", err)
	}
}
